import logging

import numpy as np
import pytest

from ssa import InputError
from ssa.tables.statistics import read_statistics
from tests.fuzzing import fuzz

RESULTS = {
    "PValue": "logFC\tlogCPM\tLR\tPValue\tFDR\na\t-2\t5\t9\t0.001\t0.5\nb\t1\t5\t1\t1\t1\n",
    "pvalue": '"","baseMean","log2FoldChange","lfcSE","stat","padj","pvalue"\n'
    '"a",9,-2,1,-3,NA,0.001\n"b",9,1,1,1,1,1\n',
    "P.Value": "ID\tlogFC\tAveExpr\tt\tP.Value\tadj.P.Val\tB\n"
    "a\t-2\t5\t-3\t1e-3\t1\t2\nb\t1\t5\t1\t1\t1\t-6\n",
}


@pytest.mark.parametrize("column", RESULTS)
def test_raw_p_values_are_recognised_named_and_turned_around(write, caplog, column):
    with caplog.at_level(logging.INFO):
        table = read_statistics(write("r.txt", RESULTS[column]))
    assert table.values[["effect", "statistic"]].to_dict("index") == {
        "a": {"effect": -2, "statistic": 3},
        "b": {"effect": 1, "statistic": 0},
    }
    assert f"-log10({column})" in caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "scale", "expected"),
    [
        ("p", [0, "NA", 0.1], "auto", [np.inf, np.nan, 1]),
        ("padj", [0.01, 1, 0.1], "auto", [2, 0, 1]),
        ("wilcox_p", [0.01, 1, 0.1], "auto", [2, 0, 1]),
        ("-log10(p)", [0.5, 9, 0], "auto", [0.5, 9, 0]),
        ("z", [-3, 2, 0], "auto", [3, 2, 0]),
        ("B", [-3, 2, 0], "auto", [-3, 2, 0]),
        ("mine", [0.01, 1, 0.1], "p_value", [2, 0, 1]),
        ("mine", [-3, 2, 0], "larger", [-3, 2, 0]),
    ],
)
def test_larger_is_more_significant(write, header, cells, scale, expected):
    file = write("r.txt", f"gene\t{header}\n" + "".join(map("{}\t{}\n".format, "abc", cells)))
    np.testing.assert_array_equal(read_statistics(file, scale=scale).values["statistic"], expected)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("gene\tp\n2-Mar\t0.1\n1-Sep\t0.9\nMarch1\t0.5\n", "other files: 2-Mar, 1-Sep. Restore"),
        ("gene\tFDR\na\t0.1\nb\t0.9\n", "no raw p-values"),
    ],
)
def test_warnings(write, caplog, content, warning):
    read_statistics(write("r.txt", content))
    assert warning in caplog.text


def test_repeated_genes(write, caplog):
    rows = [
        "ENSG00000000001.1\t0.1",
        "ENSG00000000001.2\t0.9",
        "b\t0.5",
        "b\t0.5",
        "AC004556.1\t1",
        "AC004556.2\t1",
    ]
    table = read_statistics(write("r.txt", "\n".join(["gene\tp", *rows])))
    assert table.values.index.tolist() == ["b", "AC004556.1", "AC004556.2"]
    assert "left out: ENSG00000000001" in caplog.text


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("gene\tx\ty\na\t1\t2\n", None, "can't tell which column"),
        ("gene\tpvalue\na\t0.1\n", "pvalu", "Did you mean 'pvalue'"),
        ("gene\tp\na\t0.1\nb\t3\n", None, "line 3, column 'p': 3 can't be a p-value"),
        ("gene\tp\tlogFC\na\tNA\t1\n", None, "has no values"),
        ("gene\trank\na\t1\nb\t2\n", None, "best or the worst"),
        ("gene\tFold Change (T/C)\na\t0.1\nb\t3\n", None, "plain ratios"),
        ("gene\tratio\na\t0.1\nb\t3\n", None, "plain ratios"),
        ("logFC\tp\n0.5\t0.1\n1.5\t0.2\n", None, "line 2, column 'logFC'.*headed gene_id"),
        ("gene\tp\n" + "".join(f"g{i // 2}\t0.{i}1\n" for i in range(99)), None, "one row a gene"),
    ],
)
def test_refusals(write, content, column, message):
    with pytest.raises(InputError, match=f"r.txt.*{message}"):
        read_statistics(write("r.txt", content), column)


@pytest.mark.parametrize("column", RESULTS)
def test_fuzz_statistics(tmp_path, column):
    tables = list(fuzz(RESULTS[column].encode(), tmp_path / "fuzzed.txt", read_statistics))
    assert tables
    assert all(table.values.index.is_unique for table in tables)


@pytest.mark.parametrize(
    "content",
    [
        ",locus,p\n1,a,0.1\n7,b,0.2\n4,c,0.9\n",
        "X,locus,p\n1,a,0.1\n2,b,0.2\n3,c,0.9\n",
        "id,gene_name,p\n1,a,0.1\n2,b,0.2\n3,c,0.9\n",
        "gene,entrez,p\na,NA,0.1\nb,NA,0.2\nc,12,0.9\n",
        "seqnames,symbol,p\nchr1,a,0.1\nchr1,b,0.2\nchr1,c,0.9\n",
        ",names,logfoldchanges,pvals\n0,a,1,0.1\n1,b,1,0.2\n2,c,1,0.9\n",
        '"logFC" "p"\n"a" 1,5 0,1\n"b" 1,5 0,2\n"c" 1,5 0,9\n',
    ],
)
def test_genes_are_told_from_row_numbers_and_other_columns(write, content):
    assert read_statistics(write("r.txt", content)).values.index.tolist() == ["a", "b", "c"]
