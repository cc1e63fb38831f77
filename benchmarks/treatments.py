"""The default's lists on real treatments, beside its peers'. The truth is unknown."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import peak_splits
from benchmarks.analyses import Assay, analysed, finished
from benchmarks.peers import peer_q_values, table_by
from benchmarks.real_splits import DATA, Experiment, experiment
from benchmarks.sound_studies import TIMES, Study, arabidopsis, colon, snf2, training
from ssa.layout import PACKAGE
from ssa.messages import muted
from ssa.methods.procedures import Method

BOTH = ["female", "male"]

Maker = Callable[[], Study]


def _weeks(second: str, week: str, sexes: list[str]) -> Maker:
    return partial(training, second, ["SED", week], sexes, "timepoint")


def _half(make: Maker) -> Study:
    """Every other specimen of each label."""
    study = make()
    everyone = sorted(
        {s for e in study for s in zip(e.design.codes, e.design.samples, strict=True)}
    )
    names = [name for _, name in everyone[::2]]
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


def _sexes() -> Study:
    """The macrophage example."""
    sheet = pd.read_csv(PACKAGE / "starters/macrophage/samples.tsv", sep="\t")
    sheet = sheet[sheet["assay"] == "rna"]
    rna, peaks = (
        experiment(table[sheet["sample"]].astype(float), sheet["condition"].eq("male").to_numpy())
        for table in peak_splits.counts()
    )
    links = peak_splits.links_of(peaks.measurements.values)
    return [rna, peaks._replace(measurements=replace(peaks.measurements, links=links))]


def _tables(folder: str, files: Sequence[str], columns: dict[str, str]) -> list[Assay]:
    tables = []
    for file in files:
        table = pd.read_csv(DATA / folder / file, sep=r"\s+", index_col=0, comment="#")
        table = table.rename(index=str, columns=columns).reindex(columns=["effect", "p_value"])
        tables.append(finished(table))
    return list(tables)


_MARKS, _EDGER = ["rna.tsv", "k9a.tsv", "k36a.tsv"], {"logFC": "effect", "PValue": "p_value"}
_TREND = {name: partial(training, name, TIMES, BOTH, "time_rank") for name in ("vastus", "protein")}

# The first three are of the data sets that the constants were chosen on.
STUDIES: dict[str, Callable[[], Sequence[Assay]]] = {
    "Macrophages, male against female": _sexes,
    "Yeast snf2, 2 against 2": partial(_half, lambda: snf2(np.random.default_rng(0), 4)),
    "Yeast snf2, 4 against 4": lambda: snf2(np.random.default_rng(0), 4),
}
for title, second in {"Two muscles' RNA": "vastus", "Muscle RNA and protein": "protein"}.items():
    STUDIES |= {
        f"{title}, 1 week": _weeks(second, "1W", BOTH),
        f"{title}, 4 weeks": _weeks(second, "4W", BOTH),
        f"{title}, 8 weeks": _weeks(second, "8W", BOTH),
        f"{title}, 8 weeks, males": _weeks(second, "8W", ["male"]),
        f"{title}, 8 weeks, females": _weeks(second, "8W", ["female"]),
        f"{title}, any time": partial(training, second, TIMES, BOTH, "timepoint"),
        f"{title}, a trend": _TREND[second],
        f"{title}, a trend in half of the rats": partial(_half, _TREND[second]),
    }
STUDIES |= {
    "Arabidopsis, day 5": partial(arabidopsis, [5]),
    "Arabidopsis, day 8": partial(arabidopsis, [8]),
    "Arabidopsis, infection by day": partial(arabidopsis, [5, 8], "~ condition * factor(day)"),
    "Colon RNA and methylation": colon,
    "Tables of RNA and H3K9ac": partial(_tables, "rna_acetylation", _MARKS[:2], _EDGER),
    "Two of the tables of RNA, H3K9ac and H3K36ac": partial(
        _tables, "rna_acetylation", _MARKS, _EDGER
    ),
    "Tables of height and BMI": partial(
        _tables, "gwas_genes", ["height.genes.out.gz", "bmi.genes.out.gz"], {"P": "p_value"}
    ),
}


def one_study(label: str) -> dict[str, str]:
    """`ratio` sets the default against the longest other list, but for AdaFilter's."""
    with muted():
        assays = STUDIES[label]()
        method = Method(0.1, at_least=2)
        counts = {
            "default": analysed(assays, method).count,
            "joint, plain view": analysed(assays, method._replace(bound="joint"), False).count,
            "calibrated": 0,
        }
        if len(assays) == 2:
            counts["calibrated"] = analysed(assays, method._replace(bound="calibrated")).count
        by_limma, by_edger = (
            [table_by(tool, assay) for assay in assays] for tool in ("limma", "edger")
        )
    for peer, q_values in peer_q_values(by_limma, by_edger, method).items():
        counts[peer] = int(np.sum(q_values <= method.alpha))
    longest = max(list(counts.values())[1:-1])
    row = {"study": label} | {name: f"{count:,}" for name, count in counts.items()}
    row["ratio"] = f"{counts['default'] / longest:.2f}" if longest else ""
    print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
    return row
