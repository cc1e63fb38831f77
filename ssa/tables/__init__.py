"""Readers of users' files. All of them decode through `text` and split rows through `table`."""
