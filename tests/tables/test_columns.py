"""Which of a simulated table's columns are taken for its test, and which rows for results."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ssa import InputError
from ssa.stops import accepting
from ssa.tables.peaks import reading_of
from ssa.tables.places import keyed_by_site
from ssa.tables.statistics import read_statistics
from ssa.tables.table import Table
from tests.messages import mentions, naming

RNG = np.random.default_rng(0)
Z = RNG.normal(size=300) + 4 * (np.arange(300) < 30)
P, OTHER_P = 2 * stats.norm.sf(np.abs(Z)), RNG.random(300)
Q, LOGGED = stats.false_discovery_control(P), -np.log10(P)
GENES = [f"g{i}" for i in range(300)]
IDENTIFIED = {"Peptides": RNG.integers(1, 9, 300), "Q-value": OTHER_P / 100}


def table_of(columns):
    return Table.from_frame(pd.DataFrame({"gene": GENES} | columns), "t")


def read(columns, column=None, scale="auto"):
    return read_statistics(table_of(columns), column, scale)


def assert_is_the_test(found):
    assert found.p_values == "raw"
    np.testing.assert_allclose(found.values[["statistic", "effect"]].T, [LOGGED, Z])


@pytest.mark.parametrize(
    ("header", "values"),
    [
        *((name, LOGGED) for name in ("-log10(p)", "negLog10P", "mlog10p", "pvallog10", "logP")),
        *((name, LOGGED) for name in ("X.log10.p.value.", "P-value (-log10)", "\u2212lg(P)")),
        ("log10_pvalue", -LOGGED),
        ("signed_log10p", LOGGED * np.sign(Z)),
        ("lnP", np.log(P)),
        ("-log2(p)", -np.log2(P)),
        ("-10*log10(p)", 10 * LOGGED),
        *((name, P) for name in ("LN_pvalue", "logrank_p", "logFC_pvalue")),
    ],
)
def test_p_values_in_any_spelling(caplog, header, values):
    assert_is_the_test(read({"logFC": Z, header: values}))
    assert "WARNING" not in caplog.text


def test_logarithms_of_unknown_base_err_towards_fewer_genes(caplog):
    assert_is_the_test(read({"logFC": Z, "-log(p)": -np.log(P)}))
    assert mentions(caplog.messages, "'-log(p)'", "base", "`scale: log_p_value`")


@pytest.mark.parametrize("header", ["-log(p)", "evidence", "pvalue"])
def test_the_scale_says_that_a_column_is_logged(caplog, header):
    assert_is_the_test(read({"logFC": Z, header: LOGGED}, header, "log_p_value"))
    assert "WARNING" not in caplog.text


def test_plain_p_values_under_a_logged_header_stop_the_run():
    with pytest.raises(InputError, match="p_value or to log_p_value"):
        read({"log_pvalue": P})


def test_logged_adjusted_p_values_are_adjusted():
    assert read({"logFC": Z, "-log10(FDR)": -np.log10(Q)}).p_values == "adjusted"


@pytest.mark.parametrize(
    "columns",
    [
        IDENTIFIED
        | {"Student's T-test Difference KO_WT": Z, "-Log Student's T-test p-value KO_WT": LOGGED},
        IDENTIFIED | {"KO_vs_WT_diff": Z, "KO_vs_WT_p.val": P, "KO_vs_WT_p.adj": Q},
        {"PG.Pvalue": OTHER_P / 100, "logFC": Z, "KO_p": P},
        {
            "Exp. q-value: Combined": OTHER_P / 100,
            "Abundance Ratio (log2): (KO) / (WT)": Z,
            "Abundance Ratio P-Value: (KO) / (WT)": P,
        },
    ],
    ids=["Perseus", "DEP", "Spectronaut", "Proteome Discoverer"],
)
def test_a_search_engines_confidence_is_passed_over(caplog, columns):
    assert_is_the_test(read(columns))
    assert "WARNING" not in caplog.text


def test_a_search_engines_confidence_is_no_test():
    with pytest.raises(InputError, match=naming("'Q-value'", "search engine", "`column`")):
        read(IDENTIFIED | {"logFC": Z})
    with pytest.raises(InputError, match=naming("'Q-value'", "search engine", "your own test")):
        read(IDENTIFIED, "Q-value")
    assert read(IDENTIFIED | {"Q-value": Q}).label == "-log10(Q-value)"


@pytest.mark.parametrize(
    ("columns", "listed"),
    [
        ({"a_pvalue": P, "b_pvalue": OTHER_P}, "several p-values: a_pvalue, b_pvalue"),
        ({"chance": P}, "numbers in chance, s0, "),
    ],
)
def test_the_likeliest_columns_are_listed_first(columns, listed):
    with pytest.raises(InputError, match=listed):
        read({f"s{i}": Z + 20 for i in range(30)} | columns)


UNMEASURED = np.arange(300) >= 297


@pytest.mark.parametrize(
    ("effects", "tested"),
    [(Z * ~UNMEASURED, 297), (np.where(UNMEASURED, np.nan, Z), 297), (Z, 300)],
    ids=["zero", "empty", "real"],
)
def test_p_is_zero_only_with_an_effect(effects, tested):
    assert read({"logFC": effects, "p": P * ~UNMEASURED}).values["statistic"].count() == tested


STARTS = 1000 * np.arange(1, 301)
POSITIONS = {"chr": "chr1", "start": STARTS, "end": STARTS + 500}


@pytest.mark.parametrize(
    ("symbols", "reading"),
    [(["g1", *GENES[1:]], "genes"), (GENES[:100] * 3, "peaks by column")],
    ids=["one repeat", "many"],
)
def test_a_named_gene_column_makes_peaks_only_if_many_genes_repeat(symbols, reading):
    table = table_of({"symbol": symbols, "p": P}).keyed_by("symbol")
    assert reading_of(table, None, asked=False) == reading


def test_genes_with_ids_and_positions_are_not_peaks_though_symbols_repeat():
    columns = {"gene": GENES[:100] * 3, "ensembl": [f"ENSG9{i:010}" for i in range(300)]}
    table = table_of(columns | POSITIONS).keyed_by("gene")
    assert reading_of(table, {"g1"}, asked=False) == "features"


def test_values_of_genes_with_their_loci_are_not_of_regions():
    loci = [f"chr1:{start}-{start + 500}" for start in STARTS]
    assert keyed_by_site(table_of({"locus": loci, "a": Z})) is None


@pytest.mark.parametrize(
    ("columns", "label"),
    [
        ({"padj": Q.round(1), "batch_pvalue": OTHER_P}, "-log10(padj)"),
        ({"padj": Q.round(1), "KO_pvalue": P}, "-log10(KO_pvalue)"),
        ({"t": Z, "logP": 3 * OTHER_P}, "|t|"),
    ],
)
def test_another_test_s_p_values_displace_nothing(columns, label):
    with accepting(["columns"]):
        assert read({"logFC": Z} | columns).label == label
