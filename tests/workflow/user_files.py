"""Simulated files under the names that the README and the tutorial use."""

import numpy as np
import pandas as pd
import pysam

from ssa.models.negative_binomial.comparison import differential_expression

GENES = pd.Index([f"SIMG{number:03d}" for number in range(400)], name="gene_id")
RESPONDING = GENES[:30]
STARTS = 300_000 * np.arange(1, len(GENES) + 1)
SAMPLES = [f"{side}{n}" for side in ("treated", "control") for n in (1, 2, 3)]
TREATED = np.arange(6) < 3


def write_user_files(folder):
    rng = np.random.default_rng(0)

    def counts():
        means = rng.uniform(30, 100, (len(GENES), 1)) * rng.lognormal(0, 0.1, (len(GENES), 6))
        means[: len(RESPONDING), TREATED] *= 5
        return pd.DataFrame(rng.poisson(means), GENES, SAMPLES)

    def tested(table, *columns):
        fit = differential_expression(table, TREATED)
        return pd.DataFrame(
            dict(zip(columns, (fit.log2_fold_change, fit.p_value), strict=True)), GENES
        )

    rna, atac, chip = counts(), counts(), counts()
    peaks = pd.DataFrame({"chr": "chr1", "start": STARTS - 100, "end": STARTS + 100}, GENES)
    rna.to_csv(folder / "rna_counts.tsv", sep="\t")
    rna.add_prefix("rna_").to_csv(folder / "counts.tsv", sep="\t")
    counts().to_csv(folder / "ribo_counts.tsv", sep="\t")
    peaks.join(atac).to_csv(folder / "peak_counts.tsv", sep="\t", index=False)
    tested(rna, "log2FoldChange", "pvalue").to_csv(folder / "rna_deseq2.csv")
    tested(chip, "logFC", "PValue").to_csv(folder / "chip_edger.csv")
    diffbind = peaks.assign(Conc=5).join(tested(atac, "Fold", "p.value"))
    diffbind.to_csv(folder / "atac_diffbind.csv", index=False)
    (folder / "genes.gtf").write_text(
        "".join(
            f'chr1\tsim\texon\t{start}\t{start + 5000}\t.\t+\t.\tgene_id "{gene}";\n'
            for gene, start in zip(GENES, STARTS, strict=True)
        )
    )
    header = pysam.AlignmentHeader.from_references(["chr1"], [STARTS[-1] + 300_000])
    for sample in SAMPLES:
        with pysam.AlignmentFile(folder / f"chip_{sample}.bam", "wb", header=header) as bam:
            for n, start in enumerate(np.repeat(STARTS, chip[sample])):
                line = f"r{n}\t0\tchr1\t{start}\t40\t50M\t*\t0\t0\t*\t*"
                bam.write(pysam.AlignedSegment.fromstring(line, header))
