import pandas as pd
import pytest

from ssa.genome.loci import with_loci
from ssa.genome.windows import GeneWindow
from ssa.tables.annotation import read_annotation

GENES = """\
gene,symbol,chr,start,end,strand
G1,Sima,chrUn,1,9000,+
G1,Sima,chr1,1001,2000,+
G2,Simb,chr1,2200,2300,-
G3,Simc,chr1,2501,2600,+
G4,Simd,chr2,1001,2000,+
G5,Sime,chr1,1,123456789,+
"""


@pytest.fixture
def loci(write):
    annotation = read_annotation(write("genes.csv", GENES))
    names = ["G3", "G1", "Simb", "G4", "unknown", "G5"]
    genes = pd.DataFrame({"gene_id": names, "symbol": names, "discovered": [True] * 5 + [False]})
    genes = genes.assign(a=list("pqrspp"), b=list("uvwwxy"))
    found = genes[genes["discovered"]]
    return lambda windows=(), peaks=(): with_loci(
        genes, annotation, [(window, found.index) for window in windows], [found[c] for c in peaks]
    )


def test_positions_count_from_one_and_come_by_id_or_symbol(loci):
    table = loci().set_index("gene_id").iloc[:, -4:]
    assert table.loc["G1"].tolist() == ["chr1", 1001, 2000, "+"]
    assert table.loc["Simb"].tolist() == ["chr1", 2200, 2300, "-"]
    assert table.loc["unknown"].isna().all()


@pytest.mark.parametrize(
    ("windows", "peaks", "numbers"),
    [
        ([GeneWindow(99, "body")], [], [1, 2, 3, 4, 5]),
        ([GeneWindow(100, "body")], [], [1, 2, 2, 3, 4]),
        ([GeneWindow(101, "body")], [], [1, 1, 1, 2, 3]),
        ([GeneWindow(101, "tss")], [], [1, 2, 1, 3, 4]),
        ([], ["a"], [1, 2, 3, 4, 1]),
        ([GeneWindow(101, "tss")], ["a", "b"], [1, 2, 1, 1, 1]),
    ],
)
def test_discoveries_that_share_a_peak_or_a_base_of_their_windows_are_one_locus(
    loci, windows, peaks, numbers
):
    table = loci(windows, peaks)
    assert table["locus_number"].fillna(0).tolist() == [*numbers, 0]
    assert table["genes_in_locus"][:5].tolist() == list(map(numbers.count, numbers))
