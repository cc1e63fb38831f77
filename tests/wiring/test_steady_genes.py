"""`steady_genes` normalises each kind of assay. In the simulated study, 40% of the genes rise."""

import subprocess
from functools import cache

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.output import read_tsv
from tests.checks.specimens import GENES, methods_of, sheet, simulated
from tests.messages import mentions, sentences
from tests.workflow.running import run, write_config

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TABLES, RISING, STEADY = simulated(400, 0, shared=0), GENES[:400], GENES[-60:]
SAMPLES = pd.concat([sheet().assign(assay=name) for name in TABLES], ignore_index=True)
KINDS = {
    "expression": lambda table: {"kind": "expression", "counts": table},
    "ratio": lambda table: {"kind": "windows", "counts": table},
    "scaled": lambda table: {"kind": "windows", "counts": table, "statistic": "scaled_ratio"},
    "continuous": lambda table: {
        "kind": "continuous",
        "values": np.log2(table / table.sum() * 1e6),
    },
}


def study(steady, kind="expression", tables=TABLES, rna=None, **settings):
    assays = {name: KINDS[kind](table) | {"steady_genes": steady} for name, table in tables.items()}
    assays["rna"] |= rna or {}
    return ssa.run({"samples": SAMPLES, "assays": assays, "shuffles": 0, **settings})


def listed(names):
    return pd.DataFrame({"gene": names})


@cache
def steadied(kind):
    return study(listed(STEADY), kind)


def tilt(found, assay="rna"):
    """The mean effect of the genes that neither change nor are listed."""
    return found.genes().set_index("gene_id").loc[GENES[400:-60], f"{assay}_effect"].mean()


@pytest.mark.settings("assays.steady_genes")
@pytest.mark.parametrize("kind", KINDS)
def test_unchanged_genes_stay_unchanged(kind):
    plain = study(None, kind, accept=["normalization"])
    assert tilt(plain) < -0.1
    assert abs(tilt(steadied(kind))) < 0.05
    assert abs(tilt(study(None, kind))) < 0.05
    assert "lopsided" in str(plain.warnings)
    assert "lopsided" not in str(steadied(kind).warnings)
    assert mentions(sentences(methods_of(steadied(kind))), "normalisation used only", "60 genes")


def test_the_false_discoveries_go():
    def false_share(steady, **settings):
        found = study(steady, bound="calibrated", shuffles=19, alpha=0.1, **settings).discoveries
        assert found["gene_id"].isin(RISING).sum() > 350
        return 1 - found["gene_id"].isin(RISING).mean()

    assert false_share(None, accept=["normalization"]) > 0.2
    assert false_share(listed(STEADY)) < 0.12


@pytest.mark.tools("Rscript")
def test_the_factors_are_edger_s(tmp_path):
    counts = TABLES["rna"]
    counts.to_csv(tmp_path / "counts.csv")
    script = (
        'y <- read.csv("counts.csv", row.names = 1); '
        "cat(format(edgeR::calcNormFactors(as.matrix(tail(y, 60)), colSums(y)), digits = 15))"
    )
    printed = subprocess.check_output(["Rscript", "-e", script], cwd=tmp_path, text=True)
    found = differential_expression(counts, np.arange(8) < 4, steady=counts.index.isin(STEADY))
    np.testing.assert_allclose(found.norm_factors, np.array(printed.split(), float), rtol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(STEADY),
        "\ufeff# spike-ins\r\nGene name\r\n" + "\r\n".join(STEADY).upper() + "\r\nAbsent\r\n",
        ", ".join(STEADY),
        "row\tID\tamount\n" + "".join(f"{k}\t{gene}\t7.5\n" for k, gene in enumerate(STEADY)),
    ],
    ids=["plain", "windows", "one line", "table"],
)
def test_the_list_is_read_however_it_was_saved(write, text):
    found = study(write("steady.txt", text), "ratio")
    assert tilt(found) == tilt(steadied("ratio"))


def test_it_may_name_symbols_or_the_genes_of_features():
    expected = tilt(steadied("expression"))
    ids = [f"ENSG{k:011d}" for k in range(len(GENES))]
    by_id = {name: table.set_axis(ids) for name, table in TABLES.items()}
    names = pd.DataFrame({"gene_id": ids, "symbol": GENES})
    found = study(listed(STEADY), tables=by_id, reference={"annotation": names})
    effects = found.genes().set_index("symbol")["rna_effect"]
    assert effects[GENES[400:-60]].mean() == pytest.approx(expected)

    probes = [f"probe{k}" for k in range(len(GENES))]
    features = pd.DataFrame({"probe": probes, "gene": GENES})
    rna = {"counts": TABLES["rna"].set_axis(probes), "features": features}
    assert tilt(study(listed(STEADY), rna=rna)) == pytest.approx(expected)


def test_row_numbers_are_not_taken_for_entrez_ids(write):
    numbered = {
        name: table.rename(index=lambda g: str(int(g[3:]))) for name, table in TABLES.items()
    }
    numbered = {name: table.rename_axis("entrez_id") for name, table in numbered.items()}
    with pytest.raises(ssa.InputError, match=r"none of its names \(symbol, Actb, Tbp\)"):
        study(write("steady.csv", "row,symbol\n1,Actb\n2,Tbp\n"), tables=numbered)


def test_steady_rows_that_were_never_detected_are_passed_over():
    values = np.log2(TABLES["rna"] + 1) + np.repeat([0.6, 0], 4)
    values.loc[STEADY[:40]] = 0
    found = study(listed(STEADY), "continuous", rna={"values": values})
    assert abs(tilt(found)) < 0.1
    assert mentions(sentences(methods_of(found)), "rna, the normalisation", "20 genes")


def test_lists_that_can_t_help_get_a_warning():
    assert "Only 3 of the rows in `steady_genes`" in str(study(listed(STEADY[:3])).warnings)
    assert "names nearly every row" in str(study(listed(GENES)).warnings)


@pytest.mark.parametrize(
    ("kind", "rna", "message"),
    [
        ("expression", {"steady_genes": listed(["ERCC-1"])}, r"none of its names \(gene, ERCC-1\)"),
        ("expression", {"steady_genes": "absent.txt"}, "steady_genes`: there is no file"),
        ("expression", {"counts": TABLES["rna"].mul(~TABLES["rna"].index.isin(STEADY), axis=0)},
         "assay rna.*60 rows in `steady_genes`.*enough reads"),
        ("expression", {"counts": TABLES["rna"].assign(c2=lambda t: t["c2"][:-60]).fillna(0)},
         "assay rna.*no reads.*`steady_genes`: number 6"),
        ("ratio", {"normalize": "library"}, "and also `normalize: library`. Remove one"),
        ("continuous", {"normalize": "none"}, "and also `normalize: none`. Remove one"),
        ("continuous", {"values": np.log2(TABLES["rna"]).assign(c2=lambda t: t["c2"][:-60])},
         "was detected in c2"),
    ],
)  # fmt: skip
def test_mistakes_are_refused(kind, rna, message):
    with pytest.raises(ssa.InputError, match=message):
        study(listed(STEADY), kind, rna=rna)


@pytest.mark.slow
def test_the_workflow_uses_the_file_and_follows_a_change_in_it(tmp_path):
    SAMPLES.to_csv(tmp_path / "samples.csv", index=False)
    assays = {}
    for name, table in TABLES.items():
        table.to_csv(tmp_path / f"{name}.csv")
        assays[name] = {"kind": "expression", "counts": f"{name}.csv"}
    assays["rna"]["steady_genes"] = "steady.txt"
    config = write_config(tmp_path, samples="samples.csv", assays=assays, shuffles=0)
    for names in (STEADY, RISING):
        (tmp_path / "steady.txt").write_text("\n".join(names))
        run(config)
        genes = read_tsv(tmp_path / "results/study/groups/all/genes.tsv").set_index("gene_id")
        ours = genes.loc[GENES[400:-60], "rna_effect"].mean()
        assert ours == pytest.approx(tilt(study(listed(names))))


def test_removing_hidden_factors_keeps_the_steady_genes_steady():
    found = study(
        listed(STEADY), tables=simulated(650, 0, shared=0), bound="joint", hidden_factors=True
    )
    assert abs(found.genes().set_index("gene_id").loc[STEADY, "rna_effect"].mean()) < 0.05
    assert found.discoveries["gene_id"].isin(GENES[:650]).sum() > 600
