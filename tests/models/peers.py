"""Each design beside limma or edgeR, on the public data: python -m tests.models.peers"""

import io
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.real_splits import DATA
from ssa.cli import main


class Case(NamedTuple):
    peer: str
    table: str
    assay: str
    formula: str
    term: str
    baseline: str = "timepoint=SED"


PROTEIN = ("limma", "rat_muscle/protein_log2.tsv.gz", "protein")
RNA = ("edger", "rat_muscle/gastrocnemius_counts.tsv.gz", "gastrocnemius")
CASES = {
    "Muscle protein, slope": Case(*PROTEIN, "~ sex + weeks", "weeks"),
    "Muscle protein, five times": Case(*PROTEIN, "~ sex + timepoint", "timepoint"),
    "The same, within plexes": Case(*PROTEIN, "~ sex * tmt_plex + timepoint", "timepoint"),
    "Muscle protein, sex by time": Case(*PROTEIN, "~ sex * timepoint", "sex:timepoint"),
    "Colon log expression, tumour": Case(
        "limma", "colon_methylation/rna_log2_fpkm_uq.tsv.gz", "rna",
        "~ sex + condition", "condition", "condition=normal"),
    "Muscle RNA, slope": Case(*RNA, "~ sex + weeks", "weeks"),
    "Muscle RNA, five times": Case(*RNA, "~ sex + timepoint", "timepoint"),
    "Muscle RNA, sex by time": Case(*RNA, "~ sex * timepoint", "sex:timepoint"),
    "Arabidopsis RNA, infection by day": Case(
        "edger", "arabidopsis/rna.tsv.gz", "rna",
        "~ condition * factor(day)", "condition:factor(day)", "condition=control"),
}  # fmt: skip


def both(case, table, sheet):
    """Our table and the peer's, over the rows that we test. R builds its own model matrix."""
    with tempfile.TemporaryDirectory() as scratch:
        listed, output = Path(scratch, "samples.tsv"), Path(scratch, "ours.tsv")
        sheet.to_csv(listed, sep="\t", index=False)
        words = ["expression", table, "--samples", listed, "-o", output]
        words += ["--design", case.formula, "--test", case.term, "--baseline", case.baseline]
        if case.peer == "limma":
            words += ["--kind", "continuous", "--transform", "none", "--normalize", "none"]
        assert main(list(map(str, words))) == 0
        ours = pd.read_csv(output, sep="\t", index_col=0)
        script = Path(__file__).with_name("peers.R")
        command = ["Rscript", script, case.peer, table, listed, *case[3:]]
        theirs = pd.read_csv(io.BytesIO(subprocess.check_output(command)), sep="\t", index_col=0)
    ours["statistic"] = ours[ours.columns.intersection(["t", "z", "F", "LR"])[0]].abs()
    if case.peer == "edger":
        assert ours.index.equals(theirs.index)
    return ours, theirs.loc[ours.index]


def on_public_data(case, data):
    table = data / case.table
    sheet = pd.read_csv(table.with_name("samples.tsv"), sep="\t")
    sheet = sheet[sheet["assay"] == case.assay]
    return both(case, table, sheet)


def gaps(ours, theirs):
    """Quantiles of the gap in log10 p, and the share of the top 500 rows that both have."""
    gap = np.abs(np.log10(ours["p_value"] / theirs["p_value"])).dropna()
    top = min(500, len(ours) // 4)
    best = [set(table["p_value"].nsmallest(top).index) for table in (ours, theirs)]
    return *gap.quantile([0.5, 0.99, 1]), len(best[0] & best[1]) / top


def exact_f_gap(ours, theirs):
    """The largest relative one, over the rows that have every level."""
    whole = ours.filter(regex="^at_").notna().all(axis=1)
    return np.abs(ours["F"] / theirs["exact_f"] - 1)[whole].max()


if __name__ == "__main__":
    for name, each in CASES.items():
        mine, peer = on_public_data(each, DATA)
        *sizes, shared = gaps(mine, peer)
        cells = [name, each.peer, f"{len(mine):,}", *(f"{x:.1g}" for x in sizes), f"{shared:.1%}"]
        if "F" in mine:
            whole = peer["complete"]
            cells.append(f"complete rows: {gaps(mine[whole], peer[whole])[2]:.1g}")
            cells.append(f"exact F: {exact_f_gap(mine, peer):.1g}")
        print(f"| {' | '.join(cells)} |", flush=True)
