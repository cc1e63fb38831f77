"""The words for a result: whether to trust it, and why a gene is or isn't in it."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from ssa.checks.shuffle_check import ShuffleCheck
from ssa.messages import Messages
from ssa.methods.procedures import Method
from ssa.report.answer import count_text
from ssa.report.assay_sets import assay_sets
from ssa.report.design_words import direction_text
from ssa.report.findings import Findings
from ssa.report.markup import with_code
from ssa.report.reasons import reasons
from ssa.report.trust import trust
from ssa.study.samples import Group
from tests.messages import mentions
from tests.report.small_studies import analysed, of_tables

PAPER = Method(0.1, "product")


@pytest.mark.parametrize(
    ("verdicts", "settings", "expected", "words"),
    [
        ("passed passed", {}, "passed", "labels shuffled"),
        ("passed", {"bound": "calibrated"}, "passed", "not peer reviewed"),
        ("passed failed too_few", {}, "failed", "Don't quote.* in g1\\."),
        ("passed failed", {"reason": "chosen"}, "failed", "No gene is reported in g1\\."),
        ("passed", {"thresholds": "two"}, "failed", "two thresholds"),
        ("passed partial", {}, "unchecked", "partly checked in g1\\."),
        ("off partial", {}, "unchecked", "not checked(?!.* in g)"),
    ],
)
def test_the_worst_group_decides_the_verdict(verdicts, settings, expected, words):
    method = PAPER._replace(**settings)
    results = {
        Group((f"g{k}",), (f"g{k}",)): SimpleNamespace(
            is_gwas=False,
            check=ShuffleCheck(verdict),
            count=1,
            tested=9,
            method=method,
            nulls={},
            is_withheld=False,
        )
        for k, verdict in enumerate(verdicts.split())
    }
    study = SimpleNamespace(plan=SimpleNamespace(method=method))
    judged = trust(Findings(study, results, Messages(), ""))
    assert judged.verdict == expected
    assert re.search(words, judged.text)


def why(thresholds, direction="any", **columns):
    genes = pd.DataFrame(
        [
            (5, 5, 1, 2, 1, 1),
            (1 / 3, 1, 3, 3, 1, 1),
            (0.1, 0.5, 4, 4, -1, -1),
            (4, 9, 2, 1, 1, -1),
        ],
        columns=[f"{name}_{end}" for end in ("statistic", "rank", "effect") for name in "ab"],
    )
    genes["discovered"] = [bool(thresholds), False, False, False]
    result = SimpleNamespace(
        genes=genes.assign(**columns),
        scores=dict.fromkeys("ab"),
        method=PAPER._replace(direction=direction),
        is_withheld=False,
        decision=SimpleNamespace(thresholds=thresholds),
        needed=2,
        is_partial=False,
    )
    return reasons(result).tolist()


def test_a_gene_at_a_cutoff_is_not_too_weak():
    found, in_one, in_both, opposite = why([(1 / 3, 2)], "same")
    assert (found, in_one) == ("discovered", "under the cut-off in b")
    assert mentions(in_both, "cut-off", "a and b") and "same direction" in opposite


def test_an_assay_in_which_a_gene_is_significant_is_not_blamed():
    """Half the genes respond in rna, so one that is significant there can still rank low."""
    rng = np.random.default_rng(0)
    p_values = {"rna": rng.uniform(size=2000), "atac": rng.uniform(size=2000)}
    p_values["rna"][:1000], p_values["atac"][:30] = np.logspace(-12, -3, 1000), 1e-9
    ids = pd.Index([f"Sim{k}" for k in range(2000)], name="gene")
    tables = {name: pd.DataFrame({"logFC": 1, "PValue": p}, ids) for name, p in p_values.items()}
    (result,) = findings_of(tables, bound="joint").results.values()
    genes = result.genes.assign(why=reasons(result)).set_index("gene_id").loc[ids]
    adjusted = {name: false_discovery_control(p) for name, p in p_values.items()}
    for name, other in [("rna", "atac"), ("atac", "rna")]:
        expected = (adjusted[name] >= adjusted[other]) & (adjusted[name] > result.method.alpha)
        is_blamed = genes["why"].str.contains(name)
        assert is_blamed.tolist() == (expected & ~genes["discovered"]).tolist()
    ranks_lower_in_rna = (genes["rna_rank"] > genes["atac_rank"]) & ~genes["discovered"]
    assert (ranks_lower_in_rna & (adjusted["rna"] < 0.01)).sum() > 50


def test_with_no_discoveries_a_gene_s_weakest_assay_is_named():
    first, last = why([])[::3]
    assert "lowest in b" in first and "lowest in a" in last


def test_a_missing_effect_is_not_called_the_wrong_direction():
    assert "no direction in b" in why([(1, 1)], "same", b_effect=[1, 1, 1, None])[3]


@pytest.mark.parametrize(
    ("settings", "verdict", "ending"),
    [
        ({}, "passed", " at an FDR of 0.1"),
        ({"direction": "same"}, "passed", " in the same direction at an FDR of 0.1"),
        (
            {"thresholds": "two"},
            "passed",
            " at an FDR of 0.1, which is often exceeded with two thresholds",
        ),
        ({}, "failed", " at an FDR of 0.1, which failed its check"),
    ],
)
def test_a_figure_s_title_carries_the_list_s_caveats(settings, verdict, ending):
    result = SimpleNamespace(
        count=3, tested=1500, method=PAPER._replace(**settings), check=ShuffleCheck(verdict)
    )
    result.is_partial = result.has_linkage = result.is_withheld = False
    assert count_text(result) == f"3 of 1,500 genes{ending}"


def test_a_withheld_list_is_not_called_empty():
    assert count_text(SimpleNamespace(is_withheld=True)).startswith("No gene is reported")


def test_a_message_s_backticks_become_code_and_the_rest_stays_text():
    expected = "Raise <code>alpha</code> for &lt;b&gt; in <code>&lt;i&gt;</code>, or a`b."
    assert with_code("Raise `alpha` for <b> in `<i>`, or a`b.") == expected


def finished_table(seed, **columns):
    """Its first 40 genes respond."""
    p_values = np.random.default_rng(seed).uniform(size=500)
    p_values[:40] *= 1e-8
    genes = {"gene": [f"Sim{k}" for k in range(500)], "logFC": 1.0, "PValue": p_values}
    return pd.DataFrame(genes | columns)


def findings_of(tables, **settings):
    return analysed(of_tables(tables, **settings))


def test_rows_that_were_merged_are_not_counted_as_lacking():
    ids = [f"ENSSIMG{k:011}" for k in range(500)]
    symbols = [f"Sim{k}" for k in [*range(495), 0, 0, 1, 998, 999]]
    with_twins = finished_table(0, gene=ids, symbol=symbols)
    (result,) = findings_of({"a": with_twins, "b": finished_table(1)}).results.values()
    assert (result.tested, result.merged_in("a"), result.merged_in("b")) == (495, 3, 0)


def test_up_is_not_explained_where_no_gene_can_be_up():
    unsigned = finished_table(1).drop(columns="logFC")
    text = direction_text(findings_of({"a": finished_table(0), "b": unsigned}))
    assert text.startswith("In a, above zero means") and "Up" not in text


def test_an_assay_s_name_may_hold_the_separator_of_names():
    names = ["CD4+; naive", "b", "c"]
    tables = {name: finished_table(seed) for seed, name in enumerate(names)}
    (result,) = findings_of(tables, at_least=2).results.values()
    largest = assay_sets(result)[0]
    assert (largest.assays, largest.genes) == (names, 40)
