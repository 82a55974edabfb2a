"""Linear systems, to a number of digits."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._node import call


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` reached. NumPy takes it for `x`."""

    x: Array
    """The nearest float64 values."""
    exact: Array
    """Every digit, as `Decimal` values."""
    radii: Array | None
    """With `verify`, how far each of `exact` can be from the truth. They are proven if `verified`."""
    digits: int
    verified: bool
    converged: bool

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.x, dtype)


def solve(
    a: Any, b: ArrayLike, *, digits: int | None = None, verify: bool = False, **options: Any
) -> Solution:
    """Solves `a @ x = b` to `digits` significant digits in every component, and proves them if `verify`.

    `a` is dense or a `scipy.sparse` matrix; more rows than columns mean least squares. `b` is a vector,
    or has one in each column. A run that falls short warns, and returns what it reached. The other
    options are the library's, such as `method`, `precision` and `max_iterations`.
    """
    if len(np.shape(a)) != 2:
        raise ValueError(f"a has the shape {np.shape(a)}, which is not that of a matrix")
    if hasattr(a, "tocsr"):
        rows = a.tocsr(copy=True)
        rows.sum_duplicates()
        matrix = [as_array(rows.data, "a"), rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)]
    else:
        matrix = [as_array(a, "a")]
    sides = as_array(b, "b")
    if sides.ndim not in (1, 2) or len(sides) != np.shape(a)[0]:
        raise ValueError(f"b has the shape {sides.shape}, and a has {np.shape(a)[0]} rows")
    arrays = [np.atleast_2d(sides.T), *matrix]
    found = call("solve", arrays, shape=np.shape(a), digits=digits, verify=verify, **options)[0]

    def decimals(columns: list[list[str]]) -> Array:
        values = np.array([[Decimal(text) for text in column] for column in columns], object)
        return values.T if sides.ndim == 2 else values.reshape(-1)

    exact = decimals(found.pop("exact"))
    radii = found.pop("radii")
    return Solution(exact.astype(np.float64), exact, radii and decimals(radii), **found)
