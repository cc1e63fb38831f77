"""A gene that is discovered only once hidden factors are removed is said to be so."""

import re

import numpy as np
import pandas as pd
import pytest

from ssa.report.hidden_words import adjusting_text, is_stronger_adjusted, needs_adjusting
from tests.checks.specimens import GENES, sheet
from tests.report.conftest import in_memory, write_quickly
from tests.wiring.test_joint_settings import batched

LONG_NAMES = {"control": "vehicle (DMSO) for 24 hours", "treated": "dexamethasone for 24 hours"}


def study(**settings):
    """The ribo assay has a row for each gene, and rna goes through features."""
    tables = batched()
    rows = pd.Index([f"row_{k}" for k in range(len(GENES))], name="row")
    features = pd.DataFrame({"row": rows, "gene": GENES})
    logs = np.log2(tables["rna"] + 1).set_axis(rows)
    assays = {
        "rna": {"kind": "continuous", "values": logs, "features": features},
        "ribo": {"kind": "expression", "counts": tables["ribo"]},
    }
    samples = pd.concat([sheet().assign(assay=name) for name in assays], ignore_index=True)
    return in_memory(
        {"samples": samples.replace(LONG_NAMES), "assays": assays, **LONG_NAMES, **settings}
    )


@pytest.fixture(scope="module")
def found():
    return study()


def test_those_are_the_genes_whose_plain_test_is_weaker(found):
    (both,) = found._findings.results.values()
    (plain,) = study(hidden_factors=False)._findings.results.values()
    assert adjusting_text(plain) == ""
    needs = []
    for name in ("rna", "ribo"):
        assert not is_stronger_adjusted(plain, name).any()
        alone = plain.genes.set_index("gene_id").loc[both.genes["gene_id"]]
        is_stronger = both.genes[f"{name}_statistic"].to_numpy() > alone[f"{name}_statistic"] + 0.01
        is_weak = alone[f"{name}_p_value"] > 0.05
        needs.append((is_stronger & is_weak).to_numpy() & both.genes["discovered"].to_numpy())
        assert needs_adjusting(both, name).tolist() == needs[-1].tolist()
    count = np.any(needs, axis=0).sum()
    assert count > 10 and adjusting_text(both).startswith(f"For {count} of the {both.count} ")


@pytest.mark.slow
def test_the_page_and_the_gene_table_say_so(page, found, tmp_path):
    write_quickly(found, tmp_path)
    page.open(tmp_path)
    (result,) = found._findings.results.values()
    assert adjusting_text(result) in page.text("#trust")
    assert adjusting_text(result) in " ".join((tmp_path / "gene_table.md").read_text().split())
    genes = found.genes().set_index("symbol")
    found_genes = genes[genes["discovered"]]
    page.search(found_genes["ribo_p_value"].idxmax())
    assert re.match("Its response in .*ribo shows only once hidden", page.text("#adjusting"))
    page.search(found_genes[["rna_p_value", "ribo_p_value"]].max(axis=1).idxmin())
    assert page.text("#adjusting") == ""
    labels = page.each(".assay:first-child svg text")
    assert {label[:7] for label in labels} >= {"vehicle", "dexamet"}

    for symbol in genes.index[~genes["discovered"]][:100:20]:
        page.search(symbol)
        adjusted = re.findall(r"\(adjusted (\S+)\)", page.text("#panel"))
        shown = dict(zip(["rna", "ribo"], map(float, adjusted), strict=True))
        (blamed,) = re.findall(r"least significant in (\w+)", page.text("#why"))
        assert shown[blamed] == max(shown.values())
