"""The best price and order size, by joint economic lot sizing."""

from importlib import import_module
from typing import TYPE_CHECKING

from jelxl.errors import InputError, NoSolution

if TYPE_CHECKING:
    from jelxl.api import (
        Result,
        break_even,
        evaluate,
        fit_demand,
        fit_table,
        read_table,
        solve,
        solve_table,
        sweep,
    )

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "NoSolution",
    "Result",
    "break_even",
    "evaluate",
    "fit_demand",
    "fit_table",
    "read_table",
    "solve",
    "solve_table",
    "sweep",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `jelxl --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module 'jelxl' has no attribute {name!r}")
    globals()[name] = getattr(import_module("jelxl.api"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
