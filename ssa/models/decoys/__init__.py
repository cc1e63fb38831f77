"""The joint bound's model: one linear model for every kind of number, with decoys for its null.

docs/joint.md has the formulas. Start reading at `decoy_model.py`.
"""
