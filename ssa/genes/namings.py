"""Each way in which a table names its genes: by a column, a part of one, or an annotation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.genome.annotation import Annotation
from ssa.genome.spellings import (
    RUN_ID,
    are_ids,
    as_r_name,
    split_names,
    unprefixed,
    unversioned,
    without_copy_numbers,
    without_shared_prefix,
)
from ssa.tables.name_columns import OTHER, OTHER_PLACE
from ssa.tables.roles import names_genes, plain_header
from ssa.tables.row_names import are_peaks, are_places

Names = NDArray[np.object_]
Rows = NDArray[np.intp]

# How much a match counts. Symbols must gain 5% on the tables' own gene columns to be preferred.
GUESSED, HEADED, OWN = 0.2, 1.0, 1.05
_ALSO_HEADED = ("id", "name", "names", "rownames", "feature", "featureid")


@dataclass(frozen=True, eq=False)
class Naming:
    """One name for each of a table's rows."""

    table: str
    label: str  # for messages
    weight: float
    names: Names  # empty where a row has none
    repeated: NDArray[np.bool_]  # whether another row of the table has the same name
    trimmed: bool = False  # of a prefix that we don't know

    def of(self, rows: Rows) -> Self:
        return replace(self, names=self.names[rows], repeated=self.repeated[rows])

    def without(self, names: Sequence[str]) -> Self:
        return replace(self, names=np.where(pd.Index(self.names).isin(names), "", self.names))

    def unnamed(self, rows: Rows) -> Self:
        names = self.names.copy()
        names[rows] = ""
        return replace(self, names=names, repeated=_repeated(names))

    def rows_in(self, other: "Naming") -> Rows:
        """For each row, the other's row of the same name, or -1 unless there is one in each."""
        rows, index = other._single
        matches = np.append(rows, -1)[index.get_indexer(pd.Index(self.names, dtype=object))]
        return np.where(self.repeated, -1, matches)

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.names.tolist()) - {""}

    @cached_property
    def _single(self) -> tuple[Rows, pd.Index]:
        rows = np.flatnonzero(~self.repeated & (self.names != ""))
        return rows, pd.Index(self.names[rows], dtype=object)


@dataclass(frozen=True)
class Side:
    """The rows of one table, or those that several have been found to share."""

    rows: dict[str, Rows]  # in each table
    namings: list[Naming]
    facts: pd.DataFrame  # each row's `label`, `symbol` and `place`, where it has them

    @classmethod
    def of_table(
        cls, name: str, table: pd.DataFrame, annotation: Annotation | None, named: bool
    ) -> Self:
        """All of one table's rows. `named` says whether the user chose its gene column."""
        tested = table["statistic"].notna().to_numpy()
        namings: list[Naming] = []
        for label, weight, spelt, trimmed in _spellings(table, annotation, named):
            names = np.array(spelt, dtype=object)
            index = pd.Index(names, dtype=object)
            names[~tested & index.isin(index[tested])] = ""  # a twin with no statistic
            if (names != "").any() and not any(np.array_equal(names, n.names) for n in namings):
                namings.append(Naming(name, label, weight, names, _repeated(names), trimmed))
        symbols = table["symbol"].where(table["symbol"] != table.index, "")
        facts = symbols.to_frame().assign(
            label=labels_in(table.index.tolist()), place=table.get(OTHER_PLACE, "")
        )
        return cls({name: np.arange(len(table))}, namings, facts.reset_index(drop=True))

    @property
    def has_names(self) -> bool:
        return any(2 * len(naming.distinct) > len(self.facts) for naming in self.namings)

    def without(self, labels: Sequence[str]) -> Self:
        return replace(self, namings=[naming.without(labels) for naming in self.namings])

    def unnamed(self, rows: Rows) -> Self:
        """With no names for these rows of one table."""
        return replace(self, namings=[naming.unnamed(rows) for naming in self.namings])

    def merged(self, other: "Side", matches: Rows) -> "Side":
        """The rows that both have. `matches` has the other's row for each of these, or -1."""
        left_rows, right_rows = np.flatnonzero(matches >= 0), matches[matches >= 0]
        first, second = self.facts.iloc[left_rows], other.facts.iloc[right_rows].set_axis(left_rows)
        return Side(
            {name: rows[left_rows] for name, rows in self.rows.items()}
            | {name: rows[right_rows] for name, rows in other.rows.items()},
            [naming.of(left_rows) for naming in self.namings]
            + [naming.of(right_rows) for naming in other.namings],
            second.where(second != "", first).reset_index(drop=True),
        )


def _repeated(names: Names) -> NDArray[np.bool_]:
    return pd.Index(names, dtype=object).duplicated(keep=False) & (names != "")


def labels_in(names: list[str]) -> list[str]:
    """The names that mean something in one run of a tool only, and nothing for the others."""
    if are_peaks(names) and not are_places(names):
        return names
    return [name if RUN_ID.fullmatch(name) else "" for name in names]


def annotated_symbols(ids: Sequence[str], annotation: Annotation | None) -> list[str]:
    """The annotation's symbol for each ID, or nothing."""
    if annotation is None:
        return [""] * len(ids)
    return [annotation.symbols.get(gene, "") for gene in annotation.genes_of(ids)]


def with_symbols(
    genes: pd.DataFrame, annotation: Annotation | None, given: Sequence[str] = ()
) -> pd.DataFrame:
    """Add a last column of symbols to a command's output, if they say more than its `gene_id`."""
    ids = genes["gene_id"].tolist()
    listed = annotated_symbols(split_names(ids)[0], annotation)
    symbols = [first or second for first, second in zip(given or listed, listed, strict=True)]
    if all(symbol in ("", gene) for gene, symbol in zip(ids, symbols, strict=True)):
        return genes
    return genes.assign(symbol=symbols)


def _spellings(
    table: pd.DataFrame, annotation: Annotation | None, named: bool
) -> Iterator[tuple[str, float, Sequence[str], bool]]:
    """Each naming's label, weight, names and `trimmed`. Of two that tie, the earlier is used."""
    keys = list(map(unversioned, table.index))
    label, (bare, parts) = "the gene column", split_names(table.index.tolist())
    single = without_copy_numbers(keys)
    yield from _forms(label, OWN, single, annotation)
    if named:
        yield label, OWN, keys, False
    if bare != keys:
        yield from _forms("the ID in the gene column", OWN, without_copy_numbers(bare), annotation)
    annotated = annotated_symbols(bare, annotation)
    known = zip(table["symbol"], annotated, single, strict=True)
    symbols = without_copy_numbers([symbol or listed or key for symbol, listed, key in known])
    yield from _forms("symbol", HEADED, symbols, None)
    yield "the annotation's symbol", HEADED, annotated, False
    yield "the symbol in the gene column", HEADED, parts, False
    for column in (c for c in table.columns if c.startswith(OTHER) and c != OTHER_PLACE):
        header = column.removeprefix(OTHER)
        cells, parts = split_names(table[column].tolist())
        headed = all(parts) or names_genes(header) or plain_header(header) in _ALSO_HEADED
        label, weight = f"column '{header}'", HEADED if headed else GUESSED
        cells = without_copy_numbers(["" if RUN_ID.fullmatch(cell) else cell for cell in cells])
        yield from _forms(label, weight, cells, annotation)
        yield f"the symbol in {label}", weight, parts, False
        annotated = annotated_symbols(cells, annotation)
        yield f"the annotation's symbol for {label}", weight, annotated, False


def _forms(
    label: str, weight: float, names: list[str], annotation: Annotation | None
) -> Iterator[tuple[str, float, Sequence[str], bool]]:
    yield label, weight, names, False
    if annotation:
        genes = zip(annotation.genes_of(names), names, strict=True)
        translated = [unprefixed(gene) or name for gene, name in genes]
        yield f"the annotation's ID for {label}", min(weight, HEADED), translated, False
    if not are_ids(names) or names[0].isdigit():
        yield f"{label}, as R spells it", weight, [n and as_r_name(n) for n in names], False
    if rest := without_shared_prefix(names):
        yield f"{label} without its prefix", min(weight, HEADED), rest, True
