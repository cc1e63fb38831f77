"""Putting one assay's files of counts side by side."""

import logging

import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.spellings import unprefixed, unversioned
from ssa.stops import stop
from ssa.tables.name_columns import OTHER_PLACE, by_gene, no_names

log = logging.getLogger(__name__)

_TESTABLE = 10  # reads, on average
_FEW, _FEW_SHARE = 5, 0.01  # of the testable genes; releases of an annotation differ a little


def combine_counts(tables: dict[str, pd.DataFrame], unit: str = "gene") -> pd.DataFrame:
    """Put several files' counts side by side, over the genes that all of them have."""
    first = next(iter(tables))
    if all(table.index.equals(tables[first].index) for table in tables.values()):
        return pd.concat(tables.values(), axis=1)
    keyed = {file: _by_bare_id(table) for file, table in tables.items()}
    joined = pd.concat(list(keyed.values()), axis=1, join="inner")
    longest = max(tables, key=lambda file: len(tables[file]))
    if len(joined) < len(tables[longest]):
        other = min(keyed, key=lambda file: keyed[file].index.isin(keyed[longest].index).sum())
        lacking = keyed[longest].index.difference(keyed[other].index)
        difference = f"{other} lacks {len(lacking):,} {unit}s of {longest} ({listing(lacking, 4)})"
        if 2 * len(joined) < len(tables[longest]):
            source = "annotation" if unit == "gene" else "set of peaks"
            raise InputError(
                f"{difference}; it has {listing(keyed[other].index, 4)}. "
                f"Count all of an assay's samples against one {source}."
            )
        _check_lost(keyed, joined.index, unit)
        log.warning(f"{difference}. Only the {len(joined):,} {unit}s in every file are used.")
    return joined.rename(index=dict(zip(keyed[first].index, tables[first].index, strict=True)))


def _check_lost(tables: dict[str, pd.DataFrame], kept: pd.Index, unit: str) -> None:
    """Stop if the genes that some file lacks have enough reads to matter."""
    means = pd.concat(list(tables.values()), axis=1).mean(axis=1)
    testable = means.index[means >= _TESTABLE]
    lost = testable.difference(kept, sort=False)
    file = min(tables, key=lambda file: lost.isin(tables[file].index).sum())
    genes = tables[file].index
    lacking = lost.difference(genes, sort=False)
    is_cut = any(
        len(table) > len(genes) and table.index[: len(genes)].equals(genes)
        for table in tables.values()
    )
    if len(lost) > (0 if is_cut else max(_FEW, _FEW_SHARE * len(testable))):
        stop(
            "missing_genes",
            f"{file} {f'ends at {genes[-1]}, and ' if is_cut else ''}lacks {len(lacking):,} "
            f"{unit}s that have reads in other files ({listing(lacking, 4)}), which would go "
            "untested.",
            f"If it was cut short, copy it again. If not, count every sample against the same "
            f"{unit}s, and keep the rows with no reads.",
        )


def _by_bare_id(table: pd.DataFrame) -> pd.DataFrame:
    bare = table.rename(index=unprefixed)
    return bare if bare.index.is_unique else table.rename(index=unversioned)


def combine_names(names: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The other names of the genes in several files of counts, whose IDs must mean the same."""
    if not names:
        return no_names()
    first, known = next(iter(names.items()))
    unlike = {file: table for file, table in names.items() if not table.equals(known)}
    for file, table in unlike.items():
        for column in {"symbol", OTHER_PLACE}.intersection(known, table):
            pairs = pd.concat([known[column], table[column]], axis=1, join="inner", keys=[0, 1])
            pairs = pairs[(pairs.fillna("") != "").all(axis=1)]
            differing = pairs.loc[[a.casefold() != b.casefold() for a, b in pairs.to_numpy()]]
            if len(differing) > max(5, len(pairs) / 2):
                gene, (there, here) = differing.index[0], differing.iloc[0]
                raise InputError(
                    f"{file}: most IDs mean another gene in {first} ({gene} is {here} here and "
                    f"{there} there). Count all of an assay's samples against one annotation."
                )
    return by_gene(pd.concat(names.values()) if unlike else known)
