"""The kinds of assay. Each is one module here, with a subclass of `Assay`."""

import pkgutil
from importlib import import_module

from ssa.study.assays.interface import KINDS, Assay, Context, Source

__all__ = ["KINDS", "Assay", "Context", "Source"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
