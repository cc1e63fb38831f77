"""The work of each Python rule: a function with the rule's name, in a module with the same.

Its arguments are the rule's named inputs, outputs and params.
"""
