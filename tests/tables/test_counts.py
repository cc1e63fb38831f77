import gzip

import numpy as np
import pytest

from ssa import InputError
from ssa.tables.counts import read_counts
from tests.fuzzing import fuzz
from tests.messages import mentions, naming

HTSEQ = "g1\t5\ng2\t7\n"
STAR = "N_unmapped\t9\t9\t9\nN_multimapping\t9\t9\t9\nN_noFeature\t9\t9\t9\nN_ambiguous\t9\t9\t9\n"


def values(path, samples, **options):
    return read_counts(path, samples, **options).values.T.to_dict("split")


@pytest.mark.parametrize(
    "content",
    [
        "gene\t007\t1e5\tNA\nNA\t1\t2\t3\nnan\t4\t5\t6\n",
        "007\t1e5\tNA\nNA\t1\t2\t3\nnan\t4\t5\t6\n",
        "Title\nlocus\tNA\tother\t1e5\t007\nNA\t3\tx\t2\t1\nnan\t6\t\t5\t4\n",
        '"","gene_id","X007","X1e5","na"\n"1","NA",1,2,3\n"2","nan",4,5,6\n',
        "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\t/a/007.sorted.bam\t"
        "1e5/Aligned.sortedByCoord.out.bam\tC:\\b\\NA.bam\n"
        "NA\t1;1\t1;5\t3;9\t+;+\t8\t1\t2\t3\nnan\t2\t1\t9\t-\t9\t4\t5\t6\n",
    ],
    ids=["plain", "row names", "shuffled", "r", "featureCounts"],
)
def test_columns_are_joined_by_name_and_names_stay_as_typed(write, content):
    assert values(write("c.txt", content), ["007", "1e5", "NA"]) == {
        "index": ["007", "1e5", "NA"],
        "columns": ["NA", "nan"],
        "data": [[1, 4], [2, 5], [3, 6]],
    }


@pytest.mark.parametrize("sample", ["s1", "5"])
@pytest.mark.parametrize(
    "content",
    [
        HTSEQ + "__no_feature\t99\n__ambiguous\t9\n",
        HTSEQ + "no_feature\t99\nalignment_not_unique\t9\n",
        "feature\tcount\n" + HTSEQ,
        "\tsome.bam\n" + HTSEQ,
        "g1\tAbc\t12\t5\ng2\tDef\t12\t7\n__no_feature\t\t\t99\n",
        STAR + "g1\t6\t1\t5\ng2\t7\t0\t7\n",
        STAR + "g1\t5\t3\t2\ng2\t7\t3\t4\n",
        STAR + "g1\t6\t5\t1\ng2\t7\t7\t0\n",
        "Name\tLength\tTPM\tNumReads\ng1\t100\t0.5\t5.000\ng2\t90\t0.2\t7.000\n",
    ],
)
def test_one_sample_files(write, content, sample):
    table = values(write("c.txt", content), [sample])
    assert (table["columns"], table["data"]) == (["g1", "g2"], [[5, 7]])


@pytest.mark.parametrize(
    "file",
    [
        "counter_outputs/htseq_a.tsv",
        "counter_outputs/htseq_b.tsv.gz",
        "yeast_counts/WT_rep01.txt.gz",
    ],
)
def test_real_htseq_files(data, file):
    content = (data / file).read_bytes()
    lines = (gzip.decompress(content) if file.endswith(".gz") else content).decode().splitlines()
    expected = [int(line.split()[-1]) for line in lines[:-5] if line != "feature\tcount"]
    assert read_counts(data / file, ["s"]).values["s"].tolist() == expected


def test_a_given_strand_is_obeyed_but_questioned(write, caplog):
    file = write("c.txt", STAR + "g1\t6\t1\t5\ng2\t7\t0\t7\n")
    assert values(file, ["s"], strandedness="forward")["data"] == [[1, 0]]
    assert "Check `strandedness`" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("gene\ts1\ts_2\ng\t1\t2\n", "no column for sample 's2'. Did you mean 's_2'"),
        ("gene\ts1\ts2\ts2\ng\t1\t2\t3\n", "sample 's2' heads columns 3, 4"),
        ("gene\ts1\ts2\ng\t1\t2\nh\t3\t-1\n", "line 3, column 's2'.*negative"),
        ("gene\ts1\ts2\ng\t\t2\nh\t3\t1\n", "line 2, column 's1'.*missing"),
        ("gene\ts1\ts2\ng\t1\t2\nh\t3\n", "line 3, column 's2'.*missing"),
        ("gene\ts1\ts2\ng\t999999.5\t2\nh\t0.5\t999998\n", "line 2, column 's1'.*TPM"),
        ("gene\ts1\ts2\n" + "".join(f"g{i}\t5.25\t{i % 9}\n" for i in range(100)), "logarithm"),
        ("Length\ts1\ts2\t\ng\t900\t1\t2\nh\t800\t3\t4\n", "last column.*Move it"),
        ("gene\ts1\ts2\n\t1\t2\n\t3\t4\n", "line 2, column 'gene'.*headed gene_id"),
    ],
)
def test_what_is_not_counts_is_refused(write, content, message):
    with pytest.raises(InputError, match=f"c.txt.*{message}"):
        read_counts(write("c.txt", content), ["s1", "s2"])


def test_fractions_are_accepted_unless_labelled_as_normalised(write, caplog):
    content = "gene\ts1\ts2\ng\t10.5\t2\nh\t300\t1.25\n"
    assert values(write("salmon.tsv", content), ["s1", "s2"])["data"] == [[10.5, 300], [2, 1.25]]
    assert "estimated counts" in caplog.text
    with pytest.raises(InputError, match="labelled FPKM"):
        read_counts(write("gene_FPKM.tsv", content), ["s1", "s2"])


def test_another_sample_s_file_is_refused(write):
    with pytest.raises(InputError, match=naming("c.txt", "'s2'", "for s1", "Correct the sheet")):
        read_counts(write("c.txt", "gene\ts2\n" + HTSEQ), ["s1"], others=["s1", "s2"])


@pytest.mark.parametrize("delimiter", ["\t", ","])
def test_fuzz_counts(tmp_path, delimiter):
    rows = {f"gene{i}x": [i * 7 + 100, i * 11 + 200] for i in range(30)}
    valid = "gene\tfirst\tsecond\n" + "".join(f"{g}\t{a}\t{b}\n" for g, (a, b) in rows.items())
    path, accepted = tmp_path / "fuzzed.txt", 0
    for table in fuzz(
        valid.replace("\t", delimiter).encode(), path, lambda p: read_counts(p, ["first", "second"])
    ):
        accepted += 1
        assert table.values.index.is_unique
        assert np.isfinite(table.values.to_numpy()).all()
        lines = path.read_bytes().split(b"\n")
        for gene, counts in rows.items():  # a line that the mutation spared keeps its numbers
            if (
                delimiter.join(map(str, [gene, *counts])).encode() in lines
                and gene in table.values.index
            ):
                assert table.values.loc[gene].tolist() == counts
    assert accepted


def test_one_of_several_unnamed_columns_is_not_guessed(write):
    with pytest.raises(InputError, match="no column for sample 's1'"):
        read_counts(write("c.txt", "g1\tAbc\t1\t5\ng2\tDef\t2\t7\n__no_feature\t\t9\t9\n"), ["s1"])


def test_a_sheet_that_names_none_of_the_columns_is_one_problem(write):
    with pytest.raises(InputError, match=naming("counts.csv", "(a, b, c)", "x, y, z", "`column`")):
        read_counts(write("counts.csv", "gene,x,y,z\ng,1,2,3\n"), list("abc"))


@pytest.mark.parametrize("ending", [".genes.results", "ReadsPerGene.out.tab"])
def test_columns_headed_by_a_counters_files(write, ending):
    path = write("c.txt", f"\tout/b{ending}\tout/a{ending}\ng1\t5\t6\n")
    assert values(path, ["a", "b"])["data"] == [[6], [5]]


@pytest.mark.parametrize("header", ["", "gene\ta\tb\tc\n", "a\tb\tc\n"])
def test_columns_by_number(write, header):
    path = write("c.txt", header + "g1\t2\t8\t9\ng2\t5\t6\t7\n")
    assert values(path, ["4", "2"], given=["4", "2"])["data"] == [[9, 7], [2, 5]]
    with pytest.raises(InputError, match="no column for sample '5'"):
        values(path, ["5", "2"], given=["5", "2"])


@pytest.mark.parametrize(("first", "is_doubted"), [("gene", False), ("Xkr4", True)])
def test_a_header_comes_before_a_number(write, caplog, first, is_doubted):
    path = write("c.txt", f"{first}\t1\t2\t3\ng1\t7\t8\t9\n")
    assert values(path, ["2", "3"], given=["2", "3"])["data"] == [[8], [9]]
    assert mentions(caplog.messages, "c.txt", f"'{first}'", "add a header") == is_doubted


@pytest.mark.parametrize("header", ["", "gene\t1_wt\t2_wt\t3_ko\n"])
def test_a_samples_name_is_no_columns_number(write, header):
    with pytest.raises(InputError, match="no column for sample '2'"):
        values(write("c.txt", header + "g1\t7\t8\t9\n"), ["2", "3"])


def test_one_of_stars_columns_by_number(write):
    path = write("ReadsPerGene.out.tab", STAR + "g1\t100\t1\t99\n")
    assert values(path, ["2"], given=["2"])["data"] == [[100]]
    assert values(path, ["2"])["data"] == [[99]]
