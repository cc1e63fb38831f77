"""Designs, their shuffles, and the models that give each feature a statistic."""
