"""The joint bound's lists on real treatments, beside its peers': docs/evidence.md.

python -m benchmarks.joint_treatments

The truth is unknown. Where a study has samples to spare, a list is also judged by the share of its
genes that keep their signs in both assays among those.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from multiprocessing import Pool
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration import counted, print_tables
from benchmarks.joint_peers import Assays, decoyed
from benchmarks.real_splits import Experiment
from benchmarks.sound_studies import TIMES, Study, arabidopsis, colon, snf2, training
from ssa.analysis.score import Scores
from ssa.messages import muted
from ssa.methods.procedures import Method

METHOD = Method(0.1, "joint")
SEEDS = range(1, 6)
BOTH = ["female", "male"]

Maker = Callable[[], Study]


def _weeks(second: str, week: str, sexes: list[str]) -> Maker:
    return partial(training, second, ["SED", week], sexes, "timepoint")


def _half(make: Maker, first: int) -> Study:
    """Every other specimen of each label."""
    study = make()
    everyone = sorted(
        {s for e in study for s in zip(e.design.codes, e.design.samples, strict=True)}
    )
    names = [name for _, name in everyone[first::2]]
    return [_only(each, np.flatnonzero(np.isin(each.design.samples, names))) for each in study]


def _only(whole: Experiment, kept: np.ndarray) -> Experiment:
    design = whole.design
    by_sample: dict[str, Any] = {
        key: tuple(getattr(design, key)[k] for k in kept)
        for key in ("samples", "levels", "codes", "strata")
    }
    along = design.along._replace(places=tuple(design.along.places[k] for k in kept))
    return whole._replace(
        measurements=replace(whole.measurements, values=whole.measurements.values.iloc[:, kept]),
        design=replace(design, matrix=design.matrix[kept], along=along, series=None, **by_sample),
    )


def _halves(make: Maker) -> tuple[Maker, Maker]:
    return partial(_half, make, 0), partial(_half, make, 1)


_TREND = {name: partial(training, name, TIMES, BOTH, "time_rank") for name in ("vastus", "protein")}

# Each has its study, and any samples that are left out of it. The constants were chosen on these.
SEEN: dict[str, tuple[Maker, Maker | None]] = {
    "Two muscles' RNA, 8 weeks": (_weeks("vastus", "8W", BOTH), None),
    "The same, males; females left out": (
        _weeks("vastus", "8W", ["male"]),
        _weeks("vastus", "8W", ["female"]),
    ),
    "The same, trend over weeks": (_TREND["vastus"], None),
    "Muscle RNA and protein, 8 weeks": (_weeks("protein", "8W", BOTH), None),
    "The same, males; the females left out": (
        _weeks("protein", "8W", ["male"]),
        _weeks("protein", "8W", ["female"]),
    ),
    "The same, any time": (partial(training, "protein", TIMES, BOTH, "timepoint"), None),
    "Arabidopsis, day 5; day 8 left out": (partial(arabidopsis, [5]), partial(arabidopsis, [8])),
    "Arabidopsis, day 8": (partial(arabidopsis, [8]), None),
    "Arabidopsis, infection by day": (
        partial(arabidopsis, [5, 8], "~ condition * factor(day)"),
        None,
    ),
}
UNSEEN: dict[str, tuple[Maker, Maker | None]] = {
    "Two muscles' RNA, 1 week": (_weeks("vastus", "1W", BOTH), None),
    "Two muscles' RNA, 4 weeks": (_weeks("vastus", "4W", BOTH), None),
    "Two muscles' RNA, trend in half of the rats": _halves(_TREND["vastus"]),
    "Muscle RNA and protein, 1 week": (_weeks("protein", "1W", BOTH), None),
    "Muscle RNA and protein, 4 weeks": (_weeks("protein", "4W", BOTH), None),
    "Muscle RNA and protein, 8 weeks, females; males left out": (
        _weeks("protein", "8W", ["female"]),
        _weeks("protein", "8W", ["male"]),
    ),
    "Muscle RNA and protein, trend in half of the rats": _halves(_TREND["protein"]),
    "Colon RNA and methylation": (colon, None),
    "Yeast snf2, 2 against 2; as many left out": _halves(lambda: snf2(np.random.default_rng(0), 4)),
}


def _effects(scores: list[Scores]) -> pd.DataFrame:
    return pd.concat([each.table["effect"] for each in scores], axis=1, ignore_index=True)


def one_study(label: str) -> dict[str, str]:
    make, left_out = (SEEN | UNSEEN)[label]
    with muted():
        study = make()
        scores, shuffled = decoyed(study, SEEDS[0]), Assays.of(counted(study, SEEDS[0]))
        seeds = [Assays.of(scores), *(Assays.of(decoyed(study, seed)) for seed in SEEDS[1:])]
        ours = [each.genes[each.q_values(METHOD) <= METHOD.alpha] for each in seeds]
        lists = {"joint": ours[0]}
        if len(seeds[0].genes) > 1000:
            hidden = Assays.of(decoyed(study, SEEDS[0], hidden=True))
            lists["hidden factors"] = hidden.genes[hidden.q_values(METHOD) <= METHOD.alpha]
        calibrated = shuffled.q_values(METHOD._replace(bound="calibrated"))
        lists["calibrated"] = shuffled.genes[calibrated <= METHOD.alpha]
        lists |= {name: seeds[0].genes[on] for name, on in seeds[0].peers(METHOD).items()}
        edger = np.all([_own_fdr(each, shuffled.genes) for each in counted(study, 1, 0)], axis=0)
        lists["edgeR's overlap"] = shuffled.genes[edger]
        kept = None
        if left_out:
            kept = (_effects(scores) * _effects(decoyed(left_out(), 1))).dropna().gt(0).all(axis=1)

    row = {"study": label, "joint": "", "hidden factors": ""}
    for name, genes in lists.items():
        row[name] = f"{len(genes):,}"
        if kept is not None and len(genes):
            row[name] += f" ({kept[kept.index.isin(genes)].mean():.0%})"
    longest = max(len(lists[name]) for name in ("calibrated", "overlap", "edgeR's overlap"))
    row["ratio"] = f"{len(ours[0]) / longest:.2f}" if longest else ""
    lengths = list(map(len, ours))
    row["seed"] = f"{np.std(lengths, ddof=1) / np.mean(lengths):.1%}" if any(lengths) else ""
    print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
    return row


def _own_fdr(scores: Scores, genes: pd.Index) -> np.ndarray:
    assert scores.evidence.own_fdr is not None
    return scores.evidence.own_fdr[scores.table.index.get_indexer(genes)] <= METHOD.alpha


def main() -> None:
    with Pool() as pool:
        tables = {"seen": pool.map(one_study, SEEN, 1), "unseen": pool.map(one_study, UNSEEN, 1)}
    print_tables(tables, len(SEEDS))


if __name__ == "__main__":
    main()
