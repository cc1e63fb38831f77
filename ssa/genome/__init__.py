"""Genes' names and places, intervals, and the links from peaks to genes."""
