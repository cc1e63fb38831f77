"""Why a gene that an assay or the annotation has was not tested."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.genes.namings import annotated_symbols
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import are_ids, split_names, unprefixed

_MANY_GENES = 5  # on a chromosome, for an assay's lack of them all to be no accident
_UNMATCHED = "its name doesn't match one row in each assay"


class Untested:
    """One serves all of a study's groups, since their tables mostly have the same names."""

    def __init__(self, annotation: Annotation | None) -> None:
        self._annotation = annotation
        self._known: list[tuple[pd.Series, pd.DataFrame]] = []
        ids = list(annotation.genes.values()) if annotation else []
        self._annotated = self._named(pd.Series("", pd.Index(ids, dtype=object)))
        self._chromosomes = pd.Series(dtype=object)
        if annotation and annotation.has_positions:
            loci = annotation.loci.drop_duplicates("gene_id")
            self._chromosomes = loci["chrom"].set_axis(pd.Index(loci["gene_id"].map(unprefixed)))

    def of(self, result: Result) -> pd.DataFrame:
        """Each untested gene's `gene_id`, `symbol` and `reason`."""
        rows = self._rows(result)
        tested = rows["key"][rows["tested"]]
        genes = pd.concat([rows, self._annotated.assign(key=self._annotated["gene_id"])])
        genes = genes.mask(genes == "").groupby("key", sort=False)[["gene_id", "symbol"]].first()
        # A row that has only a symbol, which several IDs have too, is not one more gene.
        with_ids = genes["symbol"][genes["symbol"] != genes.index]
        genes = genes[~genes.index.isin(tested) & ~genes.index.isin(with_ids)]
        obstacles = [
            self._obstacles(name, scores, rows[rows["assay"] == name], genes)
            for name, scores in result.scores.items()
        ]
        reasons = [
            "; ".join(filter(None, texts)) if texts.count("") < result.needed else _UNMATCHED
            for texts in zip(*obstacles, strict=True)
        ]
        genes = genes.assign(symbol=genes["symbol"].fillna(genes["gene_id"]), reason=reasons)
        twins = rows[rows["key"].isin(tested) & rows["row_key"].isin(genes.index)]
        for twin, gene in zip(twins["row_key"], twins["key"], strict=True):
            genes.at[twin, "reason"] = f"combined with {gene}, which has the same name"
        return genes

    def _rows(self, result: Result) -> pd.DataFrame:
        """Every assay's rows, with a `key` that is the same for those of one gene."""
        parts = []
        for name, scores in result.scores.items():
            tested = np.isin(np.arange(len(scores.table)), result.rows[name])
            named = self._named(scores.table["symbol"])
            parts.append(named.assign(assay=name, number=result.gene_of[name], tested=tested))
        rows = pd.concat(parts, ignore_index=True)
        # Rows that the join didn't pair may be one gene yet, as when a third assay lacks it.
        pairs = pd.concat([self._annotated, rows]).query("symbol != '' and symbol != gene_id")
        pairs = pairs.drop_duplicates(["symbol", "gene_id"]).drop_duplicates("symbol", keep=False)
        id_of = dict(zip(pairs["symbol"], pairs["gene_id"], strict=True))
        keys = rows["gene_id"].map(lambda name: id_of.get(name, name))
        is_annotated = keys.isin(self._annotated["gene_id"]).to_numpy()
        # Of a gene's twins, the one whose ID it goes by comes first.
        is_listed = keys.isin(split_names(result.genes["gene_id"].tolist())[0]).to_numpy()
        best_first = keys.iloc[np.lexsort([~is_listed, ~is_annotated])]
        rows = rows.assign(row_key=keys)
        keys = best_first.groupby(rows["number"]).transform("first").sort_index()
        return rows.assign(key=keys, gene_id=keys)

    def _named(self, symbols: pd.Series) -> pd.DataFrame:
        """A bare `gene_id` and any `symbol`, from a table's own `symbols` by its genes."""
        for seen, named in self._known:
            if seen.equals(symbols):
                return named
        ids, parts = split_names(symbols.index.tolist())
        listed = annotated_symbols(ids, self._annotation)
        fallback = [""] * len(ids) if are_ids(ids) else ids
        options = zip(symbols.tolist(), parts, listed, fallback, strict=True)
        if self._annotation:
            genes = self._annotation.genes_of(ids)
            ids = [unprefixed(gene) or typed for gene, typed in zip(genes, ids, strict=True)]
        names = [next(filter(None, spellings), "") for spellings in options]
        self._known.append((symbols, pd.DataFrame({"gene_id": ids, "symbol": names}, dtype=object)))
        return self._known[-1][1]

    def _obstacles(
        self, name: str, scores: Scores, rows: pd.DataFrame, genes: pd.DataFrame
    ) -> list[str]:
        """What keeps this assay from testing each of the genes, or nothing. Later reasons win."""
        keys, features = genes.index, scores.features
        words = pd.Series(f"absent from the {name} data", keys, dtype=object)
        where, listed = name, rows["key"]
        if features:
            unit = features.unit_in(name)
            where = f"its {name} {unit}s"
            listed = listed.iloc[np.unique(features.links.pairs["gene_id"].cat.codes)]
            if features.links.by_position:
                words[:] = f"not in the annotation, so no {name} {unit} can be linked to it"
                words[keys.isin(self._chromosomes.index)] = f"no {name} {unit} near it"
        words[genes["symbol"].isin(listed)] = f"{name} has its symbol, but several genes share that"
        words[keys.isin(listed)] = f"{_too_little(scores)} in {where}"

        with_data = listed
        if scores.windows and scores.counts is not None:  # a chromosome that it lacks counts 0
            with_data = listed.iloc[np.flatnonzero(scores.counts.any(axis=1))]
        chromosomes = pd.Series(keys, keys).map(self._lacking_chromosomes(with_data))
        is_lacking = chromosomes.notna() & ~genes["symbol"].isin(with_data)
        words = words.mask(is_lacking, f"{name} has no data on " + chromosomes.astype(str))
        has_statistic = scores.table["statistic"].notna().to_numpy()
        return words.mask(keys.isin(rows["key"][has_statistic]), "").tolist()

    def _lacking_chromosomes(self, with_data: pd.Series) -> Mapping[str, str]:
        """The chromosome of each gene that is on one with no data."""
        chroms = self._chromosomes
        seen = chroms[chroms.index.isin(with_data)]
        is_lacking = ~chroms.isin(seen) & (chroms.map(chroms.value_counts()) >= _MANY_GENES)
        lacking = chroms[is_lacking] if len(seen) else chroms[:0]
        return {
            str(gene): name if name.casefold().startswith("chr") else f"chromosome {name}"
            for gene, name in lacking.items()
        }


def _too_little(scores: Scores) -> str:
    """Why a row that the assay has may have no statistic."""
    if not scores.samples:
        return "no statistic"
    return "too few or unvarying values" if scores.scale else "too few reads"
