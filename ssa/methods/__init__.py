"""The ways to make a list of genes, ssa's own among them, and the choice of one for a group."""
