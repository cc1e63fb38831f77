"""The size of a large study's report, and how soon it can be used. All data are simulated."""

import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from selenium.webdriver.common.by import By

from benchmarks.browser import chromium, open_report, wait
from benchmarks.workflow import SSA, measure

STUDY = """\
name: simulated
samples: samples.tsv
group_by: [tissue]
bound: calibrated
shuffles: 20
gene_sets: sets.gmt
reference: {{annotation: genes.bed}}
assays:
  rna: {{kind: expression, counts: rna.tsv}}
  atac: {{counts: atac.tsv, {}}}
"""


def write_study(folder: Path, genes: int, groups: int, replicates: int, peaks: int) -> None:
    """A gene has so many `peaks`, or else a window. In each group 3% of genes respond."""
    rng, numbers = np.random.default_rng(0), np.arange(genes)
    ids = [f"SIMG{number:011}" for number in numbers]
    starts = 100_000 + np.cumsum(rng.integers(20_000, 200_000, genes))
    bed = {"chrom": "chr1", "start": starts, "end": starts + 15_000, "id": ids, "score": 0}
    pd.DataFrame(bed).assign(strand="+").to_csv(
        folder / "genes.bed", sep="\t", header=False, index=False
    )
    owners = np.repeat(numbers, peaks or 1)
    offsets = rng.integers(-50_000, 50_000, len(owners)) * (
        np.arange(len(owners)) % (peaks or 1) > 0
    )
    places = [f"chr1:{start - 200}-{start + 200}" for start in starts[owners] + offsets]
    design = pd.MultiIndex.from_product(
        [[f"tissue {k + 1}" for k in range(groups)], ["control", "treated"], range(replicates)],
        names=["tissue", "condition", "replicate"],
    ).to_frame(index=False)
    design["sample"] = [f"sim{k}" for k in design.index]
    responds = rng.random((genes, groups)) < np.where(numbers % 10, 0, 0.3)[:, None]
    changes = np.repeat(responds * rng.normal(0, 2, (genes, 1)), 2 * replicates, axis=1)
    changes *= (design["condition"] == "treated").to_numpy()
    for name, rows, own in [("rna", ids, numbers), ("atac", places if peaks else ids, owners)]:
        means = (20 + rng.lognormal(5, 1.5, (len(own), 1))) * 2 ** changes[own]
        counts = pd.DataFrame(rng.negative_binomial(20, 20 / (20 + means)), rows, design["sample"])
        counts = counts[~counts.index.duplicated()].rename_axis("id")
        counts.to_csv(folder / f"{name}.tsv", sep="\t")
    sheet = pd.concat([design.assign(assay=name) for name in ("rna", "atac")])
    sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    write_sets(folder / "sets.gmt", np.array(ids), rng)
    kind = "kind: peaks, anchor: tss" if peaks else "kind: windows, statistic: z"
    (folder / "config.yaml").write_text(STUDY.format(kind))


def write_sets(path: Path, ids: np.ndarray, rng: np.random.Generator) -> None:
    """10,000 sets, of 5 to 2,000 genes. A fifth favour the genes that respond."""
    lines = []
    for k, size in enumerate(np.clip(rng.lognormal(3.6, 1.3, 10_000), 5, 2000).astype(int)):
        members = rng.choice(len(ids), min(size, len(ids)), replace=False)
        if k % 5 == 0:
            members[::2] -= members[::2] % 10
        lines.append("\t".join([f"SIMULATED_SET_OF_GENES_NUMBER_{k}", "", *ids[members]]))
    path.write_text("\n".join(lines))


def seconds_to_use(report: Path) -> tuple[float, float]:
    """To open it, and then to find a gene in every group."""
    with chromium(report.parent) as browser:
        start = time.perf_counter()
        open_report(browser, report)
        opened = time.perf_counter()
        browser.find_element(By.ID, "search").send_keys("0012345")
        wait(browser)
        return opened - start, time.perf_counter() - opened


def main() -> None:
    for words, peaks in [("windows", 0), ("160,000 peaks", 8)]:
        with tempfile.TemporaryDirectory() as scratch:
            write_study(Path(scratch), 20_000, 6, 6, peaks)
            measure([*SSA, "run", scratch, "--cores", "2"])
            report = Path(scratch, "results/simulated/report.html")
            runs = [seconds_to_use(report) for _ in range(5)]
            opening, search = map(median, zip(*runs, strict=True))
            megabytes = report.stat().st_size / 1e6
        verdict = "met" if megabytes < 15 and opening < 2 else "MISSED"
        study = "20,000 genes and 10,000 gene sets in 6 groups of 6 against 6"
        print(f"| The report of {study}, with {words} ", end="")
        print(f"| {megabytes:.1f} MB; {opening:.1f} s to open, {search:.1f} s to search ", end="")
        print(f"| under 15 MB and 2 s | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
