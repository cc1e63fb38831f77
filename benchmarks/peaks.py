"""The macrophage study of the sexes on two cores, with 75,000 peaks and with ten times as many.

The larger table is simulated: each real peak gets nine neighbours, with its counts redrawn.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.real_splits import DATA
from benchmarks.workflow import SSA, measure
from ssa.layout import PACKAGE
from ssa.tables.places import places_of

FOLDER = DATA.resolve() / "macrophage"
SHEET = PACKAGE / "starters/macrophage/samples.tsv"
STUDY = """\
name: sexes
samples: "{2}"
treated: male
control: female
bound: calibrated
accept: [genome_build]  # the simulated neighbours blur the peaks' bias to start sites
reference: {{annotation: "{0}/genes.tsv.gz"}}
assays:
  rna: {{kind: expression, counts: "{0}/countsRNA.sampled.tsv.gz"}}
  atac: {{kind: peaks, counts: "{1}", anchor: tss}}
"""


def write_tenfold(real: Path, path: Path) -> None:
    counts, rng = pd.read_csv(real, sep="\t", index_col=0), np.random.default_rng(0)
    places, copies = places_of(counts.index), [counts]
    for shift in range(1001, 10_000, 1000):
        names = [f"{c}:{start + shift}-{end + shift}" for c, start, end in places.to_numpy()]
        copies.append(pd.DataFrame(rng.poisson(counts), names, counts.columns))
    table = pd.concat(copies)
    table[~table.index.duplicated()].rename_axis("peak").to_csv(path, sep="\t")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, real = Path(scratch), FOLDER / "countsATAC.75k.tsv.gz"
        write_tenfold(real, folder / "tenfold.tsv")
        runs = []
        for counts in (real, folder / "tenfold.tsv"):
            (folder / "config.yaml").write_text(STUDY.format(FOLDER, counts, SHEET))
            runs.append(measure([*SSA, "run", scratch, "--directory", ".", "--cores", "2"]))
    small, large = runs
    met = small.seconds < 90 and small.megabytes < 2000
    print(f"| 75,000 peaks | {small.seconds:.0f} s | under 90 s and 2 GB ", end="")
    print(f"| {small.megabytes:,.0f} MB | {'met' if met else 'MISSED'} |")
    slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
    verdict = "met" if max(slower, larger) <= 10 else "MISSED"
    print(f"| 750,000 | {slower:.1f} times the time, {larger:.1f} times the memory ", end="")
    print(f"| at most 10 | {large.megabytes:,.0f} MB | {verdict} |")


if __name__ == "__main__":
    main()
