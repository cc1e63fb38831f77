"""Zhao and Nguyen's procedure and its variants, on arrays. Only NumPy is imported.

Equation and section numbers refer to "Nonparametric false discovery rate control for identifying
simultaneous signals". Start reading at `one_threshold.discover`. ssa's own bounds are apart,
in `calibrated.py` and `joint.py`.
"""

from ssa.fdr.one_threshold import Discoveries, discover
from ssa.fdr.two_thresholds import Region, rectangles

__all__ = ["Discoveries", "Region", "discover", "rectangles"]
