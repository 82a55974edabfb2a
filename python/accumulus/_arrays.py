"""Takes what NumPy can view, as the plain arrays that cross the pipe."""

import contextlib
import importlib
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_OWN = "float16 float32 float64 int8 int16 int32 int64 uint8 uint16 uint32 uint64".split()
_NARROW = """bfloat16 float8_e5m2 float8_e4m3fn float8_e4m3 float8_e3m4 float8_e4m3fnuz float8_e5m2fnuz
    float8_e8m0fnu float6_e3m2fn float6_e2m3fn float4_e2m1fn""".split()

TYPES: dict[str, np.dtype[Any]] = {name: np.dtype(name) for name in _OWN}
with contextlib.suppress(ImportError):
    _ml_dtypes = importlib.import_module("ml_dtypes")
    TYPES |= {name: np.dtype(getattr(_ml_dtypes, name)) for name in _NARROW if hasattr(_ml_dtypes, name)}
NAMES = {dtype: name for name, dtype in TYPES.items()}


def as_array(given: Any, name: str) -> Array:
    """`given` with the same values, in one of `TYPES`."""
    torch = sys.modules.get("torch")
    if torch and isinstance(given, torch.Tensor):
        given = _from_torch(given.detach(), name)
    if isinstance(given, np.ma.MaskedArray) and given.mask.any():
        raise ValueError(f"{name} has masked values; fill them, or leave them out")
    array = np.asarray(given)
    if array.dtype == object:
        array = np.array(array.tolist())
    if array.dtype in NAMES:
        return array
    if array.dtype.name in TYPES:
        return array.astype(TYPES[array.dtype.name])
    if array.dtype.name in ("bool", "int2", "uint2", "int4", "uint4"):
        return array.astype(np.int8)
    raise ValueError(
        f"{name} holds {array.dtype.name} values; it needs floats or integers of at most 64 bits"
    )


def _from_torch(tensor: Any, name: str) -> Any:
    """PyTorch gives NumPy no view of its narrow floats."""
    if tensor.device.type != "cpu":
        raise ValueError(f"{name} is on {tensor.device}; move it with .cpu()")
    kind = str(tensor.dtype).removeprefix("torch.")
    if kind not in _NARROW:
        return tensor
    widened = tensor.float().numpy()
    return widened.astype(TYPES[kind]) if kind in TYPES else widened


def format_name(given: Any) -> Any:
    """Lets a NumPy type stand for the format of that name."""
    return np.dtype(given).name if isinstance(given, np.dtype | type) else given
