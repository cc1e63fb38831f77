"""Printing a benchmark's results."""

from collections.abc import Mapping, Sequence


def print_table(title: str, rows: Sequence[Mapping[str, str]]) -> None:
    """As Markdown. The rows' keys are the headers."""
    if rows:
        lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
        print(f"{title}\n", *(f"| {' | '.join(line)} |" for line in lines), "", sep="\n")
