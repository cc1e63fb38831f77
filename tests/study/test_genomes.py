"""Samples whose reads were counted here, on genomes that don't quite fit. All are simulated."""

import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.messages import collected
from ssa.models.measurements import Library
from ssa.plan.assay import Assay
from ssa.stops import accepting
from ssa.study.loading import Context, Source, gene_counts, peak_counts
from ssa.study.samples import Sample
from ssa.tables.annotation import read_annotation
from tests.messages import mentions

WHOLE = {"1": 90_000, "Y": 90_000}
CHROMOSOMES = ["chr1"] * 10 + ["chrY"] * 2
GENES = [f"Sim{k}" for k in range(12)]
PEAKS = [f"{chrom}:{5000 * k + 1}-{5000 * k + 900}" for k, chrom in enumerate(CHROMOSOMES)]


@pytest.fixture
def loaded(tmp_path, write):
    lines = [
        f"{chrom}\t{5000 * k}\t{5000 * k + 900}\t{GENES[k]}\t0\t+\n"
        for k, chrom in enumerate(CHROMOSOMES)
    ]
    annotation = read_annotation(write("genes.bed", "".join(lines)))
    context = Context(Assay(kind="peaks", window=1000), annotation=annotation)

    def load(*genomes, reader=gene_counts):
        rows = {"gene_id": GENES} if reader is gene_counts else {"peak": PEAKS}
        sources = []
        for k, genome in enumerate(genomes):
            file = tmp_path / f"s{k}.tsv"
            pd.DataFrame(rows | {"count": 20 + k}).to_csv(file, sep="\t", index=False)
            sources.append(Source(Sample(f"s{k}"), str(file), Library(100, chromosomes=genome)))
        return reader(sources, context).values.index.tolist()

    return load


@pytest.mark.parametrize(("reader", "rows"), [(gene_counts, GENES), (peak_counts, PEAKS)])
def test_rows_on_a_chromosome_that_a_sample_lacks_are_left_out(loaded, reader, rows):
    with collected() as said:
        assert loaded(WHOLE | {"scaffold": 500}, WHOLE, reader=reader) == rows
    assert not said.warnings
    with collected() as said:
        assert loaded(WHOLE, {"1": 90_000}, reader=reader) == rows[:10]
    assert mentions(said.warnings[0], "sample s1", "(chrY)", "same genome")


def test_one_gene_beyond_its_chromosome_shows_another_build(loaded):
    short = WHOLE | {"Y": 52_000}
    with pytest.raises(InputError, match=r"genes.bed: Sim11 starts at chrY:55,001.*genome_build"):
        loaded(short, short)
    with accepting(["genome_build"]):
        assert loaded(short, short) == GENES
