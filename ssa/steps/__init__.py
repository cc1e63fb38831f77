"""The work of the Python rules: a module for each file of rules, and a function for each rule.

A function's arguments are its rule's named inputs, outputs and params.
"""
