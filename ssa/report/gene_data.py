"""Every tested gene, packed for the report's script. templates/data.js unpacks it."""

import base64
import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ssa.analysis.details import Details
from ssa.genome.loci import POSITION_COLUMNS
from ssa.genome.spellings import unversioned
from ssa.models.design import Group
from ssa.report.answer import ways
from ssa.report.group_result import GroupResult, effect_unit, effects, is_raw
from ssa.report.reasons import reasons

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


def gene_data(results: Mapping[Group, GroupResult], room: int) -> dict[str, Any]:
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


def _group(group: Group, result: GroupResult, numbers: np.ndarray, blobs: Blobs) -> dict[str, Any]:
    record, genes = result.record, result.genes
    why, words = pd.factorize(reasons(record, genes))
    directions = pd.Index(list(ways(2)))
    loci = genes["locus_number"].fillna(0) if "locus_number" in genes else np.zeros(len(genes))
    return {
        "title": group.title,
        "values": group.values,
        "failed": record["shuffles"]["verdict"] == "failed",
        "discoveries": record["discoveries"],  # which come first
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
        "assays": [_assay(result, k, name, blobs) for k, name in enumerate(record["assays"])],
    }


def _assay(result: GroupResult, k: int, name: str, blobs: Blobs) -> dict[str, Any]:
    record, genes, details = result.record, result.genes, result.details[name]
    assay = record["assays"][name]
    cutoff = record["thresholds"][0][k] if record["thresholds"] else None
    packed: dict[str, Any] = {
        "unit": effect_unit(assay),
        "raw": is_raw(assay),
        "label": assay["label"],
        "cutoff": "Infinity" if cutoff == math.inf else cutoff,  # which JSON has no number for
        "columns": {
            "effect": blobs.numbers(effects(record, genes, name), "float32"),
            "statistic": blobs.numbers(genes[f"{name}_statistic"], "float32"),
            "rank": blobs.numbers(genes[f"{name}_rank"], "uint32"),
        },
        "details": {},
    }
    if samples := assay["samples"]:
        columns = samples["names"], samples["conditions"], samples["treated"], details.scales
        keys = "name", "condition", "treated", "scale"
        packed["samples"] = [
            dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)
        ]
    if len(details.peaks):
        best = pd.Index(details.peaks).get_indexer(pd.Index(genes[f"{name}_best_peak"].astype(str)))
        packed["details"] = _peaks(details, assay["to_log2"] or 1, blobs) | {
            "row": blobs.numbers(result.rows[name], "uint32"),
            "best": blobs.numbers(best, "int32"),
        }
    return packed


def _peaks(details: Details, to_log2: float, blobs: Blobs) -> dict[str, Packed]:
    def hundredths(values: np.ndarray) -> Packed:
        scaled = np.clip(np.rint(100 * values), _UNTESTED + 1, -_UNTESTED - 1)
        return blobs.numbers(np.nan_to_num(scaled, nan=_UNTESTED), "int16")

    with np.errstate(divide="ignore"):
        scores = -np.log10(details.peak_p_values)
    return {
        "peaks": blobs.texts(details.peaks.tolist()),
        "peakEffects": hundredths(details.peak_effects * to_log2),
        "peakScores": hundredths(scores),
        "linkRows": blobs.numbers(details.links[:, 0], "uint32"),
        "linkPeaks": blobs.numbers(details.links[:, 1], "uint32"),
    }


def _add_counts(group: dict[str, Any], result: GroupResult, share: float, blobs: Blobs) -> None:
    most = max(int(share * len(result.genes)), group["discoveries"], _FEWEST_WITH_COUNTS)
    group["withCounts"] = most
    for assay, name in zip(group["assays"], result.details, strict=True):
        if "samples" in assay:
            counts = result.counts(name, most)
            whole = np.array_equal(counts, np.rint(counts)) and counts.max(initial=0) < 2**32
            assay["details"]["counts"] = blobs.numbers(counts, "uint32" if whole else "float32")
