"""Writes one table as pyarrow, DuckDB and Polars do, and its exact statistics, into the working folder."""

import datetime
import json
import math
import random
from decimal import Decimal, getcontext
from fractions import Fraction

import duckdb
import numpy as np
import polars
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet as pq

random.seed(1)
getcontext().prec = 60
ROWS = 12_000
KEYS = ["north", "007", "", None, "=1+1", 'a "long", näme for a group', *map(str, range(200))]


def column(make, kind):
    return pa.array([None if random.random() < 0.02 else make() for _ in range(ROWS)], kind)


def hard():
    return random.gauss(0, 1) * 2.0 ** random.choice([0, 0, 40, -40, 90, random.randint(-450, 450)])


table = pa.table(
    {
        "key": column(lambda: random.choice(KEYS), pa.string()),
        "day": column(lambda: datetime.date(1969, 12, random.randint(30, 31)), pa.date32()),
        "hard": column(hard, pa.float64()),
        "offset": column(lambda: 1e9 + random.random(), pa.float64()),
        "single": column(lambda: random.randint(-9, 9) / 8, pa.float32()),
        "half": column(lambda: np.float16(random.gauss(0, 1)), pa.float16()),
        "big": column(lambda: random.randint(-(2**63), 2**63 - 1) >> random.choice([0, 50]), pa.int64()),
        "unsigned": column(lambda: random.randint(0, 2**32 - 1), pa.uint32()),
        "money": column(lambda: Decimal(random.randint(-(10**6), 10**6)) / 100, pa.decimal128(9, 2)),
        "wide": column(lambda: Decimal(f"{random.randint(-(10**30), 10**30)}e-10"), pa.decimal128(38, 10)),
    }
)
table = table.add_column(0, "nested", pa.array([[{"a": "x", "b": 1}]] * ROWS))
coded = table.set_column(1, "key", table["key"].dictionary_encode())
no_half = table.set_column(6, "half", table["half"].cast(pa.float32()))

pq.write_table(table, "pyarrow.parquet", row_group_size=2500, write_page_checksum=True)
pq.write_table(
    table,
    "v2.parquet",
    data_page_version="2.0",
    compression="gzip",
    use_dictionary=["key"],
    data_page_size=999,
)
duckdb.sql("copy no_half to 'duckdb.parquet'")
polars.from_arrow(no_half).write_parquet("polars.parquet")
polars.from_arrow(no_half).write_ipc("polars.arrow")
pa.feather.write_feather(coded, "lz4.feather", chunksize=10_000)
with pa.ipc.new_stream(
    "zstd.arrows", table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")
) as stream:
    stream.write_table(table, 5000)
pa.csv.write_csv(table.select(["key", "day", "hard", "offset", "big"]), "table.csv")

groups = {}
for row in table.to_pylist():
    groups.setdefault((row["key"] or "", str(row["day"] or "")), []).append(row)


def statistics(values):
    exact = [Fraction(float(v) if isinstance(v, np.floating) else v) for v in values]
    n, total = len(exact), sum(exact)
    spell = (lambda v: format(Decimal(v), "f")) if values and isinstance(values[0], (int, Decimal)) else float
    variance = (sum(v * v for v in exact) - total**2 / n) / (n - 1) if n > 1 else None
    root = variance and Fraction(math.isqrt(variance.numerator * 4**1500 // variance.denominator), 2**1500)
    return {
        "count": n,
        "sum": float(total) if spell is float else spell(sum(values)),
        "mean": float(total / n) if n else "NaN",
        "variance": float(variance) if n > 1 else "NaN",
        "sd": float(root) if n > 1 else "NaN",
        "min": spell(min(values)) if n else "NaN",
        "max": spell(max(values)) if n else "NaN",
    }


wanted = [
    {"key": key, "column": name, **statistics([row[name] for row in rows if row[name] is not None])}
    for key, rows in groups.items()
    for name in table.column_names[3:]
]
with open("wanted.json", "w") as output:
    json.dump(wanted, output)
