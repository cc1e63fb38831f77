"""How often each check of the samples fires, on sound studies and on faults: docs/evidence.md.

python -m benchmarks.sample_checks [SPLITS [WORD ...]]

The faults are simulated, in real samples. With words, only the rows that hold one are run.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # splits run side by side

import sys
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing import Pool

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.analyses import scored
from benchmarks.real_splits import NONE, SOME, Experiment, Layout, Signals, split
from benchmarks.sound_studies import (
    SPLITS,
    Study,
    arabidopsis,
    real_studies,
    sheet_columns,
    snf2,
    training,
)
from ssa.analysis.combine import combine
from ssa.analysis.stopping import check_alone
from ssa.checks.unused_columns import SpareColumns
from ssa.errors import InputError
from ssa.messages import collected, muted
from ssa.methods.procedures import Method
from ssa.nulls.null import Shuffling
from ssa.stops import STOPS, accepting

# Each check's warning has these words.
CHECKS = {
    "labels": "but looks like",
    "mix-up": "mixed up",
    "names": "under different names",
    "outlier": "is an outlier",
    "lopsided": "is lopsided",
    "copy": "the same data",
    "technical": "as technical",
    "unused column": "The design doesn't use",
    "confounded column": "just as",
    "any stop": "The run went on because",
}
OUTLYING = 0.05  # of the genes, which an outlier has 4 to 16 times too much of
FIRST_SEED = 100  # the checks' limits were chosen on earlier ones

Maker = Callable[[Generator], Study]
Spoiler = Callable[[Study, Generator], tuple[Study, list[str]]]  # also gives the samples at fault


def alarms(study: Study) -> tuple[dict[str, str], int]:
    """What each check says under the defaults, given the whole sheet, and the discoveries."""
    method, shuffling, found = Method(0.05), Shuffling(), 0
    with muted(), collected() as messages, accepting(set(STOPS) - {"normalization"}):
        scores = scored(study, method, shuffling)
        for name, assay in scores.items():
            assert assay.samples
            columns = SpareColumns(sheet_columns(assay.samples.design.samples))
            scores[name] = replace(assay, columns=columns)
        try:
            if len(study) > 1:
                found = combine(scores, method, shuffling).count
            else:
                check_alone(scores["assay0"])
        except InputError as error:
            messages.warnings.append(f"{error} {CHECKS['any stop']}")
    said = messages.warnings + messages.notes
    texts = {
        check: " ".join(text for text in said if words in text) for check, words in CHECKS.items()
    }
    return texts, found


def _with_values(experiment: Experiment, values: np.ndarray) -> Experiment:
    table = experiment.measurements.values
    table = pd.DataFrame(values, table.index, table.columns, float)
    return experiment._replace(measurements=replace(experiment.measurements, values=table))


def swapped(study: Study, rng: Generator, *, alike: bool = False) -> tuple[Study, list[str]]:
    """Two of the first assay's columns, of different labels or of one."""
    design = study[0].design
    codes, order = np.array(design.codes), np.arange(len(design.codes))
    one = rng.choice(order)
    other = rng.choice(order[((codes == codes[one]) == alike) & (order != one)])
    order[[one, other]] = other, one
    values = study[0].measurements.values.to_numpy()[:, order]
    return [_with_values(study[0], values), *study[1:]], [design.samples[k] for k in (one, other)]


def renamed(study: Study, rng: Generator) -> tuple[Study, list[str]]:
    """The second assay's samples."""
    names = tuple(f"s{k}" for k in rng.permutation(len(study[1].design.samples)))
    return [study[0], study[1]._replace(design=replace(study[1].design, samples=names))], []


def with_outlier(study: Study, rng: Generator) -> tuple[Study, list[str]]:
    """The same genes of one specimen, in each assay."""
    genes, samples = study[0].measurements.values.shape
    factors, sample = np.ones((genes, samples)), rng.integers(samples)
    factors[:, sample] = np.where(rng.random(genes) < OUTLYING, 2 ** rng.uniform(2, 4, genes), 1)
    values = [np.rint(each.measurements.values.to_numpy() * factors) for each in study]
    return list(map(_with_values, study, values)), [study[0].design.samples[sample]]


def raised(study: Study, rng: Generator, share: float) -> tuple[Study, list[str]]:
    """So many genes rise in each assay, by 1.4 times or more, and none falls."""
    genes = len(study[0].measurements.values)
    falls = np.where(rng.random(genes) < share, 0.5 + rng.exponential(0.7, genes), 0)
    values = []
    for each in study:
        kept = np.where(each.design.treated, 1, 0.5 ** falls[:, None])
        values.append(rng.binomial(each.measurements.values.astype(int), kept))
    return list(map(_with_values, study, values)), []


def copied(study: Study, rng: Generator) -> tuple[Study, list[str]]:
    return [study[0], study[0]], []


def _null(label: str) -> Maker:
    return partial(SPLITS[label], NONE)


def _halves(rng: Generator) -> Study:
    return split(Layout("yeast", "halves"), NONE, rng)[0]


DONORS, YEAST = "Macrophage, same donors", "Yeast, separate cultures"
SIX = "Macrophage, same donors, 6 against 6"
DATA: dict[str, Maker] = {
    "Arabidopsis, day 8": lambda _: arabidopsis([8]),
    "Arabidopsis, day 5": lambda _: arabidopsis([5]),
    "Yeast snf2": snf2,
    "Muscle, 8 weeks": lambda _: training("vastus", ["SED", "8W"], ["female", "male"], "timepoint"),
    "Yeast, halves of one library": _halves,
    **{label: _null(label) for label in (DONORS, SIX, YEAST)},
}
_SHARING = ["Arabidopsis, day 8", "Yeast, halves of one library", SIX, DONORS, "Muscle, 8 weeks"]
# Each fault, the checks that should fire, and the data to try it in.
FAULTS: dict[str, tuple[Spoiler, list[str], list[str]]] = {
    "A swap of conditions": (swapped, ["labels", "mix-up"], list(DATA)[:4]),
    "A swap within a condition": (partial(swapped, alike=True), ["mix-up"], _SHARING),
    "Different names": (renamed, ["names"], _SHARING),
    "An outlier": (with_outlier, ["outlier"], [DONORS, SIX, "Yeast, halves of one library"]),
    "40% rise": (partial(raised, share=0.4), ["lopsided"], [DONORS, YEAST]),
    "20% rise": (partial(raised, share=0.2), ["lopsided"], [DONORS, YEAST]),
    "A copy": (copied, ["copy"], [DONORS]),
}


def _rng(label: str, seed: int) -> Generator:
    return np.random.default_rng([zlib.crc32(label.encode()), FIRST_SEED + seed])


def one_split(label: str, signals: Signals, seed: int) -> list[str]:
    with muted():
        study = SPLITS[label](signals, _rng(f"{label} {signals}", seed))
    return [check for check, text in alarms(study)[0].items() if text]


def one_fault(fault: str, data: str, seed: int) -> tuple[bool, bool]:
    """Whether a check fired and named the samples, and whether any gene was found."""
    (spoil, checks, _), rng = FAULTS[fault], _rng(fault + data, seed)
    with muted():
        study, names = spoil(DATA[data](rng), rng)
    texts, found = alarms(study)
    caught = any(texts[check] and all(name in texts[check] for name in names) for check in checks)
    return caught, found > 0


def main(splits: int, words: Sequence[str]) -> None:
    def wanted(label: str) -> bool:
        return not words or any(word in label for word in words)

    if wanted("Real studies"):
        with muted():
            studies = dict(real_studies())
        for label, study in studies.items():
            for text in dict.fromkeys(filter(None, alarms(study)[0].values())):
                print(f"{label}: {text}")
        print(f"That is every alarm in {len(studies)} real studies.", flush=True)
    with Pool() as pool:
        for label in filter(wanted, SPLITS):
            for signals in (NONE, SOME):
                runs = pool.starmap(one_split, [(label, signals, seed) for seed in range(splits)])
                fired = Counter(check for run in runs for check in run)
                print(f"{label}, {signals.shared} signals: {dict(fired)} of {splits}", flush=True)
        for fault in filter(wanted, FAULTS):
            for data in FAULTS[fault][2]:
                cells = [(fault, data, seed) for seed in range(splits // 3)]
                caught, listed = np.array(pool.starmap(one_fault, cells)).T
                print(
                    f"{fault}, {data}: caught in {caught.sum()} of {len(cells)}, and in "
                    f"{caught[listed].sum()} of the {listed.sum()} that found genes",
                    flush=True,
                )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30, sys.argv[2:])
