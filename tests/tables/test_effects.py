import numpy as np
import pandas as pd
import pytest

from ssa import InputError
from ssa.stops import accepting
from ssa.tables.statistics import read_statistics
from ssa.tables.table import Table

RNG = np.random.default_rng(0)
Z, P = RNG.normal(size=300), RNG.random(300)


def read(column=None, effect="", scale="auto", **columns):
    frame = pd.DataFrame({"gene": [f"g{i}" for i in range(300)]} | columns)
    return read_statistics(Table.from_frame(frame, "t"), column, scale, effect)


@pytest.mark.parametrize(
    ("header", "column", "effect"),
    [
        ("logFC PValue logFC.1 PValue.1", "PValue.1", "logFC.1"),
        ("logFC PValue logFC.1 PValue.1", "PValue", "logFC"),
        ("rna_log2FC rna_pvalue chip_log2FC chip_pvalue", "chip_pvalue", "chip_log2FC"),
        ("rnaLogFC rnaPValue chipLogFC chipPValue", "rnaPValue", "rnaLogFC"),
        ("T_logFC T_pvalue B_logFC B_pvalue", "T_pvalue", "T_logFC"),
        ("logFC.x FDR.x logFC.y FDR.y", "FDR.y", "logFC.y"),
        ("Coef.a Coef.b t.a t.b P.value.a P.value.b", "P.value.b", "Coef.b"),
        ("log2FoldChange_shrunk log2FoldChange lfcSE pvalue", "pvalue", "log2FoldChange"),
        ("rna_logFC p.value", "p.value", ""),
        ("log2FoldChange chip_pvalue", "chip_pvalue", ""),
        ("logFC PValue logFC.1 P.Value", "P.Value", ""),
        ("PValue best.logFC rep.logFC", "PValue", "rep.logFC"),
        ("log2FoldChange pvalue logFC PValue", "PValue", "logFC"),
        ("log2FoldChange pvalue Fold FDR", "FDR", "Fold"),
        ("log2FoldChange padj stat", "stat", "log2FoldChange"),
        ("logFC PValue chip_z", "chip_z", "chip_z"),
        ("z p", "p", "z"),
        ("logFC PValue PValue2", "PValue2", ""),
        ("log2FoldChange pvalue p.value", "p.value", ""),
        ("log2FoldChange pvalue chip_FDR", "chip_FDR", ""),
        ("rna_logFC chip_pvalue", "chip_pvalue", ""),
        ("logFC.a logFC.b F PValue", "PValue", ""),
        ("rna_z rna_pvalue chip_pvalue", "chip_pvalue", ""),
        ("abs_logFC logFC_se pvalue", "pvalue", ""),
    ],
)
def test_the_effect_belongs_to_the_statistic(header, column, effect):
    columns = {
        name: np.roll(
            P if any(s in name.lower() for s in ("val", "fdr", "_p", "padj")) or name == "p" else Z,
            k,
        )
        for k, name in enumerate(header.split())
    }
    np.testing.assert_array_equal(
        read(column, **columns).values["effect"], columns.get(effect, np.nan)
    )


@pytest.mark.parametrize(
    ("name", "values", "signed", "factor"),
    [
        ("log10_pvalue", np.log10(P), False, 1),
        ("lnP", np.log(P), False, np.log10(np.e)),
        ("signed_log10p", np.log10(P) * np.sign(Z), True, 1),
        ("z", -np.abs(Z), True, 1),
    ],
)
def test_only_a_signed_quantity_gives_the_direction(name, values, signed, factor):
    found = read(**{name: values}).values
    np.testing.assert_array_equal(found["effect"], values if signed else np.nan)
    np.testing.assert_array_equal(found["statistic"], np.abs(values) * factor)


def test_a_statistic_of_any_name_has_the_effect_of_the_test_that_it_follows():
    columns = {"logFC": Z, "PValue": P, "derived": 9 - 9 * P, "unrelated": 9 * P[::-1]}
    np.testing.assert_array_equal(read("derived", **columns).values["effect"], Z)
    assert read("unrelated", **columns).values["effect"].isna().all()


@pytest.mark.parametrize(("effect", "p"), [("shrunk_logFC", "pvalue"), ("logFC", "wilcox_p")])
def test_where_the_names_leave_it_open_the_effect_must_grow_with_significance(effect, p):
    np.testing.assert_array_equal(read(p, **{effect: Z, p: np.exp(-Z * Z)}).values["effect"], Z)


def test_a_likelihood_ratio_just_below_zero_has_no_sign():
    for column in ("pval", "test_stat"):
        assert read(column, pval=P, test_stat=Z * Z - 0.001).values["effect"].isna().all()


def test_an_effect_that_is_never_negative_must_be_named(caplog):
    assert read(logFC=2**Z, Fold=2**Z, p=P).values["effect"].isna().all()
    assert "'logFC' is never negative" in caplog.text
    np.testing.assert_array_equal(read(effect="logFC", logFC=2**Z, p=P).values["effect"], 2**Z)
    with pytest.raises(InputError, match="plain ratios"):
        read(effect="Fold", Fold=2**Z, p=P)


@pytest.mark.parametrize("name", ["logFC", "Fold"])
def test_a_bad_cell_among_the_effects_is_named(name):
    with pytest.raises(InputError, match=f"line 1, column '{name}': 'ca. 2' is not a number"):
        read(p=P, **{name: ["ca. 2", *Z[1:]]})


def test_a_spreadsheets_negative_differences_are_not_passed_over():
    with pytest.raises(InputError, match=r"column 'Difference': '\(2.5\)' is not a number"):
        read(p=P, Difference=["(2.5)", *np.abs(Z[1:])])


def test_columns_by_number(write):
    path = write("t.tsv", "a\t\t9\t-2\t0.01\nb\t\t9\t1\t1\n")
    found = read_statistics(path, "5", "p_value", "4").values
    assert found.to_numpy().tolist() == [[-2, 2, 0.01], [1, 0, 1]]
    with pytest.raises(InputError, match="'column 5' lies between 0 and 1"):
        read_statistics(path, "5")
    rows = "".join(f"g{k}\t1\t{p}\n" for k, p in enumerate(np.linspace(0, 1, 200) ** 2))
    assert read_statistics(write("p.tsv", rows), "3").p_values == "raw"
    with pytest.raises(InputError, match="from 1 to 5"):
        read_statistics(path, "6")


FILLER = np.arange(300) < 100


@pytest.mark.parametrize(
    ("column", "columns", "tested"),
    [
        (None, {"status": np.where(FILLER, "NOTEST", "OK"), "p": P}, 200),
        (None, {"status": np.where(FILLER, "up", "down"), "p": P}, 300),
        (None, {"logFC": np.where(FILLER, 0, Z), "p": np.where(FILLER, 1, P)}, 200),
        (None, {"logFC": np.where(FILLER, np.nan, Z), "p": np.where(FILLER, 1, P)}, 200),
        (None, {"logFC": Z, "p": np.where(FILLER, 1, P)}, 300),
        (None, {"p": np.where(FILLER, 1, P)}, 200),
        (None, {"p": P.round(1)}, 300),
        (None, {"padj": np.where(FILLER, 1, P)}, 300),
        (None, {"z": np.where(FILLER, 0, Z)}, 300),
        (None, {"stat": Z * ~FILLER, "logFC": Z * ~FILLER / 2}, 200),
        ("z", {"z": np.where(FILLER, 0, Z), "p": np.where(FILLER, 1, P)}, 200),
    ],
)
def test_untested_rows(column, columns, tested):
    assert read(column, **columns).values["statistic"].count() == tested


@pytest.mark.parametrize(
    ("column", "columns", "sign"),
    [
        (None, {"p": P / 20}, "no p-value above 0.05"),
        (None, {"p": np.where(FILLER, P / 20, 1), "logFC": Z * FILLER}, "no p-value above"),
        ("stat", {"stat": np.abs(Z), "padj": P / 10}, "no p-value above 0.1"),
        (None, {"-log10(p)": 2 + P}, "no p-value above 0.0099"),
        (None, {"z": Z + 2 * np.sign(Z)}, "no 'z' between"),
        (None, {"p": P, "logFC": Z + np.sign(Z)}, "no effect between -1 and 1"),
        (None, {"lnP": np.log(P)}, ""),
        (None, {"p": P, "logFC": Z, "z": Z, "padj": P}, ""),
    ],
)
def test_a_selection_of_genes_is_recognised(caplog, column, columns, sign):
    with accepting(["selected_genes"]):
        read(column, **columns)
    assert sign in caplog.text
    assert ("[selected_genes]" in caplog.text) == bool(sign)


@pytest.mark.parametrize(
    ("header", "base"),
    [
        *(
            (name, 2)
            for name in ("logFC", "log2FoldChange", "avg_log2FC", "rna_logFC", "log2 ratio")
        ),
        *((name, np.e) for name in ("avg_logFC", "lnFC")),
        ("log10FC", 10),
        *((name, None) for name in ("log_ratio", "logFoldChange", "beta", "b", "Fold", "z")),
        *((name, None) for name in ("logFC_log10", "logFC (ln)", "log2FC/SE", "log2FC_zscore")),
    ],
)
def test_an_effect_is_put_in_log2_only_if_its_base_is_known(header, base):
    assert read(effect=header, **{header: Z, "pval": P}).to_log2 == (base and np.log2(base))


def test_the_effects_of_sleuth_and_diffbind_are_logarithms():
    assert read(b=Z, se_b=P, pval=P).to_log2 == pytest.approx(1 / np.log(2))
    assert read(**{"Conc": P, "Fold": Z, "p.value": P}).to_log2 == 1
