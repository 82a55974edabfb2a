"""Sums, statistics, products and conversions.

`out` is the result's format, by its name or as a NumPy type. The result has that type, or is float64 where
neither NumPy nor an installed ml_dtypes has one. `round` is rne, rtz, rdn, rup, rmm or rod.
"""

import math
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import Array, as_array
from ._node import call

Axis = int | tuple[int, ...] | None
Format = DTypeLike | None


def _reduce(statistic: str, x: ArrayLike, axis: Axis, **options: Any) -> Any:
    array = as_array(x, "x")
    kept: tuple[int, ...] = ()
    if axis is not None:
        axes = axis if isinstance(axis, tuple) else (axis,)
        if not all(-array.ndim <= each < array.ndim for each in axes):
            raise ValueError(f"axis {axis} is out of range for x, which has the shape {array.shape}")
        array = np.moveaxis(array, axes, range(-len(axes), 0))
        kept = array.shape[: array.ndim - len(axes)]
    rows = array.reshape(math.prod(kept), math.prod(array.shape[len(kept) :]))
    return call("reduce", [rows], statistic=statistic, **options)[1][0].reshape(kept)[()]


def sum(
    x: ArrayLike, axis: Axis = None, *, out: Format = None, round: str | None = None, saturate: bool = False
) -> Any:
    """The exact sum of all of `x`, or along `axis`, rounded once to `out` (float64 by default)."""
    return _reduce("sum", x, axis, out=out, round=round, saturate=saturate)


def mean(x: ArrayLike, axis: Axis = None, *, out: Format = None, round: str | None = None) -> Any:
    """The exact mean, rounded once."""
    return _reduce("mean", x, axis, out=out, round=round)


def variance(
    x: ArrayLike, axis: Axis = None, *, population: bool = False, out: Format = None, round: str | None = None
) -> Any:
    """The exact variance, rounded once. Unlike NumPy's, it is that of a sample unless `population`."""
    return _reduce("variance", x, axis, population=population, out=out, round=round)


def standard_deviation(
    x: ArrayLike, axis: Axis = None, *, population: bool = False, out: Format = None, round: str | None = None
) -> Any:
    """The root of the exact variance, rounded once."""
    return _reduce("sd", x, axis, population=population, out=out, round=round)


def norm(x: ArrayLike, axis: Axis = None, *, out: Format = None, round: str | None = None) -> Any:
    """The root of the exact sum of squares, rounded once."""
    return _reduce("norm", x, axis, out=out, round=round)


def dot(
    a: ArrayLike, b: ArrayLike, *, out: Format = None, round: str | None = None, saturate: bool = False
) -> Any:
    """The exact sum of the products of two vectors, rounded once."""
    vectors = [as_array(a, "a"), as_array(b, "b")]
    for name, vector in zip("ab", vectors, strict=True):
        if vector.ndim != 1:
            raise ValueError(f"{name} has the shape {vector.shape}, and dot takes vectors; use matmul")
    return call("dot", vectors, out=out, round=round, saturate=saturate)[1][0][()]


def matmul(
    a: ArrayLike,
    b: ArrayLike,
    *,
    add: ArrayLike | None = None,
    inputs: Format = None,
    inputs_b: Format = None,
    scale: str | None = None,
    out: Format = None,
    round: str | None = None,
    saturate: bool = False,
    like: str | None = None,
    instruction: str | None = None,
) -> Any:
    """`a @ b + add`, with each entry rounded once, or with the bits of the GPU that `like` names.

    `inputs` rounds both operands first, `inputs_b` the second, and `scale` scales them for that.
    The result is float64 if an operand is, and else float32.
    """
    left, right = as_array(a, "a"), as_array(b, "b")
    if left.ndim == 0 or right.ndim == 0:
        raise ValueError(f"{'b' if left.ndim else 'a'} is a scalar, and matmul takes vectors and matrices")
    # A vector stands as a row or a column, and that axis is dropped from the result.
    dropped = tuple(axis for axis, operand in ((-2, left), (-1, right)) if operand.ndim == 1)
    arrays = [left, right[:, None] if right.ndim == 1 else right]
    if add is not None:
        addend = as_array(add, "add")
        arrays.append(np.expand_dims(addend, dropped) if addend.ndim else addend)
    rounding = {"inputs": inputs, "inputs_b": inputs_b, "scale": scale, "out": out, "round": round}
    product = call("matmul", arrays, **rounding, saturate=saturate, like=like, instruction=instruction)[1][0]
    return product.squeeze(dropped)[()]


def convert(
    x: ArrayLike,
    out: DTypeLike,
    *,
    scale: str | None = None,
    round: str | None = None,
    seed: int | None = None,
    saturate: bool = False,
) -> Array:
    """`x` with each value rounded once. With a block format or a `scale`, the exact values in float64.

    `scale` is tensor, channel, block:N or block:RxC. `round` may also be stochastic, with a `seed`.
    """
    options = {"out": out, "scale": scale, "round": round, "seed": seed, "saturate": saturate}
    return call("convert", [as_array(x, "x")], **options)[1][0]


def load(
    path: str | os.PathLike[str], name: str | None = None, *, raw: bool = False, **options: Any
) -> Array:
    """A tensor or a column of a file. A quantised weight comes dequantised unless `raw`.

    The other options are the command line's, such as `codes`, `delimiter` and `inputs` for `--in`.
    """
    return call("load", path=os.path.abspath(path), tensor=name, raw=raw, **options)[1][0]
