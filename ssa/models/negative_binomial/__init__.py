"""Differential expression z-scores from a negative binomial model, as edgeR fits it.

Arrays in and arrays out. `comparison.py` lists the steps in order, and each has its own module.
"""

from ssa.models.negative_binomial.comparison import Comparison, differential_expression
from ssa.models.negative_binomial.moderated import moderated_t

__all__ = ["Comparison", "differential_expression", "moderated_t"]
