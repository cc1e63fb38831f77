"""Lining up the assays' genes, though their tables may name them in different ways."""

import logging
from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genes.namings import Names, Side, annotated_symbols, labels_in
from ssa.genes.pairing import Pairing
from ssa.genes.twins import Twins, numbered_alike, twins_in, with_first_twins
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import are_ids, split_names, unversioned
from ssa.nulls.evidence import at_rows
from ssa.tables.genes import use_peaks
from ssa.tables.roles import are_peaks, are_places, unit_of

log = logging.getLogger(__name__)

# Of the genes in the shortest table, the share that every other table has too.
TOO_FEW = 0.25
FEW = 0.6


@dataclass(frozen=True)
class Joined:
    """The genes that have a statistic in enough assays, in order of their IDs."""

    statistics: pd.DataFrame  # gene ID by assay
    effects: pd.DataFrame
    symbols: pd.Series
    rows: dict[str, NDArray[np.intp]]  # each gene's row in each assay's own table, or -1
    gene_of: dict[str, NDArray[np.intp]]  # a number for every row there; those paired share one
    twins: Twins  # a gene that has several rows is here by its first, until they are combined


def join(
    tables: Mapping[str, pd.DataFrame],
    sources: Mapping[str, str],
    annotation: Annotation | None = None,
    named: Set[str] = frozenset(),
    combinable: Set[str] = frozenset(),
) -> Joined:
    """Join tables of `effect`, `statistic` and names (see `with_names`), indexed by gene.

    `sources` names each table's file, and `named` are those whose gene column the user chose.
    A gene with several rows is left out, except from the tables that are `combinable`.
    """
    sides = {n: Side.of_table(n, table, annotation, n in named) for n, table in tables.items()}
    twins = twins_in(tables, sides, sources, named, combinable)
    shared, *rest = with_first_twins(sides, twins).values()
    shortest, clashes = min(map(len, tables.values())), []
    while rest:  # one table may be the only link between two others
        pairings = [Pairing(shared, side, sources, named) for side in rest]
        best = max(range(len(rest)), key=lambda k: pairings[k].shared)
        clashes.append(pairings[best].clash)
        if pairings[best].shared < TOO_FEW * shortest:
            few = few_text(pairings[best].shared, tables, sources, annotation, named)
            raise InputError(" ".join([*filter(None, clashes), few]))
        shared = pairings[best].matched()
        del rest[best]
    if (count := len(shared.facts)) < FEW * shortest:
        few = few_text(count, tables, sources, annotation, named)
        if count < TOO_FEW * shortest:
            raise InputError(few)
        log.warning("%s", few)

    genes, symbols = identities(tables, shared, annotation)
    complete = np.all(
        [t["statistic"].notna().to_numpy()[shared.rows[n]] for n, t in tables.items()], axis=0
    )
    order = np.flatnonzero(complete)[np.argsort(genes[complete], kind="stable")]
    rows = {name: shared.rows[name][order] for name in tables}
    as_typed = [tables[name].index[rows[name]] for name in tables]
    same_versions = all(names.equals(as_typed[0]) for names in as_typed)
    index = pd.Index(as_typed[0] if same_versions else genes[order], name="gene_id")
    gene_of, first = {}, len(genes)
    for name, table in tables.items():
        gene_of[name] = first + np.arange(len(table))
        gene_of[name][shared.rows[name]] = np.arange(len(genes))
        first += len(table)
    return side_by_side(tables, sources, rows, gene_of, index, symbols[order], twins)


def side_by_side(
    tables: Mapping[str, pd.DataFrame],
    sources: Mapping[str, str],
    rows: dict[str, NDArray[np.intp]],
    gene_of: dict[str, NDArray[np.intp]],
    genes: pd.Index,
    symbols: Names,
    twins: Twins,
) -> Joined:
    """The chosen rows of each table. Those that are left out are logged."""

    def gathered(column: str) -> pd.DataFrame:
        values = {
            name: at_rows(t[column].to_numpy(float), rows[name]) for name, t in tables.items()
        }
        return pd.DataFrame(values, index=genes)

    for name, table in tables.items():
        tested = int(table["statistic"].notna().sum())
        used = np.count_nonzero(rows[name] >= 0)
        used += sum(len(gene) - 1 for gene in twins[name] if gene[0] in rows[name])
        lost = {
            "with no statistic": len(table) - tested,
            "with no match in another assay": tested - used,
        }
        if text := " and ".join(f"{count:,} {why}" for why, count in lost.items() if count):
            log.info("%s: of %s genes, %s are left out.", sources[name], f"{len(table):,}", text)
    labels = pd.Series(symbols, index=genes, dtype=str)
    gene_of = numbered_alike(gene_of, twins)
    return Joined(gathered("statistic"), gathered("effect"), labels, rows, gene_of, twins)


def identities(
    tables: Mapping[str, pd.DataFrame], shared: Side, annotation: Annotation | None
) -> tuple[Names, Names]:
    """Each shared row's ID and symbol. The table with real IDs rather than symbols gives both."""
    keys = [table.index[shared.rows[name]].tolist() for name, table in tables.items()]
    symbols = shared.facts["symbol"].to_numpy()
    options = [np.array(list(map(unversioned, names)), object) for names in keys]
    bare_ids = [split_names(names)[0] for names in keys]
    for names in bare_ids:
        listed = annotated_symbols(names, annotation)
        symbols = np.where(symbols == "", np.array(listed, object), symbols)
    if not all(np.array_equal(names, options[0]) for names in options):
        for k, names in enumerate(bare_ids):
            replaced = (np.array(labels_in(names), object) != "") & (symbols != "")
            real = np.where(replaced, symbols, np.array(names, object))
            options[k] = real if len(set(real)) == len(real) else options[k]

    def merit(ids: Names) -> tuple[int, int]:
        tables_with = {
            naming.table for naming in shared.namings if np.array_equal(naming.names, ids)
        }
        return int(np.sum((ids != symbols) & (symbols != ""))), len(tables_with)

    genes = max(options, key=merit)
    # With nothing else to go by, a table that has no IDs gives the symbols.
    words = next((names for names in options if not are_ids(names.tolist())), genes)
    return genes, np.where(symbols == "", words if are_ids(genes.tolist()) else genes, symbols)


def few_text(
    shared: int,
    tables: Mapping[str, pd.DataFrame],
    sources: Mapping[str, str],
    annotation: Annotation | None,
    named: Set[str],
    where: str = "every assay",
) -> str:
    """The message for tables that have only `shared` genes in common, with what may mend it."""
    for name, table in tables.items():
        if are_peaks(rows := table.index[:200].tolist()):
            remedy = use_peaks(name)
            if annotation and not are_places(rows):
                remedy = (
                    f"They need {setting('kind', 'peaks', name)}, and columns chr, start and end "
                    "or one of genes."
                )
            first = listing(table.index, 3)
            return f"{sources[name]}: its rows are peaks ({first}), not genes. {remedy}"
    examples = "; ".join(f"{sources[name]} has {listing(t.index, 3)}" for name, t in tables.items())
    remedies = ["Use one kind of gene name in all"]
    if not any((table["symbol"] != "").any() for table in tables.values()):
        remedies.append("add a symbol column")
    if len(named) < len(tables):
        remedies.append(f"name the column that they share as {setting('gene_column')}")
    if any(unit_of(table.index.tolist()) != "row" for table in tables.values()):
        remedies.append(f"give each protein's, site's or probe's gene with {setting('features')}")
    if annotation:
        pairs = [f"{gene} is {symbol}" for gene, symbol in islice(annotation.symbols.items(), 1)]
        has = f"in which {pairs[0]}" if pairs else "which has no symbols"
        examples += f". {annotation.source}, {has}, doesn't link these names"
    else:
        remedies.append(
            f"give an annotation with both IDs and symbols ({setting('reference.annotation')})"
        )
    text = (
        f"Only {shared:,} of {min(map(len, tables.values())):,} genes are in {where}: "
        f"{examples}. {', or '.join(remedies)}."
    )
    if shared:
        text += " If the names are alike, give whole tables, not only the significant genes."
    return text
