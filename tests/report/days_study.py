"""A simulated study of three days, with gene sets and every way for a gene to go untested.

Days 5 and 8 share some of their discoveries, and day 12 has none. The inputs lie outside the
config's folder, so that messages give their full paths.
"""

import numpy as np
import pandas as pd

from tests.workflow.running import write_config, write_sheet

IDS = [f"SIMG{k:03}" for k in range(400)]
SYMBOLS = [f"Sim{k:03}" for k in range(400)]
SYMBOLS[20:23] = ["SEPT7", "E(spl)m3", "肝1"]
NEIGHBOURS = range(6)  # they have one peak between them
UP = {5: range(30), 8: range(20, 50), 12: range(0)}
DOWN = {5: range(60, 80), 8: range(70, 80), 12: range(0)}
NO_READS, NO_PEAK, WEAK_PEAK, NOT_IN_RNA, LATE = 380, 381, 382, 383, 384  # the last is off on day 5
UNPLACED = 385
ON_Y = range(390, 400)
SETS = {
    "RISING": range(6, 30),
    "RISING_AGAIN": [*range(7, 30), 100],
    "FALLING": [*range(60, 80), 101, 102],
    "ONE_PEAK": NEIGHBOURS,
    "MOSTLY_STILL": [10, *range(110, 150)],
    "STILL": range(200, 240),
    "UNTESTED": ON_Y,
}


def write_study(folder):
    rng, inputs = np.random.default_rng(24), folder / "private inputs"
    inputs.mkdir()
    starts = 100_000 * np.arange(1, 401)
    starts[NEIGHBOURS] = starts[0] + 200 * np.array(NEIGHBOURS)
    chromosomes = np.where(np.isin(range(400), ON_Y), "chrY", "chr1")
    genes = {"chrom": chromosomes, "start": starts, "end": starts + 5000, "strand": "+"}
    annotation = pd.DataFrame(genes).assign(gene=IDS, symbol=SYMBOLS).drop(UNPLACED)
    annotation.to_csv(inputs / "genes.csv", index=False)

    sheet = pd.MultiIndex.from_product(
        [list(UP), ["mock", "infected"], range(4)], names=["day", "condition", "k"]
    ).to_frame(index=False)
    names = [f"a_rather_long_name_of_{level}_day{day}_rep{k}" for day, level, k in sheet.to_numpy()]
    changes = np.zeros((400, len(sheet)))
    for day in UP:
        infected = (sheet["day"] == day) & (sheet["condition"] == "infected")
        changes[np.ix_(UP[day], infected)], changes[np.ix_(DOWN[day], infected)] = 2, -2
    rna, atac = (
        rng.negative_binomial(100, 100 / (100 + rng.uniform(200, 900, (400, 1)) * 2**changes))
        for _ in range(2)
    )
    rna[NO_READS] = atac[WEAK_PEAK] = 0
    rna[LATE, sheet["day"] == 5] = 0
    pd.DataFrame(rna, IDS, names).drop(IDS[NOT_IN_RNA]).to_csv(inputs / "rna.csv")
    peaks = pd.DataFrame(atac, [f"chr1:{start}-{start + 300}" for start in starts], names)
    peaks.drop(peaks.index[[*NEIGHBOURS[1:], NO_PEAK, *ON_Y]]).to_csv(inputs / "atac.csv")
    lines = [
        "\t".join([name, "", *(SYMBOLS[k] for k in members)]) for name, members in SETS.items()
    ]
    (inputs / "sets.gmt").write_text("\n".join(lines))

    (folder / "study").mkdir()
    rows = pd.concat([sheet.assign(sample=names, assay=assay) for assay in ("rna", "atac")])
    return write_config(
        folder / "study",
        samples=write_sheet(folder / "study", rows.to_dict("records")),
        group_by=["day"],
        treated="infected",
        control="mock",
        bound="joint",
        gene_sets=str(inputs / "sets.gmt"),
        reference={"annotation": str(inputs / "genes.csv")},
        assays={
            "rna": {"kind": "expression", "counts": str(inputs / "rna.csv")},
            "atac": {"kind": "peaks", "counts": str(inputs / "atac.csv"), "window": 5000},
        },
    )
