"""A linear model for continuous values, with limma's moderated t and F.

`linear_model.py` is what the analysis sees. `transform.py` readies the values for it, and
`moderated.py` tests them on arrays, by the fits of `least_squares.py`.
"""
