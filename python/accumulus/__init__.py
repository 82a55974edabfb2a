"""Exact sums and dot products, from your data to your chip.

Every result is the real-number result, rounded once. The arithmetic runs in a Node process, which
starts on first use. Bad input raises `ValueError`.
"""

from ._hardware import Report, Unit, explore, unit
from ._numbers import convert, dot, load, matmul, mean, norm, standard_deviation, sum, variance
from ._solve import Solution, solve

__all__ = [
    "Report",
    "Solution",
    "Unit",
    "convert",
    "dot",
    "explore",
    "load",
    "matmul",
    "mean",
    "norm",
    "solve",
    "standard_deviation",
    "sum",
    "unit",
    "variance",
]
