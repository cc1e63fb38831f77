"""Real studies whose samples are taken to be sound, and random splits of real replicates."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd

from benchmarks import rat_splits
from benchmarks.real_splits import DATA, LEAST_MEAN, Experiment, Layout, Signals, split
from ssa.genes.count_files import combine_counts
from ssa.models.design import Design
from ssa.models.levels import evident_baseline
from ssa.models.linear.linear_model import Linear
from ssa.models.linear.transform import prepared
from ssa.models.measurements import Measurements
from ssa.plan.formulas import parsed
from ssa.tables.counts import read_counts

Study = list[Experiment]

TIMES = ["SED", "1W", "2W", "4W", "8W"]


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / name, sep="\t", index_col=0)


def _design(sheet: pd.DataFrame, formula: str) -> Design:
    """It tests the last term."""
    terms = parsed({"design": formula}, "", {}, "the study")["design"]
    sheet = sheet[list(terms.columns)].astype(str)
    baseline = {
        name: evident_baseline(set(sheet[name])) or min(sheet[name]) for name in terms.columns
    }
    terms = terms._replace(baseline=baseline)
    terms = terms._replace(known={name: tuple(sheet[name].unique()) for name in sheet.columns})
    return terms.design(dict(zip(sheet.index, sheet.to_numpy().tolist(), strict=True)))


def _counts(table: pd.DataFrame, sheet: pd.DataFrame, formula: str) -> Experiment:
    counts = table[sheet.index].astype(float).rename(index=str)
    return Experiment(Measurements(counts, "the study"), _design(sheet, formula))


def _values(table: pd.DataFrame, sheet: pd.DataFrame, formula: str) -> Experiment:
    values, scale = prepared(table[sheet.index], "auto", "", "the study")
    return Experiment(
        Measurements(values, "the study", scale=scale), _design(sheet, formula), Linear()
    )


def _rows(folder: str, assay: str) -> pd.DataFrame:
    sheet = _table(f"{folder}/samples.tsv")
    return sheet[sheet["assay"] == assay]


@cache
def _sheets() -> list[pd.DataFrame]:
    folders = ["arabidopsis", "rat_muscle", "colon_methylation", "mammary", "pasilla"]
    files = [*(f"{folder}/samples.tsv" for folder in folders), "macrophage/metadata.sampled.tsv"]
    sheets = [pd.read_csv(DATA / file, sep="\t", index_col=0, dtype=str) for file in files]
    return [sheet.groupby(level=0).first().fillna("") for sheet in sheets]


def sheet_columns(samples: Sequence[str]) -> dict[str, list[str]]:
    """Every column of the public sheet that has these samples, if one has."""
    for sheet in _sheets():
        if set(samples) <= set(sheet.index):
            return {str(name): cells.tolist() for name, cells in sheet.loc[list(samples)].items()}
    return {}


def arabidopsis(days: Sequence[int], formula: str = "~ condition") -> Study:
    sheets = {name: _rows("arabidopsis", name) for name in ("rna", "ribo")}
    return [
        _counts(_table(f"arabidopsis/{name}.tsv.gz"), sheet[sheet["day"].isin(days)], formula)
        for name, sheet in sheets.items()
    ]


@cache
def _by_symbol(assay: str) -> pd.DataFrame:
    """A protein's gene has its first row."""
    if assay == "protein":
        table, genes = "protein_log2", "protein_genes"
    else:
        table, genes = f"{assay}_counts", "genes"
    values = _table(f"rat_muscle/{table}.tsv.gz")
    symbols = _table(f"rat_muscle/{genes}.tsv.gz")["symbol"].reindex(values.index)
    first = symbols.notna() & ~symbols.duplicated()
    return values[first].set_axis(symbols[first])


def training(second: str, times: Sequence[str], sexes: Sequence[str], term: str) -> Study:
    """The gastrocnemius's RNA, with its protein or the vastus's RNA."""
    study = []
    for assay in ("gastrocnemius", second):
        sheet = _rows("rat_muscle", assay)
        sheet = sheet[sheet["timepoint"].isin(times) & sheet["sex"].isin(sexes)]
        sheet = sheet.assign(time_rank=sheet["timepoint"].map(TIMES.index)).sort_values("time_rank")
        formula = f"~ sex + {term}" if sexes[1:] and "sex" not in term else f"~ {term}"
        read = _values if assay == "protein" else _counts
        study.append(read(_by_symbol(assay), sheet, formula))
    return study


def colon() -> Study:
    """A gene has its first CpG."""
    rna, betas = (
        _table(f"colon_methylation/{name}.tsv.gz")
        for name in ("rna_log2_fpkm_uq", "methylation_beta")
    )
    symbols = _table("colon_methylation/genes.tsv.gz")["symbol"].reindex(rna.index)
    rna = rna.set_axis(symbols)[(symbols.notna() & ~symbols.duplicated()).to_numpy()]
    genes = _table("colon_methylation/cpg_genes.tsv.gz")["symbol"]
    genes = genes[genes.index.isin(betas.index)].dropna().drop_duplicates()
    betas = betas.loc[genes.index].set_axis(genes)
    return [
        _values(table, _rows("colon_methylation", assay), "~ sex + condition")
        for assay, table in (("rna", rna), ("methylation", betas))
    ]


@cache
def snf2_counts() -> pd.DataFrame:
    files = sorted((DATA / "yeast_counts").iterdir())
    counts = combine_counts({str(file): read_counts(file, [file.name]).values for file in files})
    return counts[counts.mean(axis=1) >= LEAST_MEAN].rename(columns=lambda name: name[:-7])


def snf2(rng: np.random.Generator, size: int = 3) -> Study:
    """The mutant against the wild type, twice, with separate cultures."""
    names = snf2_counts().columns
    drawn = {kind: rng.permutation(names[names.str.startswith(kind)]) for kind in ("WT", "Snf2")}
    study = []
    for own in (slice(size), slice(size, 2 * size)):
        conditions = {name: kind for kind, each in drawn.items() for name in each[own]}
        sheet = pd.Series(conditions).to_frame("condition")
        study.append(_counts(snf2_counts(), sheet, "~ condition"))
    return study


def alone(folder: str, formula: str) -> Study:
    """A study with one assay, for the checks that need no more."""
    return [_counts(_table(f"{folder}/counts.tsv.gz"), _table(f"{folder}/samples.tsv"), formula)]


def real_studies() -> Iterator[tuple[str, Study]]:
    for day in (5, 8):
        yield f"Arabidopsis, day {day}", arabidopsis([day])
    yield "Arabidopsis, both days", arabidopsis([5, 8], "~ factor(day) + condition")
    yield "Arabidopsis, infection by day", arabidopsis([5, 8], "~ condition * factor(day)")
    both = ["female", "male"]
    for second in ("protein", "vastus"):
        for time in TIMES[1:]:
            for sexes in (["female"], ["male"], both):
                label = f"Muscle with {second}, {time}, {' and '.join(sexes)}"
                yield label, training(second, ["SED", time], sexes, "timepoint")
        for term in ("timepoint", "time_rank", "sex * timepoint"):
            yield f"Muscle with {second}, {term}", training(second, TIMES, both, term)
    yield "Colon", colon()
    yield "Yeast snf2", snf2(np.random.default_rng(0), 4)
    for folder in ("mammary", "pasilla"):
        for formula in ("~ condition", "~ batch + condition"):
            yield f"{folder.title()}, {formula}", alone(folder, formula)


def _replicates(layout: Layout) -> Callable[[Signals, np.random.Generator], Study]:
    return lambda signals, rng: split(layout, signals, rng)[0]


def _rats(label: str) -> Callable[[Signals, np.random.Generator], Study]:
    layout = rat_splits.ROWS[label]
    return lambda signals, rng: rat_splits.split(layout, signals, rng)[0]


SPLITS = {
    "Macrophage, same donors": _replicates(Layout("macrophage", "same")),
    "Macrophage, different donors": _replicates(Layout("macrophage", "different")),
    "Macrophage, same donors, 6 against 6": _replicates(Layout("macrophage", "same", 6, 6)),
    "Macrophage, same donors, 2 against 2": _replicates(Layout("macrophage", "same", 2, 2)),
    "Macrophage, same donors, 4 pairs": _replicates(Layout("macrophage", "same", 4, 4, True)),
    "Yeast, separate cultures": _replicates(Layout("yeast", "different")),
    "Yeast, separate cultures, 5 against 5": _replicates(Layout("yeast", "different", 5, 5)),
    "Muscle RNA and protein": _rats("3 against 3"),
    "Muscle RNA and protein, 3 levels": _rats("Factor with 3 levels"),
    "Muscle RNA and protein, a trend": _rats("Trend over 4 times"),
}
