"""Simultaneous signal analysis: features that are non-null in every one of several sequences.

The names in ``__all__`` are the public Python interface. Subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ssa.errors import InputError

if TYPE_CHECKING:
    from ssa.api import analyse, run
    from ssa.fdr import Discoveries, Region, discover, rectangles

__version__ = "0.5.0"
__all__ = ["Discoveries", "InputError", "Region", "analyse", "discover", "rectangles", "run"]


def __getattr__(name: str) -> Any:
    # NumPy loads on first use, which keeps `ssa --help` quick.
    if name in __all__:
        module = "ssa.api" if name in ("analyse", "run") else "ssa.fdr"
        return getattr(import_module(module), name)
    raise AttributeError(f"module 'ssa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
