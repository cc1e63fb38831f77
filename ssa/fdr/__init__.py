"""Zhao and Nguyen's procedure and its variants, on arrays. Only NumPy is imported.

Equation and section numbers refer to "Nonparametric false discovery rate control for identifying
simultaneous signals". Start reading at `one_threshold.discover`. The symbols are the paper's: n
features have statistics T in D sequences, of which a threshold t passes S_d in sequence d and G in
all. S_d and G are counts here, where the paper has shares of n.

The adaptive bound, looseness and directions are ssa's additions. `methods/` has its other bounds.
"""

from ssa.fdr.one_threshold import Discoveries, discover
from ssa.fdr.two_thresholds import Region, rectangles

__all__ = ["Discoveries", "Region", "discover", "rectangles"]
