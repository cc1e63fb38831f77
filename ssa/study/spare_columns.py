"""The sheet's columns that the design doesn't use, for the check that asks whether it should."""

from collections.abc import Iterator, Sequence

from ssa.checks.unused_columns import SpareColumns
from ssa.entrance import setting
from ssa.errors import nearest
from ssa.study.samples import Sample
from ssa.tables.table import fold


def spare_columns(samples: Sequence[Sample], ignored: Sequence[str]) -> SpareColumns:
    """A cell may be empty."""
    rows, unwanted = [dict(sample.spare) for sample in samples], set(map(fold, ignored))
    headers = dict.fromkeys(header for row in rows for header in row)
    columns = {header: tuple(row.get(header, "") for row in rows) for header in headers}
    return SpareColumns(
        unused={header: cells for header, cells in columns.items() if fold(header) not in unwanted},
        ignored={header: cells for header, cells in columns.items() if fold(header) in unwanted},
    )


def misspelt_columns(samples: Sequence[Sample], ignored: Sequence[str]) -> Iterator[str]:
    """A name that is like no column is let be, since one config may serve several sheets."""
    headers = {header for sample in samples for header, _ in sample.spare}
    others = [header for header in headers if fold(header) not in map(fold, ignored)]
    for name in ignored:
        if fold(name) not in map(fold, headers) and (close := nearest(name, sorted(others))):
            yield f"{setting('ignore_columns')} has '{name}'. Did you mean '{close}'?"
