"""The built-in example: a simulated study with made-up genes and planted signals."""

import itertools
import tempfile

import numpy as np
import pandas as pd
import pysam.samtools
from numpy.typing import NDArray

from ssa.atomic import replacing, write_text
from ssa.output import write_tsv
from ssa.simulation.example_design import CONDITIONS, SHARED_SIGNALS, example_files, libraries

GENES = 3000
_CHROMOSOMES = 6
_SPACING = 250_000  # so that 100 kb windows don't overlap
_GENE_LENGTH = 20_000
_READ_LENGTH = 50
_LONE_SIGNALS = 20  # in each assay of each group
_NAMES = np.array([f"Sim{number:04d}" for number in range(1, GENES + 1)])


def write_example(folder: str, seed: int) -> None:
    """Write the files that `example_files` names."""
    rng = np.random.default_rng(seed)
    files = example_files(folder)
    _write_annotation(files["annotation"])
    levels = {"rna": rng.lognormal(5, 1.3, GENES), "h3k27ac": rng.lognormal(3.2, 0.35, GENES)}
    dispersions = {"rna": 0.02 * rng.lognormal(0, 0.4, GENES), "h3k27ac": np.full(GENES, 0.005)}
    effects = {group: _effects(rng, shared) for group, shared in SHARED_SIGNALS.items()}

    rna = {"gene_id": _NAMES}
    for library in libraries(folder):
        assay = library["assay"]
        half = 0.5 if library["condition"] == CONDITIONS[0] else -0.5
        change = 2 ** (half * effects[library["tissue"], library["time"]][assay].to_numpy())
        mean = levels[assay] * change * rng.uniform(0.8, 1.25)
        counts = rng.poisson(rng.gamma(1 / dispersions[assay], mean * dispersions[assay]))
        if assay == "rna":
            rna[library["sample"]] = counts
        else:
            _write_bam(library["file"], counts, rng)
    write_tsv(pd.DataFrame(rna), files["counts"])
    write_tsv(pd.DataFrame(libraries("")), files["samples"])

    planted = pd.concat(effects, names=["tissue", "time", "gene_id"])
    planted = planted[planted.any(axis=1)].add_suffix("_simulated_log2_fold_change")
    write_tsv(planted.assign(in_both=planted.all(axis=1)).reset_index(), files["truth"])


def _effects(rng: np.random.Generator, shared: int) -> pd.DataFrame:
    """Each gene's log2 fold change in each assay of one group."""
    both, rna, chip, _ = np.split(rng.permutation(GENES), np.cumsum([shared, *[_LONE_SIGNALS] * 2]))
    signs = rng.choice([-1, 1], GENES)
    effects = np.zeros((GENES, 2))
    for column, genes in enumerate([np.append(both, rna), np.append(both, chip)]):
        effects[genes, column] = signs[genes] * rng.uniform(1.5, 3, len(genes))
    return pd.DataFrame(effects, index=_NAMES, columns=["rna", "h3k27ac"])


def _places() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each gene's chromosome and start."""
    chromosomes, slots = np.divmod(np.arange(GENES), GENES // _CHROMOSOMES)
    return chromosomes, (slots + 1) * _SPACING


def _write_annotation(path: str) -> None:
    lines = ["# Simulated genes"]
    for name, chromosome, start, strand in zip(_NAMES, *_places(), itertools.cycle("+-")):
        fields = [f"chr{chromosome + 1}", "simulated", "exon", start + 1, start + _GENE_LENGTH, "."]
        fields += [strand, ".", f'gene_id "{name}"; transcript_id "{name}.1";']
        lines.append("\t".join(map(str, fields)))
    write_text(path, "\n".join(lines) + "\n")


def _write_bam(path: str, counts: NDArray[np.int64], rng: np.random.Generator) -> None:
    """Scatter each gene's reads about its start."""
    chromosomes, starts = (np.repeat(values, counts) for values in _places())
    starts = starts + rng.normal(0, 20_000, len(starts)).clip(-90_000, 90_000).astype(int)
    order = np.lexsort([starts, chromosomes])
    length = (GENES // _CHROMOSOMES + 1) * _SPACING
    lines = ["@HD\tVN:1.6\tSO:coordinate", "@CO\tSimulated reads"]
    lines += [f"@SQ\tSN:chr{number + 1}\tLN:{length}" for number in range(_CHROMOSOMES)]
    places = zip((chromosomes[order] + 1).tolist(), (starts[order] + 1).tolist(), strict=True)
    rest = f"40\t{_READ_LENGTH}M\t*\t0\t0\t*\t*"
    lines += [f"simulated{n}\t0\tchr{c}\t{start}\t{rest}" for n, (c, start) in enumerate(places)]
    # Converting text takes half as long as handing pysam the reads one by one.
    with replacing(path) as scratch, tempfile.NamedTemporaryFile("w", dir=scratch.parent) as sam:
        print("\n".join(lines), file=sam, flush=True)
        pysam.samtools.view("--fast", "--no-PG", "-o", str(scratch), sam.name, catch_stdout=False)
