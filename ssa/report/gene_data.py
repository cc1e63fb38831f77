"""Every tested gene, packed for the report's script. templates/data.js unpacks it."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ssa.analysis.features import Features
from ssa.analysis.gene_lists import numbered_genes, signs
from ssa.analysis.result import Result
from ssa.analysis.untested import Untested
from ssa.genome.annotation import Annotation
from ssa.genome.loci import POSITION_COLUMNS
from ssa.genome.spellings import split_names
from ssa.models.arrays import Floats
from ssa.nulls.evidence import at_rows
from ssa.report.answer import count_text, others_word, ways
from ssa.report.assay_sets import claim_text, set_codes
from ssa.report.blobs import Blobs, Packed
from ssa.report.design_words import over_what
from ssa.report.first_screen import best_genes, directions
from ssa.report.hidden_words import is_stronger_adjusted, needs_adjusting
from ssa.report.reasons import reasons
from ssa.study.samples import Group

_FEWEST_WITH_COUNTS = 1000  # genes of each group, however little room there is
# This stands for a peak's missing value, and the next at each end of the range for infinity.
_UNTESTED = -(2**15)
_UPPER_END = 0.975  # of a 95% interval
_NAMED = 8  # genes on the scatter
_BITS = 12  # of a number that is only drawn, or shown to three digits

Data = dict[str, Any]  # as it goes into the page's JSON


def gene_data(results: Mapping[Group, Result], annotation: Annotation | None, blobs: Blobs) -> Data:
    """Every group's genes and results, but for their counts, which `add_counts` adds."""
    first, numbers = numbered_genes(results.values())
    genes = {key: blobs.texts(first[key].tolist()) for key in ("gene_id", "symbol")}
    genes["position"] = blobs.texts(_positions(first))
    groups = [
        _group(group, result, rows, blobs)
        for (group, result), rows in zip(results.items(), numbers, strict=True)
    ]
    others = _add_untested(groups, map(Untested(annotation).of, results.values()), first, blobs)
    return {"genes": genes, "others": others, "groups": groups}


def counts_sizes(groups: Sequence[Data], results: Collection[Result]) -> tuple[int, float]:
    """The bytes that the best genes' counts take, and an estimate of those for all other genes."""
    blobs = Blobs()
    add_counts(groups, results, 0, blobs)
    best = sum(min(_always_kept(result), result.tested) for result in results)
    others = sum(result.tested for result in results) - best
    return blobs.size, blobs.size * others / max(best, 1)


def add_counts(
    groups: Sequence[Data], results: Iterable[Result], share: float, blobs: Blobs
) -> None:
    """Give each group's assays the counts of its best genes, and of this share of the others."""
    for group, result in zip(groups, results, strict=True):
        best = _always_kept(result)
        group["withCounts"] = best + int(share * max(result.tested - best, 0))
        for assay, name in zip(group["assays"], result.scores, strict=True):
            if "samples" in assay:
                counts = result.counts(name, group["withCounts"])
                whole = np.array_equal(counts, np.clip(np.rint(counts), 0, 2**32 - 1))
                assay["details"]["counts"] = blobs.numbers(counts, "uint32" if whole else "float32")


def _always_kept(result: Result) -> int:
    return max(result.count, _FEWEST_WITH_COUNTS)


def _add_untested(
    groups: Sequence[Data], untested: Iterable[pd.DataFrame], tested: pd.DataFrame, blobs: Blobs
) -> dict[str, Packed]:
    """Give each group its reasons. The genes that no group tested are numbered after the rest."""
    ids = tested["gene_id"].tolist()
    numbers = {name: k for k, name in enumerate(split_names(ids)[0])}
    others: dict[str, str] = {}  # symbols by ID
    for group, table in zip(groups, untested, strict=True):
        listed = []
        for gene, symbol in table[["gene_id", "symbol"]].to_numpy().tolist():
            number = numbers.get(gene)
            if number is None and numbers.get(symbol, len(ids)) < len(ids):
                number = numbers[symbol]  # the tested genes go by their symbols
            if number is None:
                number = numbers[gene] = len(ids) + len(others)
                others[gene] = symbol
            listed.append(number)
        why, words = pd.factorize(table["reason"])
        codes = np.zeros(max(listed, default=-1) + 1)
        codes[listed] = why + 1
        group["untestedReasons"] = ["absent from this group's data", *words]
        group["columns"]["untestedReason"] = blobs.numbers(codes, "uint16")
    return {"gene_id": blobs.texts(list(others)), "symbol": blobs.texts(list(others.values()))}


def _positions(genes: pd.DataFrame) -> list[str]:
    if "gene_start" not in genes:
        return [""] * len(genes)
    return [
        "" if pd.isna(start) else f"{chromosome}:{start}-{end} {strand}".removesuffix(" .")
        for chromosome, start, end, strand in genes[POSITION_COLUMNS].to_numpy()
    ]


def _group(group: Group, result: Result, numbers: np.ndarray, blobs: Blobs) -> Data:
    genes = result.genes
    why, words = pd.factorize(reasons(result))
    way = pd.Categorical(genes["direction"], list(ways(len(result.scores), result.method)))
    loci = genes["locus_number"].fillna(0) if "locus_number" in genes else np.zeros(len(genes))
    return {
        "key": group.key,
        "title": group.title,
        "values": group.values,
        "failed": result.check.failed,
        "count": count_text(result),
        "discoveries": result.count,  # which come first
        "named": [gene.row for gene in best_genes(result, _NAMED)[0]],
        "directions": {direction.name: direction.words for direction in directions(result)},
        "others": others_word(result),
        "claim": claim_text(result) if result.is_partial else "",
        "reasons": words.tolist(),
        "columns": {
            "gene": blobs.numbers(numbers, "uint32"),
            "q": blobs.numbers(genes["q_value"], "float32"),
            "reason": blobs.numbers(why, "uint16"),
            "direction": blobs.numbers(way.codes, "uint8"),
            "sign": blobs.numbers(signs(result)[: result.count], "int16"),
            "locus": blobs.numbers(loci, "uint32"),
            "responds": blobs.numbers(set_codes(result) if result.is_partial else [], "uint8"),
        },
        "details": _pooled(genes, blobs) if result.method.pool else {},
        "assays": [_assay(result, k, name, blobs) for k, name in enumerate(result.scores)],
    }


def _pooled(genes: pd.DataFrame, blobs: Blobs) -> dict[str, Packed]:
    margins = ndtri(_UPPER_END) * genes["pooled_se"].to_numpy()
    return {
        "pooledEffect": blobs.numbers(genes["pooled_effect"], "float32"),
        "pooledMargin": _roughly(margins, blobs),
        "heterogeneity": _roughly(genes["heterogeneity"].to_numpy(), blobs),
    }


def _margins(result: Result, name: str) -> Floats:
    """Half of each effect's 95% interval. It goes by t if the degrees of freedom are known."""
    table = result.scores[name].table
    if "df" not in table:
        return ndtri(_UPPER_END) * result.errors(name)
    df, which = np.unique(at_rows(table["df"].to_numpy(), result.rows[name]), return_inverse=True)
    return stdtrit(df, _UPPER_END)[which] * result.errors(name)


def _roughly(values: Floats, blobs: Blobs, kind: str = "float32") -> Packed:
    """Numbers whose last bits are zeros, so that they compress to about half the size."""
    fractions, powers = np.frexp(values)
    return blobs.numbers(np.ldexp(np.rint(fractions * 2**_BITS), powers - _BITS), kind)


def _assay(result: Result, k: int, name: str, blobs: Blobs) -> Data:
    genes, scores, thresholds = result.genes, result.scores[name], result.decision.thresholds
    cutoff = thresholds[0][k] if thresholds else None
    packed: Data = {
        "unit": scores.labels.unit,
        "over": over_what(scores),
        "raw": scores.labels.raw,
        "label": result.label(name),
        "cutoff": "Infinity" if cutoff == math.inf else cutoff,  # which JSON has no number for
        "columns": {
            "effect": blobs.numbers(result.effects(name), "float32"),
            "statistic": blobs.numbers(genes[f"{name}_statistic"], "float32"),
            "rank": blobs.numbers(genes[f"{name}_rank"].fillna(0), "uint32"),
        },
        "details": {},
    }
    if scores.samples and scores.scales is not None:
        design = scores.samples.design
        samples = {"name": design.samples, "scale": scores.scales}
        packed["samples"] = pd.DataFrame(samples).to_dict("records")
        packed["along"] = design.along._asdict()
        packed["series"] = design.series and design.series._asdict()
        packed["value"] = scores.scale and scores.scale.value
    if scores.features:
        packed["effectStep"] = _step(scores.features, result, name)
        packed["noun"] = scores.features.unit
        packed["features"] = _peaks(scores.features, result, name, blobs)
    if f"{name}_se" in genes:
        packed["details"]["margin"] = _roughly(_margins(result, name), blobs)
    if f"{name}_p_value" in genes:
        p_values = genes[f"{name}_p_value"].to_numpy()
        packed["details"]["p"] = _roughly(p_values, blobs, "float64")
    if not result.method.procedure.has_cutoffs:
        adjusted_p = result.adjusted_p(name)  # by which `reasons` names a gene's weakest assay
        packed["details"]["adjustedP"] = _roughly(adjusted_p, blobs, "float64")
        packed["details"]["isStronger"] = blobs.numbers(is_stronger_adjusted(result, name), "uint8")
        packed["details"]["needsAdjusting"] = blobs.numbers(needs_adjusting(result, name), "uint8")
    return packed


def _peaks(features: Features, result: Result, name: str, blobs: Blobs) -> dict[str, Packed]:
    """An assay's features, by the rows of its own table, so that groups can share one copy."""

    def hundredths(values: np.ndarray) -> Packed:
        scaled = np.clip(np.rint(100 * values), _UNTESTED + 1, -_UNTESTED - 1)
        return blobs.numbers(np.nan_to_num(scaled, nan=_UNTESTED), "int16")

    pairs = features.links.pairs
    rows = pairs["gene_id"].cat.codes.to_numpy()
    order = np.argsort(rows, kind="stable")
    numbers, used = pd.factorize(pairs["peak"].to_numpy()[order])
    peaks = features.names[used]
    best = peaks.get_indexer(pd.Index(result.genes[f"{name}_{features.best}"].astype(str)))
    to_log2 = result.scores[name].labels.to_log2 or 1
    return {
        "peaks": blobs.texts(peaks.tolist()),
        "peakEffects": hundredths(features.effects[used] * to_log2 / _step(features, result, name)),
        "peakScores": hundredths(features.scores[used]),
        "linkRows": blobs.numbers(rows[order], "uint32"),
        "linkPeaks": blobs.numbers(numbers, "uint32"),
        "row": blobs.numbers(result.rows[name], "int32"),
        "best": blobs.numbers(best, "int32"),
    }


def _step(features: Features, result: Result, name: str) -> float:
    """The unit whose hundredths the features' effects are kept in. A slope's may be tiny."""
    sizes = np.abs(features.effects[np.isfinite(features.effects)])
    if result.scores[name].labels.to_log2 or not sizes.any():
        return 1.0
    return float(10 ** np.floor(np.log10(sizes.max()) - 1))
