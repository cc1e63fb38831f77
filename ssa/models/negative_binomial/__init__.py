"""Differential expression from a negative binomial model, as edgeR fits it.

`count_model.py` is what the analysis sees. `comparison.py` lists the steps in order, on arrays.
"""
