"""Hardware units, and the search for the one that suits your data."""

import html
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, format_name
from ._node import call, library_options


@dataclass(frozen=True)
class Unit:
    """A unit with its options. `unit` makes one."""

    name: str
    options: dict[str, Any]
    protocol: str

    def generate(self, folder: str | os.PathLike[str], *, force: bool = False) -> dict[str, Any]:
        """Writes the Verilog and its testbench, and returns what `unit.json` holds."""
        path = os.path.abspath(folder)
        return dict(call("generate", unit=self.name, options=self.options, folder=path, force=force)[0])

    def model(self, **ports: ArrayLike) -> dict[str, Any]:
        """The bits of each output port, from the bits of the input ports. A port that is left out is zero.

        Arrays broadcast. An operator gives a result for each element, and a stream one for each set along
        the last axis. Bits are integers, with lane 0 lowest; an array of narrow floats gives its codes.
        A lone result is an `int`, and others are arrays.
        """
        if not ports:
            raise ValueError("model needs the bits of at least one port")
        columns = np.broadcast_arrays(*(_bits(value, port) for port, value in ports.items()))
        shape = columns[0].shape
        is_stream = self.protocol == "stream" and len(shape) > 0
        if is_stream and shape[-1] == 0:
            raise ValueError("a set needs at least one item")
        sets = [
            [dict(zip(ports, map(hex, item), strict=True)) for item in zip(*rows, strict=True)]
            for rows in zip(*(c.reshape(-1, shape[-1] if is_stream else 1) for c in columns), strict=True)
        ]
        outputs = call("model", unit=self.name, options=self.options, sets=sets)[0]["outputs"]
        results: dict[str, Any] = {}
        for port in outputs[0] if outputs else ():
            codes = [int(output[port], 16) for output in outputs]
            array = np.array(codes, np.uint64 if max(codes) < 2**64 else object)
            array = array.reshape(shape[:-1] if is_stream else shape)
            results[port] = array if array.ndim else codes[0]
        return results


def _bits(given: ArrayLike, port: str) -> Array:
    # Python's own integers stay as they are: NumPy would make floats of some large ones.
    array = np.array(given, object) if isinstance(given, int | list | tuple) else np.asarray(given)
    if array.dtype.kind in "fV" and array.itemsize < 8:
        return as_array(array, port).view(f"u{array.itemsize}").astype(object)
    codes = array.astype(object)
    if not all(isinstance(code, int | np.integer) and code >= 0 for code in codes.flat):
        raise ValueError(
            f"{port} needs bits, as integers that are not negative; convert makes codes of values"
        )
    return codes


def unit(name: str | os.PathLike[str], /, **options: Any) -> Unit:
    """A unit of the catalogue, or of your module. Options are those of `gen`, with `inputs` for `--in`."""
    name = os.fspath(name)
    name = os.path.abspath(name) if name.endswith((".js", ".mjs", ".cjs")) else name
    given = library_options(options)
    return Unit(name, given, call("model", unit=name, options=given, sets=[])[0]["protocol"])


@dataclass(frozen=True)
class Report:
    """What `explore` found. A notebook shows its page."""

    recommended: dict[str, Any] | None
    designs: list[dict[str, Any]] = field(repr=False)
    data: dict[str, Any] = field(repr=False)
    """All that `explore --json` prints."""
    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook's.
        return f'<iframe srcdoc="{html.escape(self.html)}" style="width:100%;height:60em;border:0"></iframe>'


def explore(a: ArrayLike, b: ArrayLike | None = None, **options: Any) -> Report:
    """Finds the cheapest unit that is accurate enough for `a @ b`, or for the sums of the rows of `a`.

    Options are the command's, such as `inputs` for `--in`, `mhz`, `lanes` and `max_ulp`. A list stands
    for items with commas between them.
    """
    arrays = [as_array(a, "a")] if b is None else [as_array(a, "a"), as_array(b, "b")]
    words = ["--values"]
    for name, value in options.items():
        flag = "--" + name.replace("inputs", "in").replace("_", "-")
        items = value if isinstance(value, list | tuple) else [value]
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            text = ",".join(str(format_name(item)) for item in items)
            words += [flag, os.path.abspath(text) if name == "emit" else text]
    with tempfile.TemporaryDirectory() as folder:
        files = [os.path.join(folder, f"{name}.safetensors") for name in "ab"[: len(arrays)]]
        page = Path(folder, "report.html")
        try:
            data = call(
                "command", arrays, name="explore", words=[*files, *words, "-o", str(page)], files=files
            )[0]
        except ValueError as error:
            raise ValueError(
                str(error).replace(folder + os.sep, "").replace(".safetensors:tensor", "")
            ) from None
        return Report(data["recommended"], data["designs"], data, page.read_text("utf-8"))
