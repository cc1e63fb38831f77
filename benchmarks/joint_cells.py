"""The settings in which the joint bound is tried on simulated signals in real replicates."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import calibration, design_calibration, peak_calibration
from benchmarks.calibration import FEW, MANY, NONE, ONE_SIDED, SAME, SOME, YEAST
from benchmarks.real_splits import (
    EFFECTS,
    Experiment,
    Layout,
    Signals,
    experiment,
    macrophage,
    split,
    yeast,
)

# The experiments, and the true signs: genes x assays, with 0 where there is no response.
Planted = tuple[list[Experiment], pd.DataFrame]
Planter = Callable[[Signals, np.random.Generator], Planted]


class Row(NamedTuple):
    plant: Planter
    settings: Sequence[Signals]
    variants: Sequence[str] = ()  # other ways to analyse the same splits
    at_least: int | None = None
    cost: int = 1  # it has so many times fewer splits


def _replicates(layout: Layout) -> Planter:
    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        experiments, signs = split(layout, signals, rng)
        return experiments, pd.DataFrame(signs.T, experiments[0].measurements.values.index)

    return plant


def _rats(layout: design_calibration.Layout) -> Planter:
    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        experiments, true = design_calibration.split(layout, signals, rng)
        return experiments, _in_both(true, experiments[0])

    return plant


def _peaks(layout: Layout) -> Planter:
    def plant(signals: Signals, rng: np.random.Generator) -> Planted:
        experiments, true = peak_calibration.split(layout, signals, rng)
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


HIDDEN, ONE_WAY = "hidden factors", "direction: same"
TABLE, TABLES = "the second as a table", "both as tables"
RATIO_TABLES = "both as tables of likelihood ratios"
_SHORT = [ONE_SIDED, FEW, MANY]
_SIX = Layout("macrophage", "same", 6, 6)

ROWS = {label: Row(_replicates(own), each) for label, (own, each) in calibration.ROWS.items()}
for label in (SAME, YEAST):
    ROWS[label] = ROWS[label]._replace(variants=[HIDDEN, ONE_WAY, TABLE, TABLES, RATIO_TABLES])
ROWS |= {
    "Same donors, 2 against 2": Row(_replicates(Layout("macrophage", "same", 2, 2)), _SHORT),
    "Yeast, 2 against 2": Row(_replicates(Layout("yeast", "different", 2, 2)), _SHORT),
    "Same donors, 3 pairs": Row(_replicates(Layout("macrophage", "same", paired=True)), _SHORT),
    "6 against 6, with 2 against 2": Row(_some_columns(_SIX, range(12), [0, 1, 6, 7]), _SHORT),
    "Same donors, 2 against 8": Row(_replicates(Layout("macrophage", "same", 2, 8)), _SHORT),
    "Same donors, 3 noisier against 9": Row(
        _noisier(Layout("macrophage", "same", 3, 9), 0.6), _SHORT, [HIDDEN], cost=2
    ),
    "4 against 4, half of the donors shared": Row(
        _some_columns(_SIX, [0, 1, 2, 3, 6, 7, 8, 9], [2, 3, 4, 5, 8, 9, 10, 11]), _SHORT
    ),
    "Yeast, two of three assays": Row(
        _replicates(Layout("yeast", "different", assays=3)), _SHORT, at_least=2, cost=2
    ),
    "Same donors, unequal responses": Row(
        _shaped("macrophage", [0.5, 1, 1.5]), [FEW, MANY], [HIDDEN], cost=2
    ),
    "Yeast, unequal responses": Row(_shaped("yeast", [0.5, 1, 1.5]), [FEW, MANY], [HIDDEN], cost=2),
    "Same donors, a diffuse response": Row(_shaped("macrophage", [1, 1, 1], 0.7), _SHORT, cost=2),
    "Yeast, a diffuse response": Row(_shaped("yeast", [1, 1, 1], 0.7), _SHORT, cost=2),
}
for label, rats in design_calibration.ROWS.items():
    ROWS[f"RNA with protein: {label}"] = Row(_rats(rats), design_calibration.SETTINGS, cost=2)
for label, (donors, settings) in peak_calibration.ROWS.items():
    ROWS[f"RNA with peaks: {label}"] = Row(_peaks(donors), settings, cost=4)


def load() -> None:
    """Before the processes fork."""
    yeast(), macrophage(), design_calibration.muscle(), peak_calibration.study()


def is_dense(signals: Signals) -> bool:
    return signals.shared >= SOME.shared
