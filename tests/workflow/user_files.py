"""Simulated files under the names that the README and the recipes use."""

import itertools

import numpy as np
import pandas as pd
import pysam
from scipy.stats import norm

from ssa.models.negative_binomial.comparison import differential_expression
from tests.standin import experiment, soft_family, soft_sample
from tests.workflow.simulated_reads import NAMES, Genome

GENES = pd.Index([f"SIMG{number:03d}" for number in range(400)], name="gene_id")
RESPONDING = GENES[:30]
STARTS = 300_000 * np.arange(1, len(GENES) + 1)
SAMPLES = [f"{side}{n}" for side in ("treated", "control") for n in (1, 2, 3)]
TREATED = np.arange(6) < 3
BY_DAY = [f"day{day}_{n}" for day in (0, 1, 3, 7) for n in (1, 2, 3)]
SERIES, RESPONDING_IN_SERIES = "GSE9000000", NAMES[:20]


def write_user_files(folder):
    rng = np.random.default_rng(0)

    def counts(samples=SAMPLES, raised=TREATED):
        levels = rng.uniform(30, 100, (len(GENES), 1))
        means = levels * rng.lognormal(0, 0.1, (len(GENES), len(samples)))
        means[: len(RESPONDING), raised] *= 5
        return pd.DataFrame(rng.poisson(means), GENES, samples)

    def write_proteins(name, table):
        intensities = (1e4 * table).mask(rng.random(table.shape) < 0.01).reset_index(names="gene")
        intensities.index = [f"P{number:05d}" for number in range(len(GENES))]
        intensities.to_csv(folder / name, sep="\t", index_label="protein_id")

    def tested(table, *columns):
        fit = differential_expression(table, TREATED)
        return pd.DataFrame(
            dict(zip(columns, (fit.log2_fold_change, fit.p_value), strict=True)), GENES
        )

    rna, atac, chip = counts(), counts(), counts()
    peaks = pd.DataFrame({"chr": "chr1", "start": STARTS - 100, "end": STARTS + 100}, GENES)
    rna.to_csv(folder / "rna_counts.tsv", sep="\t")
    rna.add_prefix("rna_").to_csv(folder / "counts.tsv", sep="\t")
    write_proteins("proteins.tsv", counts())
    late = np.arange(len(BY_DAY)) >= 6
    counts(BY_DAY, late).to_csv(folder / "rna_by_day.tsv", sep="\t")
    write_proteins("proteins_by_day.tsv", counts(BY_DAY, late))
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
    for cohort, prefix in {"cohort1": "a_", "cohort2": "b_"}.items():
        counts().add_prefix(prefix).to_csv(folder / f"{cohort}_counts.tsv", sep="\t")
    header = pysam.AlignmentHeader.from_references(["chr1"], [STARTS[-1] + 300_000])
    for sample in SAMPLES:
        with pysam.AlignmentFile(folder / f"chip_{sample}.bam", "wb", header=header) as bam:
            for n, start in enumerate(np.repeat(STARTS, chip[sample])):
                line = f"r{n}\t0\tchr1\t{start}\t40\t50M\t*\t0\t0\t*\t*"
                bam.write(pysam.AlignedSegment.fromstring(line, header))
    write_gwas_tables(folder)


def write_gwas_tables(folder):
    """As MAGMA lays them out. The genes that respond are three loci, on a chromosome each."""
    rng, numbers = np.random.default_rng(1), np.arange(len(GENES))
    for trait in ("first_trait", "second_trait"):
        z = rng.normal(size=len(GENES)) + 6 * GENES.isin(RESPONDING)
        places = {"CHR": 1 + numbers // 10 % 20, "START": STARTS, "STOP": STARTS + 5000}
        tests = {"NSNPS": 40, "NPARAM": 9, "N": 50_000, "ZSTAT": z, "P": norm.sf(z)}
        table = pd.DataFrame({"GENE": GENES, **places, **tests})
        text = table.to_string(index=False, float_format="{:.5g}".format)
        (folder / f"{trait}.genes.out").write_text(text + "\n")


def publish_series(archive):
    """Two against two in RNA-seq and ChIP-seq, with titles that the starter's patterns fit."""
    genome, samples = Genome(), []
    genome.publish(archive, "mm10")
    for n, (assay, side, replicate) in enumerate(
        itertools.product(("rna", "chip"), ("KO", "WT"), (1, 2))
    ):
        target, strategy = ("RNA", "RNA-Seq") if assay == "rna" else ("H3K27ac", "ChIP-Seq")
        samples.append(soft_sample(n, f"{side} {target} {replicate}", strategy))
        counts = genome.counts(assay, range(len(RESPONDING_IN_SERIES) * (side == "KO")))
        archive.add_run(experiment(n), f"SRR9{n:09d}", genome.reads(assay, counts, paired=False))
    archive.add_family(SERIES, soft_family(SERIES, samples))
