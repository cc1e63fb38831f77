"""Two traits' gene-level GWAS, from the tables to the loci and the words."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, norm

import ssa
from ssa.cli import main
from tests.messages import mentions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GENES = np.array([f"SIMG{k:04d}" for k in range(1200)])
CHROMOSOMES = np.repeat([1, 6, 22], 400)
STARTS = np.tile(100_000 * np.arange(1, 401), 3)
# A run of neighbours; two genes 0.9 Mb apart; one 1.1 Mb past those; the MHC's two ends; one more.
LOCI = [list(range(10, 25)), [100, 109], [120], [655, 730], [1100]]
SHARED = [gene for locus in LOCI for gene in locus]
STRONGEST = 17


def trait(seed, shift=0):
    """A simulated table of MAGMA's. Only the shared genes have p-values under 0.01."""
    p = np.random.default_rng(seed).uniform(0.01, 1, len(GENES))
    p[SHARED], p[STRONGEST] = 1e-9, 1e-20
    places = {"CHR": CHROMOSOMES, "START": STARTS + shift, "STOP": STARTS + shift + 1000}
    return pd.DataFrame({"GENE": GENES, **places, "ZSTAT": norm.isf(p), "P": p})


def twas(seed):
    table = trait(seed)
    return pd.DataFrame(
        {"gene": GENES, "zscore": norm.isf(table["P"] / 2), "pvalue": table["P"], "n_snps_used": 3}
    )


def loci_of(genes):
    loci = genes[genes["discovered"]].groupby("locus_number")["gene_id"]
    return sorted(sorted(int(gene[4:]) for gene in locus) for _, locus in loci)


def study(tables, **settings):
    assays = {name: {"kind": "table", "file": table} for name, table in tables.items()}
    return ssa.run({"assays": assays, "alpha": 0.05, **settings})


def test_linked_genes_are_one_locus_and_the_answer_leads_with_the_loci():
    genes = ssa.analyse({"a": trait(1), "b": trait(2)})
    assert loci_of(genes) == LOCI
    assert genes.attrs["separate_loci"] == 5 and genes.attrs["answer"].startswith("5 loci, with 21")
    assert mentions(genes.attrs["answer"], "genes, not of loci", "causal variant")
    assert set(genes.query("genes_in_locus == 15")["best_in_locus"]) == {GENES[STRONGEST]}
    assert not mentions(genes.attrs["warnings"], "replicates")


def test_groups_have_their_own_loci(write):
    files = [write(f"{seed}.genes.out", trait(seed).to_csv(index=False)) for seed in range(4)]
    sheet = pd.DataFrame({"assay": list("abab"), "sex": list("ffmm"), "file": map(str, files)})
    assays = {name: {"kind": "table"} for name in "ab"}
    result = ssa.run({"assays": assays, "samples": sheet, "group_by": ["sex"]})
    assert result.summary["separate_loci"].tolist() == [5, 5]
    assert str(result).startswith("10 loci") and mentions(str(result), "42 discoveries of 21 genes")


def test_two_builds_are_not_mixed():
    """In the other build, genes 100 and 109 lie where 120 does in the first."""
    first = trait(1).drop(index=[100, 109])
    tables = {"a": first, "b": trait(2, 1_500_000), "c": trait(3, 1_500_000)}
    genes = ssa.analyse(tables, at_least=2, alpha=0.05).set_index("gene_id", drop=False)
    assert [100, 109] in loci_of(genes) and [120] in loci_of(genes)
    assert genes.loc[GENES[120], "gene_start"] == STARTS[120]
    assert genes.loc[GENES[100], "gene_start"] is pd.NA


def test_a_table_without_positions_takes_the_annotation_s_or_says_that_it_has_no_loci():
    tables = {"a": twas(1), "b": twas(2)}
    places = {"chr": [f"chr{k}" for k in CHROMOSOMES], "start": STARTS, "end": STARTS + 1000}
    annotation = pd.DataFrame({"gene_id": GENES, **places})
    assert loci_of(ssa.analyse(tables, annotation=annotation)) == LOCI
    genes = ssa.analyse(tables)
    assert "locus_number" not in genes
    assert mentions(genes.attrs["warnings"], "loci can't be counted", "annotation")


def test_neighbours_in_tables_of_expression_are_separate_unless_they_overlap():
    tables = {
        name: trait(seed).rename(columns={"ZSTAT": "logFC", "P": "PValue"})
        for seed, name in enumerate("ab")
    }
    rng = np.random.default_rng(0)
    for table in tables.values():
        table["logFC"] = norm.isf(table["PValue"] / 2) * rng.choice([1, -1], len(table))
        table.loc[10, "STOP"] = STARTS[11] + 1
    genes = ssa.analyse(tables)
    assert loci_of(genes) == [[10, 11], *([gene] for gene in SHARED[2:])]
    assert "21 of the 1,200 tested genes respond" in genes.attrs["answer"]
    assert "loci" not in genes.attrs["answer"]


def test_z_scores_take_the_bound_and_the_q_values_that_their_p_values_would():
    rng = np.random.default_rng(0)
    scores = rng.normal(size=(2, len(GENES))) + 5 * np.isin(np.arange(len(GENES)), SHARED)
    tables = {k: pd.DataFrame({"gene": GENES, "z": z}) for k, z in zip("ab", scores, strict=True)}
    with_p = {k: table.assign(p=2 * norm.sf(table["z"].abs())) for k, table in tables.items()}
    genes, expected = ssa.analyse(tables), ssa.analyse(with_p)
    assert genes.attrs["bound"] == "calibrated" and genes["discovered"].sum() >= 15
    np.testing.assert_allclose(genes["q_value"], expected["q_value"])


def test_enrichment_counts_a_locus_once_on_the_list_and_in_the_background(write):
    sets = {"one_locus": LOCI[0], "clustered": [*range(5, 45), 100], "spread": [12, 100, 120, 1100]}
    lines = ["\t".join([name, "simulated", *GENES[genes]]) for name, genes in sets.items()]
    file = write("sets.gmt", "\n".join(lines))
    table = study({"a": trait(1), "b": trait(2)}, gene_sets=str(file)).enrichment
    table = table.set_index("gene_set")
    assert table["enriched"]["spread"] and table["p_value"]["one_locus"] == 1
    assert table["overlap_loci"].to_dict() == {"spread": 4, "clustered": 2, "one_locus": 1}

    def by_sliding(name, hits):
        in_set = np.isin(np.arange(len(GENES)), sets[name])
        moved = [np.any([np.roll(in_set, -k) for k in locus], axis=0) for locus in LOCI]
        return binom.sf(hits - 1, len(LOCI), np.mean(moved))

    assert table["p_value"]["spread"] == pytest.approx(by_sliding("spread", 4))
    # For neighbours it is a bound, but far below what as many scattered genes would get.
    scattered = binom.sf(
        1, len(LOCI), len(sets["clustered"]) * len(SHARED) / len(LOCI) / len(GENES)
    )
    assert by_sliding("clustered", 2) <= table["p_value"]["clustered"] < scattered / 2


def test_the_figure_puts_the_discoveries_in_the_genome_s_order():
    tables = {"a": trait(1), "b": trait(2).assign(P=lambda table: table["P"] ** 1.1)}
    panels = study(tables).figure("genome").axes
    for axes, table in zip(panels, tables.values(), strict=True):
        x, y = np.asarray(axes.collections[0].get_offsets()).T
        np.testing.assert_allclose(y[np.argsort(x)], -np.log10(table["P"][SHARED]))
        names = {text.get_text() for text in axes.texts}
        assert len(names) == 5 and GENES[STRONGEST] in names
    assert [label.get_text() for label in panels[-1].get_xticklabels()] == ["1", "6", "22"]


def test_the_command_names_assays_without_genes_and_ends_with_the_loci(tmp_path, capsys):
    files = [tmp_path / "first.genes.out.gz", tmp_path / "second.genes.out"]
    for seed, file in enumerate(files):
        trait(seed).to_csv(file, sep=" ", index=False)
    assert main(["discover", *map(str, files)]) == 0
    table, said = capsys.readouterr()
    assert {"first_rank", "second_rank"} <= set(table.splitlines()[0].split())
    assert said.splitlines()[-1].startswith("5 loci")
    assert mentions(said, f"{GENES[STRONGEST]} (chr1:1.1-2.5 Mb, 15 genes)")


@pytest.mark.slow
def test_the_report_has_no_words_of_expression(tmp_path):
    study({"a": trait(1), "b": trait(2), "c": trait(3)}, at_least=2).write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    text = re.sub(r"(?s)<(style|script)\b.*?</\1>|<[^>]*>", " ", page)
    assert mentions(text, "5 loci", "groups/all/genome.pdf")
    for shown in (text, (tmp_path / "answer.txt").read_text()):
        assert not re.findall(r"respon\w+|replicates|\breads\b|fold change", shown)


@pytest.mark.slow
def test_alzheimer_s_and_coronary_disease_share_the_locus_of_apoe(data):
    names = ["alzheimers_2019", "coronary"]
    result = study(
        {name: str(data / f"gwas_genes/{name}.genes.out.gz") for name in names}, alpha=0.1
    )
    genes = result.discoveries.set_index("gene_id")
    assert genes.loc["348", "locus_number"] == 1 and genes.loc["348", "genes_in_locus"] >= 6
    assert result.summary["separate_loci"][0] < len(genes) / 2
