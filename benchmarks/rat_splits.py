"""Real RNA and protein of the same rats, with simulated designs and signals.

Rats are drawn at random and given simulated labels, so their real training is noise that both
assays share.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.real_splits import DATA, FEW, LEAST_MEAN, MANY, NONE, Experiment, Signals
from ssa.models.design import Design
from ssa.models.linear.linear_model import Linear
from ssa.models.linear.transform import prepared
from ssa.models.measurements import Links, Measurements
from ssa.plan.formulas import parsed

SETTINGS = [NONE, Signals(0, 1500, 0), Signals(0, 0, 1500), FEW, MANY]
EFFECT = (0.3, 0.4)  # in log2: the first number, plus an exponential with the second as its mean
MAIN_EFFECT = (1.0, 1.0)
MAIN_SHARE = 0.3  # of the genes, the same ones in both assays


class Layout(NamedTuple):
    formula: str
    test: str
    sexes: int
    levels: int
    rats: int  # of each sex, at each level


ROWS = {
    "3 against 3": Layout("~ factor(level)", "level", 1, 2, 3),
    "5 against 5": Layout("~ factor(level)", "level", 1, 2, 5),
    "Trend over 4 times": Layout("~ sex + level", "level", 2, 4, 2),
    "Factor with 3 levels": Layout("~ factor(level)", "level", 1, 3, 3),
    "Interaction, 2 by 2": Layout("~ sex * factor(level)", "sex:level", 2, 2, 3),
    "Interaction, 2 by 4": Layout("~ sex * factor(level)", "sex:level", 2, 4, 4),
}


class Muscle(NamedTuple):
    rna: pd.DataFrame  # by symbol
    protein: pd.DataFrame  # by isoform
    links: Links
    sexes: pd.Series  # of the rats that have both


@cache
def muscle() -> Muscle:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(DATA / "rat_muscle" / name, sep="\t", index_col=0)

    rna, protein = read("gastrocnemius_counts.tsv.gz"), read("protein_log2.tsv.gz")
    rats = rna.columns.intersection(protein.columns)
    symbols = read("genes.tsv.gz")["symbol"].dropna().drop_duplicates(keep=False)
    rna = rna[(rna.mean(axis=1) >= LEAST_MEAN) & rna.index.isin(symbols.index)]
    rna = rna.rename(index=symbols.to_dict())
    genes = read("protein_genes.tsv.gz")["symbol"].reindex(protein.index)
    protein, genes = protein[genes.isin(rna.index)], genes[genes.isin(rna.index)]
    named = pd.Categorical(genes)
    pairs = pd.DataFrame({"gene_id": named, "peak": range(len(genes)), "distance": np.nan})
    sexes = read("samples.tsv")["sex"].groupby(level=0).first()[rats]
    counts = rna.loc[named.categories, rats].round().astype(int)
    return Muscle(counts, protein[rats], Links(pairs, "", "protein"), sexes)


def drawn_design(layout: Layout, rng: np.random.Generator) -> tuple[Design, pd.DataFrame]:
    sexes = muscle().sexes
    cells: dict[str, tuple[str, str]] = {}
    for sex in rng.permutation(["female", "male"])[: layout.sexes].tolist():
        rats = rng.permutation(sexes.index[sexes == sex])[: layout.levels * layout.rats]
        cells |= {rat: (sex, str(k % layout.levels)) for k, rat in enumerate(map(str, rats))}
    sheet = pd.DataFrame(list(cells.values()), list(cells), ["sex", "level"])
    texts, baseline = {"design": layout.formula}, {"sex": "female"}
    formula = parsed(texts, layout.test, baseline, "the split")["design"]
    formula = formula._replace(known={n: tuple(sheet[n].unique()) for n in sheet.columns})
    rows = dict(zip(cells, sheet[list(formula.columns)].to_numpy().tolist(), strict=True))
    return formula.design(rows), sheet


def changes(
    effect: tuple[float, float], chosen: np.ndarray, shapes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Genes by samples, in log2. `shapes` run from 0 to 1."""
    sizes = (effect[0] + rng.exponential(effect[1], len(chosen))) * rng.choice([-1, 1], len(chosen))
    return (chosen * sizes)[:, None] * shapes


def shapes_of(design: Design, sheet: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Each gene's course: a straight line for a trend, and otherwise any."""
    levels, genes = sheet["level"].astype(int).to_numpy(), len(muscle().rna)
    if design.shape == "trend":
        return np.tile(levels / levels.max(), (genes, 1))
    courses = rng.random((genes, levels.max() + 1))
    courses = (courses - courses.min(axis=1, keepdims=True)) / np.ptp(courses, axis=1)[:, None]
    return courses[:, levels]


def split(
    layout: Layout, signals: Signals, rng: np.random.Generator
) -> tuple[list[Experiment], np.ndarray]:
    """Each assay's experiment, and which genes respond in both."""
    data, (design, sheet) = muscle(), drawn_design(layout, rng)
    genes, rats, male = len(data.rna), list(design.samples), (sheet["sex"] == "male").to_numpy()
    roles = rng.permutation(np.searchsorted(np.cumsum(signals), np.arange(genes), "right"))
    with_main = rng.random((2, genes)) < MAIN_SHARE
    logs = []
    for own in (1, 2):
        planted = changes(EFFECT, np.isin(roles, (0, own)), shapes_of(design, sheet, rng), rng)
        if design.shape == "interaction":
            planted = planted * male + changes(MAIN_EFFECT, with_main[0], male[None], rng)
            planted += changes(MAIN_EFFECT, with_main[1], shapes_of(design, sheet, rng), rng)
        logs.append(planted)
    thinned = rng.binomial(data.rna[rats], 2 ** (logs[0] - logs[0].max(axis=1, keepdims=True)))
    counts = Measurements(pd.DataFrame(thinned, data.rna.index, rats, float), "the split")
    shifted = data.protein[rats] + logs[1][data.links.pairs["gene_id"].cat.codes]
    values, scale = prepared(shifted, "none", "median", "the split")
    proteins = Measurements(values, "the split", links=data.links, scale=scale)
    return [Experiment(counts, design), Experiment(proteins, design, Linear())], roles == 0
