"""A small simulated genome with made-up genes, and reads from it."""

import gzip
import hashlib

import numpy as np

GENES = 200
WINDOW = 400
SPACING = 3000
EXONS = [(1000, 1400), (1600, 2000)]  # within each gene's stretch of the chromosome
READ = 60
NAMES = [f"Sim{number:03d}" for number in range(GENES)]
# What each mate runs into past the end of its fragment: TruSeq's adapters, and Nextera's.
ADAPTERS = {
    "rna": ["AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT"],
    "chip": ["CTGTCTCTTATACACATCTCCGAGCCCACGAGAC", "CTGTCTCTTATACACATCTGACGCTGCCGACGA"],
}
_COMPLEMENT = str.maketrans("ACGT", "TGCA")


def reverse(bases):
    return bases.translate(_COMPLEMENT)[::-1]


class Genome:
    def __init__(self, seed=0):
        self.rng = np.random.default_rng(seed)
        self.bases = "".join(self.rng.choice(list("ACGT"), GENES * SPACING))
        self.levels = {
            "rna": self.rng.uniform(40, 120, GENES),
            "chip": self.rng.uniform(50, 70, GENES),
        }

    @property
    def fasta(self):
        return gzip.compress(f">chr1\n{self.bases}\n".encode(), 1)

    @property
    def gtf(self):
        lines = [
            f"chr1\tsimulated\texon\t{g * SPACING + start + 1}\t{g * SPACING + end}\t.\t"
            f"{'+-'[g % 2]}"
            f'\t.\tgene_id "{name}"; transcript_id "{name}.1"; gene_name "{name}";\n'
            for g, name in enumerate(NAMES)
            for start, end in EXONS
        ]
        return gzip.compress("".join(lines).encode())

    def publish(self, archive, build):
        folder = f"/ucsc/{build}/bigZips"
        fasta = archive.files[f"{folder}/{build}.fa.gz"] = self.fasta
        archive.files[f"{folder}/md5sum.txt"] = (
            f"{hashlib.md5(fasta).hexdigest()}  {build}.fa.gz\n".encode()
        )
        archive.files[f"{folder}/genes/{build}.refGene.gtf.gz"] = self.gtf

    def counts(self, assay, raised=()):
        means = self.levels[assay] * self.rng.lognormal(0, 0.08, GENES)
        means[list(raised)] *= 6
        return self.rng.poisson(means)

    def template(self, assay, g):
        stretch = self.bases[g * SPACING : (g + 1) * SPACING]
        if assay != "rna":
            return stretch[700:2300]
        spliced = "".join(stretch[start:end] for start, end in EXONS)
        return reverse(spliced) if g % 2 else spliced

    def short_inserts(self, assay, counts, median):
        """Pairs of 150 bases, with an error in 500, from fragments that are often shorter."""
        mates = [[], []]
        for g, count in enumerate(counts):
            template = self.template(assay, g)
            for size in self.rng.lognormal(np.log(median), 0.45, count).clip(35, 600).astype(int):
                start = self.rng.integers(len(template) - size)
                fragment, name = template[start : start + size], f"@simulated{len(mates[0])}"
                ends = [reverse(fragment), fragment]
                for mate, end, adapter in zip(mates, ends, ADAPTERS[assay], strict=True):
                    bases = list((end + adapter + "G" * 150)[:150])
                    for at in np.flatnonzero(self.rng.random(150) < 0.002):
                        bases[at] = reverse(bases[at])
                    mate.append(f"{name}\n{''.join(bases)}\n+\n{'I' * 150}\n")
        return [gzip.compress("".join(mate).encode(), 1) for mate in mates]

    def reads(self, assay, counts, paired, strand="reverse"):
        """Gzipped FASTQ by file name ending. RNA fragments are spliced, and stranded as asked."""
        mates = [[], []]
        for g, count in enumerate(counts):
            template = self.template(assay, g)
            flipped = {"forward": 0, "reverse": 1}.get(strand, 0.5) if assay == "rna" else 0.5
            starts = self.rng.integers(len(template) - 180, size=count)
            for start, flip in zip(starts, self.rng.random(count) < flipped, strict=True):
                fragment = template[start : start + 180]
                fragment = reverse(fragment) if flip else fragment
                name = f"@simulated{g}.{len(mates[0])}"
                for mate, bases in zip(mates, (fragment, reverse(fragment)), strict=True):
                    mate.append(f"{name}\n{bases[:READ]}\n+\n{'I' * READ}\n")
        packed = [gzip.compress("".join(mate).encode(), 1) for mate in mates]
        return {"_1": packed[0], "_2": packed[1]} if paired else {"": packed[0]}
