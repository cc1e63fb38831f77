"""The studies with a known truth that the default is judged on: real noise, simulated signals."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import peak_splits, rat_splits, splices
from benchmarks.real_splits import (
    EFFECTS,
    FEW,
    MANY,
    NONE,
    ONE_SIDED,
    REPLICATES,
    SOME,
    Experiment,
    Layout,
    Signals,
    experiment,
    split,
)

# The experiments, and the true signs: genes x assays, with 0 where there is no response.
Planted = tuple[list[Experiment], pd.DataFrame]
Planter = Callable[[Signals, np.random.Generator], Planted]


class Form(NamedTuple):
    """How a split is handed to ssa."""

    given: tuple[str, ...] = ("counts",)  # of each assay; the last serves for any others
    direction: str = "any"
    bound: str = "auto"


class Row(NamedTuple):
    plant: Planter
    settings: Sequence[Signals]
    forms: Sequence[str] = ("counts",)
    at_least: int | None = None
    fewest_splits: int = 0  # where a rare split goes far wrong, which a few would miss


FORMS = {
    "counts": Form(),
    "bound: calibrated": Form(bound="calibrated"),
    "direction: same": Form(direction="same"),
    "edgeR's tables": Form(("edger",)),
    "limma's tables": Form(("limma",)),
    "DESeq2's tables": Form(("deseq2",)),
    "counts and edgeR's table": Form(("counts", "edger")),
    "ranks alone": Form(("ranks",)),
    "counts and one library a condition": Form(("counts", "one library")),
}


def _replicates(layout: Layout) -> Planter:
    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        experiments, signs = split(layout, signals, rng)
        return experiments, pd.DataFrame(signs.T, experiments[0].measurements.values.index)

    return plant


def _rats(layout: rat_splits.Layout) -> Planter:
    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        experiments, true = rat_splits.split(layout, signals, rng)
        return experiments, _in_both(true, experiments[0])

    return plant


def _peaks(layout: Layout) -> Planter:
    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        experiments, true = peak_splits.split(layout, signals, rng)
        return experiments, _in_both(true, experiments[0])

    return plant


def _in_both(true: np.ndarray, first: Experiment) -> pd.DataFrame:
    return pd.DataFrame(np.c_[true, true].astype(int), first.measurements.values.index)


def _some_columns(layout: Layout, *columns: Sequence[int]) -> Planter:
    """Each assay keeps these of the layout's samples, of which the treated come first."""

    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        whole, signs = _replicates(layout)(signals, rng)
        return [
            experiment(each.measurements.values.iloc[:, list(own)], each.design.treated[list(own)])
            for each, own in zip(whole, columns, strict=True)
        ], signs

    return plant


def _shaped(data: str, strengths: Sequence[float], diffuse: float = 0) -> Planter:
    """3 against 3, where the treated respond by these shares of the effect.

    A `diffuse` share of each assay's other genes moves a little too, which counts as a response.
    """

    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        layout = Layout(data, "same" if data == "macrophage" else "different")
        quiet, _ = split(layout, NONE, rng)
        genes, (least, mean) = quiet[0].measurements.values.index, EFFECTS[data]
        roles = rng.permutation(np.searchsorted(np.cumsum(signals), range(len(genes)), "right"))
        experiments, signs = [], {}
        for d, each in enumerate(quiet):
            small = (rng.random(len(genes)) < diffuse) * rng.exponential(least / 3, len(genes))
            large = least + rng.exponential(mean, len(genes))
            sizes = np.where(np.isin(roles, (0, d + 1)), large, small)
            sizes *= rng.choice([-1, 1], len(genes))
            logs = sizes[:, None] * np.r_[strengths, 0, 0, 0]
            table = each.measurements.values
            counts = rng.binomial(table.astype(int), 2 ** (logs - logs.max(axis=1, keepdims=True)))
            thinned = pd.DataFrame(counts, genes, table.columns, float)
            experiments.append(experiment(thinned, each.design.treated))
            signs[d] = np.sign(sizes)
        return experiments, pd.DataFrame(signs, genes)

    return plant


def _noisier(layout: Layout, deviation: float) -> Planter:
    """The treated samples get extra noise, of this standard deviation in log2."""

    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        whole, signs = _replicates(layout)(signals, rng)
        experiments = []
        for each in whole:
            table, treated = each.measurements.values, each.design.treated
            kept = 2 ** (rng.normal(-3 * deviation, deviation, table.shape) * treated)
            counts = rng.binomial(table.astype(int), np.minimum(kept, 1))
            thinned = pd.DataFrame(counts, table.index, table.columns, float)
            experiments.append(experiment(thinned, treated))
        return experiments, signs

    return plant


def _subjects(data: str, subjects: int, repeats: int, within: float) -> Planter:
    """Each real replicate is a subject, with `repeats` samples that the design knows nothing of.

    Its samples differ by simulated noise, `within` times as large as each gene's between subjects.
    """

    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        layout = Layout(data, "different" if data == "yeast" else "same", subjects, subjects)
        whole, signs = _replicates(layout)(signals, rng)
        experiments = []
        for assay, everyone in zip(whole, REPLICATES[data](), strict=False):
            logs = np.log(everyone / everyone.sum() * everyone.sum().mean() + 2)
            deviations = within * np.minimum(logs.std(axis=1).to_numpy(), 1)[:, None]
            table = assay.measurements.values
            means = np.repeat(table.to_numpy(), repeats, axis=1)
            counts = rng.poisson(means * np.exp(deviations * rng.normal(size=means.shape)))
            names = [f"{name}_{k}" for name in table for k in range(repeats)]
            treated = np.repeat(assay.design.treated, repeats)
            experiments.append(experiment(pd.DataFrame(counts, table.index, names, float), treated))
        return experiments, signs

    return plant


_EVERY = [NONE, ONE_SIDED, FEW, SOME, MANY]
_FEWER, _SHORT, _MAIN = _EVERY[:-1], [ONE_SIDED, FEW, MANY], [NONE, ONE_SIDED, FEW, MANY]
_TABLES = ["edgeR's tables", "limma's tables"]
_BESIDE = ["counts and edgeR's table", "counts and one library a condition"]
_SHUFFLED = ["counts", "bound: calibrated"]  # which the default is, beside a table
_CHEAP = ["counts", "direction: same", *_TABLES, "ranks alone"]
_DONORS, _YEAST = Layout("macrophage", "same"), Layout("yeast", "different")
_MUSCLES, _SIX = Layout("muscles", "same"), Layout("macrophage", "same", 6, 6)
_HALVES = Layout("yeast", "halves")

# The constants were chosen on these data sets, with other splits.
TUNING = {
    "Macrophages": Row(_replicates(_DONORS), _EVERY, _CHEAP),
    "Macrophages, given otherwise": Row(_replicates(_DONORS), _SHORT, _BESIDE),
    "Macrophages, different donors": Row(_replicates(Layout("macrophage", "different")), _EVERY),
    "Macrophages, 2 against 2": Row(_replicates(Layout("macrophage", "same", 2, 2)), _SHORT),
    "Macrophages, 2 against 4": Row(_replicates(Layout("macrophage", "same", 2, 4)), _FEWER),
    "Macrophages, 2 against 8": Row(_replicates(Layout("macrophage", "same", 2, 8)), _SHORT),
    "Macrophages, 6 against 6": Row(_replicates(_SIX), _FEWER),
    "Macrophages, 3 pairs": Row(_replicates(_DONORS._replace(paired=True)), _SHORT),
    "Macrophages, 4 pairs": Row(_replicates(Layout("macrophage", "same", 4, 4, True)), _FEWER),
    "Macrophages, 6 against 6 with 2 against 2": Row(
        _some_columns(_SIX, range(12), [0, 1, 6, 7]), _SHORT
    ),
    "Macrophages, half of the donors shared": Row(
        _some_columns(_SIX, [0, 1, 2, 3, 6, 7, 8, 9], [2, 3, 4, 5, 8, 9, 10, 11]), _SHORT
    ),
    "Macrophages, 3 noisier against 9": Row(
        _noisier(Layout("macrophage", "same", 3, 9), 0.6), _SHORT, _SHUFFLED
    ),
    "Macrophages, unequal responses": Row(_shaped("macrophage", [0.5, 1, 1.5]), [FEW, MANY]),
    "Macrophages, a diffuse response": Row(_shaped("macrophage", [1, 1, 1], 0.7), _SHORT),
    "Macrophages, 6 subjects with 3 samples": Row(_subjects("macrophage", 3, 3, 0.5), _MAIN),
    "Yeast": Row(_replicates(_YEAST), _EVERY, _CHEAP),
    "Yeast, given otherwise": Row(_replicates(_YEAST), _SHORT, [*_BESIDE, "DESeq2's tables"]),
    "Yeast, 2 against 2": Row(_replicates(Layout("yeast", "different", 2, 2)), _SHORT),
    "Yeast, halves of one library": Row(_replicates(_HALVES), [NONE, FEW], ["counts", *_TABLES]),
    "Yeast, three assays": Row(_replicates(_YEAST._replace(assays=3)), _FEWER),
    "Yeast, two of three assays": Row(
        _replicates(_YEAST._replace(assays=3)), _MAIN, ["counts", *_TABLES], at_least=2
    ),
    "Yeast, unequal responses": Row(_shaped("yeast", [0.5, 1, 1.5]), [FEW, MANY]),
    "Yeast, a diffuse response": Row(_shaped("yeast", [1, 1, 1], 0.7), _SHORT),
    "Yeast, 6 subjects with 2 samples": Row(_subjects("yeast", 3, 2, 1), _SHORT),
    "Yeast, snf2 spliced": Row(
        splices.snf2, [Signals(300, 0, 0), Signals(3000, 0, 0)], fewest_splits=40
    ),
}
for label, (donors, settings) in peak_splits.ROWS.items():
    TUNING[f"Macrophages, peaks, {label}"] = Row(_peaks(donors), settings)

HELD_OUT = {
    "Two muscles": Row(_replicates(_MUSCLES), _MAIN, _CHEAP),
    "Two muscles, given otherwise": Row(
        _replicates(_MUSCLES), [ONE_SIDED, FEW], [*_BESIDE, "DESeq2's tables"]
    ),
    "Two muscles, 3 noisier against 9": Row(
        _noisier(Layout("muscles", "same", 3, 9), 0.3), [ONE_SIDED, FEW], _SHUFFLED
    ),
    "Two muscles, 6 subjects with 3 samples": Row(_subjects("muscles", 3, 3, 0.7), _SHORT),
    "Two muscles, training spliced": Row(
        splices.training, [Signals(1000, 0, 0), Signals(5000, 0, 0)]
    ),
}
for label, rats in rat_splits.ROWS.items():
    HELD_OUT[f"Muscle RNA with protein, {label}"] = Row(_rats(rats), rat_splits.SETTINGS)
