import gzip

import pytest

from ssa import InputError
from ssa.messages import collected
from ssa.tables.gene_sets import GeneSet, read_gene_lists, read_gene_sets
from tests.fuzzing import fuzz

GMT = "First set\tWhat it is\tA\tB\tA\nSECOND\thttps://example.org/x\tC\tNA\nEMPTY\tna\n"
SETS = [
    GeneSet("First set", "What it is", ["A", "B"]),
    GeneSet("SECOND", "", ["C", "NA"]),
    GeneSet("EMPTY", "", []),
]


@pytest.mark.parametrize(
    "content",
    [
        GMT,
        gzip.compress(GMT.encode()),
        "# made up\n" + GMT.replace("\n", "\t\t\r\n"),
        GMT.replace("\tB", "\tB,1.0"),
        GMT.replace("\t", ";").encode("utf-16"),
    ],
)
def test_a_gmt_file_as_tools_and_spreadsheets_save_it(write, content):
    assert read_gene_sets(write("sets.gmt", content)) == SETS


def test_two_columns_have_a_row_for_each_member(write):
    sets = read_gene_sets(write("sets.tsv", "x\tA\ny\tB\nx\tC\n"))
    assert sets == [GeneSet("x", "", ["A", "C"]), GeneSet("y", "", ["B"])]


def test_a_set_on_two_lines_is_merged_with_a_warning(write):
    with collected() as messages:
        (merged,) = read_gene_sets(write("sets.gmt", "x\t\tA\tB\nx\t\tC\n"))
    assert merged.genes == ["A", "B", "C"]
    assert "several lines (x)" in messages.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "sets.gmt: .*no gene sets.*GMT"),
        ("A\nB\nC\n", "sets.gmt: .*no gene sets.*GMT"),
        (GMT + "\t\tD\tE\n", "sets.gmt, line 4: .*no name.*GMT"),
        (GMT + "THIRD na D E\n", "sets.gmt, line 4: .*not separated.*tabs"),
    ],
)
def test_what_is_no_gmt_file_is_refused(write, content, words):
    with pytest.raises(InputError, match=words):
        read_gene_sets(write("sets.gmt", content))


def test_a_space_in_one_name_does_not_split_a_list(write):
    assert read_gene_lists(write("list.txt", "Actb\n18S rRNA\nB2m\n")) == [
        ["Actb", "18S rRNA", "B2m"]
    ]
    assert read_gene_lists(write("list.txt", "Actb B2m\n")) == [["Actb", "B2m"]]


def test_fuzz_gene_sets(tmp_path):
    accepted = list(fuzz(GMT.encode(), tmp_path / "sets.gmt", read_gene_sets, 100))
    assert accepted
    assert all(name and all(genes) for sets in accepted for name, _, genes in sets)
