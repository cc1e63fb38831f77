"""The table of an assay whose data is an object, or single cells, with a column for each sample."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.messages import Messages, collected
from ssa.models.arrays import Floats
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.stops import stop
from ssa.study.cells import described_cells, pseudobulks_of
from ssa.tables.cells import summed
from ssa.tables.count_scale import counts_in
from ssa.tables.counts import counts_table
from ssa.tables.objects import is_object, object_table
from ssa.tables.sample_columns import found_samples
from ssa.tables.shapes import with_samples_as_columns
from ssa.tables.table import Readable, Table


class MadeTable(NamedTuple):
    table: Table
    messages: Messages  # of its making


class AssayTables:
    """Gives the table to read for each sample's file. One that has to be made is made once."""

    def __init__(
        self, plan: Plan, open_file: Callable[[str], Any], sums: Mapping[str, MadeTable] = {}
    ) -> None:
        """`sums` are those that the workflow has made already, by the config's assay."""
        self._open_file, self._sheet = open_file, plan.sheet
        assays = plan.before_splitting.assays
        self.made = {(name, assays[name].file): table for name, table in sums.items()}

    def get(self, assay: Assay, location: str) -> Readable:
        source = self._open_file(location)
        if not (assay.sum_by or is_object(source)):
            return source
        if (assay.origin, location) not in self.made:
            with collected() as messages:
                if assay.sum_by:
                    table = _sums(assay, source, partial(self._open_file, self._sheet))
                else:
                    table = object_table(source, assay.wanted)
            self.made[assay.origin, location] = MadeTable(table, messages)
        return self.made[assay.origin, location].table

    def messages(self, assay: Assay, locations: Iterable[str]) -> Messages:
        """What was said in making these tables of an assay."""
        messages = Messages()
        for location in dict.fromkeys(locations):
            if made := self.made.get((assay.origin, location)):
                messages.add(made.messages)
        return messages


def _sums(assay: Assay, source: Any, open_sheet: Callable[[], Any]) -> Table:
    described = described_cells(assay, source, open_sheet)
    pseudobulks = pseudobulks_of(described.cells, assay.summed_by)
    headers, targets = pseudobulks.headers, pseudobulks.targets
    names = list(map(str, described.cells.index))
    if matrix := described.matrix:
        if described.are_in_sheet:
            places = _places(list(map(str, matrix.samples.index)), names, matrix.source)
            targets = np.full(len(matrix.samples), -1)
            targets[places] = pseudobulks.targets
        sums = summed(matrix.values, targets, len(headers))
        _check_whole(sums[:, matrix.kept], headers, matrix.source)
        return matrix.table(sums, headers)
    table = with_samples_as_columns(counts_table(described.table, names), names)
    places = _places(table.header, names, table.source)
    sums = summed(counts_in(table, places).T, targets, len(headers))
    _check_whole(sums, headers, table.source)
    others = sorted(set(range(len(table.header))) - set(places))
    columns = [*map(table.column, others), *sums]
    header = [*(table.header[i] for i in others), *headers]
    return Table.from_columns(table.source, header, columns, table.lines)


def _places(headers: Sequence[str], cells: Sequence[str], source: str) -> list[int]:
    """Where each of the sheet's cells is among a table's headers."""
    found = found_samples(headers, cells)
    if lacking := [cell for cell in cells if cell not in found]:
        raise InputError(
            f"{source}: has no column for {len(lacking):,} of the sheet's {len(cells):,} cells "
            f"({listing(lacking, 3)}). Correct their names, or delete their rows."
        )
    if twice := [cell for cell in cells if len(found[cell]) > 1]:
        raise InputError(
            f"{source}: several columns are named {twice[0]}. Give each cell its own name, such "
            "as its sample's and its barcode."
        )
    return [found[cell][0] for cell in cells]


def _check_whole(sums: Floats, headers: Sequence[str], source: str) -> None:
    """Only the sums show an object in which some samples were normalised, and others not."""
    if samples := listing(np.array(headers)[np.isnan(sums).any(axis=1)], 3):
        raise InputError(
            f"{source}: the cells of {samples} have missing values. Write 0 where a gene had no "
            "reads, or keep the genes that every sample has."
        )
    if samples := listing(np.array(headers)[(sums != np.round(sums)).any(axis=1)], 3):
        stop(
            "units",
            f"{source}: the cells of {samples} have fractions, so they may have been normalised.",
            f"Give raw counts, and if they are in a layer, name it as {setting('layer')}.",
        )
