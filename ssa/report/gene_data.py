"""Every tested gene, packed for the report's script. templates/data.js unpacks it."""

import base64
import json
import math
import zlib
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ssa.analysis.features import Features
from ssa.analysis.gene_rows import RESPONDS_IN
from ssa.analysis.result import Result
from ssa.fdr.direction import fitting_among
from ssa.genome.loci import POSITION_COLUMNS
from ssa.genome.spellings import unversioned
from ssa.output import rounded_numbers
from ssa.report.answer import WANTED, ways
from ssa.report.design_words import and_list
from ssa.study.samples import Group

_FEWEST_WITH_COUNTS = 1000  # genes of each group, however little room there is
# This stands for a peak's missing value, and the next at each end of the range for infinity.
_UNTESTED = -(2**15)

Packed = tuple[str, int]  # its type, and its place among the blobs


class Blobs(dict[str, int]):
    """Compressed arrays as text. What several groups have in common is kept once."""

    def numbers(self, values: ArrayLike, kind: str) -> Packed:
        """All the numbers' first bytes come first, and so on, since that compresses better."""
        array = np.ascontiguousarray(values, np.dtype(kind).newbyteorder("<")).reshape(-1, 1)
        return kind, self._add(array.view(np.uint8).T.tobytes())

    def texts(self, values: list[str]) -> Packed:
        return "json", self._add(json.dumps(values, separators=(",", ":")).encode())

    def _add(self, content: bytes) -> int:
        return self.setdefault(base64.b64encode(zlib.compress(content)).decode(), len(self))

    @property
    def size(self) -> int:
        return sum(map(len, self))


def gene_data(results: Mapping[Group, Result], room: int) -> dict[str, Any]:
    """If it would take more than `room` bytes, the weakest genes go without their counts."""
    blobs = Blobs()
    every = pd.concat([result.genes for result in results.values()], ignore_index=True)
    numbers, _ = pd.factorize(every["gene_id"].map(unversioned))
    first = every.iloc[np.unique(numbers, return_index=True)[1]]
    genes = {key: blobs.texts(first[key].tolist()) for key in ("gene_id", "symbol")}
    genes["position"] = blobs.texts(_positions(first))
    ends = np.cumsum([len(result.genes) for result in results.values()])
    groups = [
        _group(group, result, own, blobs)
        for (group, result), own in zip(results.items(), np.split(numbers, ends), strict=False)
    ]
    share = 1.0
    for _ in range(2):  # the first try measures them
        with_counts = Blobs(blobs)
        for group, result in zip(groups, results.values(), strict=True):
            _add_counts(group, result, share, with_counts)
        if with_counts.size <= room or with_counts.size == blobs.size:
            break
        share = 0.9 * (room - blobs.size) / (with_counts.size - blobs.size)
    return {"genes": genes, "groups": groups, "blobs": list(with_counts)}


def _positions(genes: pd.DataFrame) -> list[str]:
    if "gene_start" not in genes:
        return [""] * len(genes)
    return [
        "" if pd.isna(start) else f"{chromosome}:{start}-{end} {strand}".removesuffix(" .")
        for chromosome, start, end, strand in genes[POSITION_COLUMNS].to_numpy()
    ]


def _group(group: Group, result: Result, numbers: np.ndarray, blobs: Blobs) -> dict[str, Any]:
    genes = result.genes
    why, words = pd.factorize(reasons(result))
    directions = pd.Index(list(ways(len(result.scores), result.method)))
    loci = genes["locus_number"].fillna(0) if "locus_number" in genes else np.zeros(len(genes))
    return {
        "title": group.title,
        "values": group.values,
        "failed": result.check.failed,
        "discoveries": result.count,  # which come first
        "reasons": words.tolist(),
        "columns": {
            "gene": blobs.numbers(numbers, "uint32"),
            "q": blobs.numbers(genes["q_value"], "float32"),
            "reason": blobs.numbers(why, "uint16"),
            "direction": blobs.numbers(
                directions.get_indexer(pd.Index(genes["direction"])), "uint8"
            ),
            "locus": blobs.numbers(loci, "uint32"),
        },
        "assays": [_assay(result, k, name, blobs) for k, name in enumerate(result.scores)],
    }


def _assay(result: Result, k: int, name: str, blobs: Blobs) -> dict[str, Any]:
    genes, scores, thresholds = result.genes, result.scores[name], result.decision.thresholds
    cutoff = thresholds[0][k] if thresholds else None
    packed: dict[str, Any] = {
        "unit": scores.labels.unit,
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
        columns = design.samples, design.levels, scores.scales.tolist()
        keys = "name", "condition", "scale"
        packed["samples"] = [
            dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)
        ]
        packed["along"] = design.along._asdict()
        packed["series"] = design.series and design.series._asdict()
        packed["value"] = scores.scale and scores.scale.value
    if scores.features:
        packed["effectStep"] = _step(scores.features, result, name)
        packed["noun"] = scores.features.unit
        packed["details"] = _peaks(scores.features, result, name, blobs)
    return packed


def _peaks(features: Features, result: Result, name: str, blobs: Blobs) -> dict[str, Packed]:
    """They go by the rows of the assay's own table, so that groups can share one copy of them."""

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
    """What the features' effects are kept in hundredths of. A slope's may all be tiny."""
    sizes = np.abs(features.effects[np.isfinite(features.effects)])
    if result.scores[name].labels.to_log2 or not sizes.any():
        return 1.0
    return float(10 ** np.floor(np.log10(sizes.max()) - 1))


def _add_counts(group: dict[str, Any], result: Result, share: float, blobs: Blobs) -> None:
    most = max(int(share * len(result.genes)), group["discoveries"], _FEWEST_WITH_COUNTS)
    group["withCounts"] = most
    for assay, name in zip(group["assays"], result.scores, strict=True):
        if "samples" in assay:
            counts = result.counts(name, most)
            whole = (
                np.array_equal(counts, np.abs(np.rint(counts))) and counts.max(initial=0) < 2**32
            )
            assay["details"]["counts"] = blobs.numbers(counts, "uint32" if whole else "float32")


def reasons(result: Result) -> pd.Series:
    """Why each tested gene was or wasn't discovered."""
    genes, names, direction = result.genes, list(result.scores), result.method.direction
    statistics, ranks, effects = (
        genes[[f"{name}_{column}" for name in names]].to_numpy(float, na_value=np.nan)
        for column in ("statistic", "rank", "effect")
    )
    if result.method.procedure.uses_decoys:
        shares = ranks / np.nanmax(ranks, axis=0, initial=1)
        weak = shares >= np.sort(shares, axis=1)[:, [result.needed - 1]]
        sets, which = np.unique(weak, axis=0, return_inverse=True)
        words = [f"too weak, above all in {and_list(compress(names, own))}" for own in sets]
    elif thresholds := result.decision.thresholds:
        cutoffs = rounded_numbers(thresholds[0])  # as the table's are
        sets, which = np.unique(statistics < cutoffs, axis=0, return_inverse=True)
        words = [
            f"too weak in {and_list(compress(names, own))}" if own.any() else "just misses"
            for own in sets
        ]
    else:
        words = [f"no list reached the FDR; ranks lowest in {name}" for name in names]
        which = ranks.argmax(axis=1)
    texts = pd.Series(np.array(words, object)[which.ravel()], genes.index)
    if wanted := WANTED.get(direction):
        tested = ~np.isnan(statistics.T)
        unfit = ~fitting_among(effects.T, tested, direction, result.needed)
        texts[unfit] = f"doesn't change{wanted}"
        for name, unsigned in zip(names, tested & (np.nan_to_num(effects.T) == 0), strict=True):
            texts[unfit & unsigned] = f"has no direction in {name}"
    if result.is_partial:
        found = "discovered in " + genes[RESPONDS_IN].str.split(";").map(and_list).astype(str)
        return texts.mask(genes["discovered"], found)
    return texts.mask(genes["discovered"], "discovered")
