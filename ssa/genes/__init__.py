"""Matching genes across tables that name them in different ways."""
