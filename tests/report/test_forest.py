"""The effects and intervals in a gene's panel, in a browser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import t

from tests.checks.specimens import sheet, simulated
from tests.messages import mentions
from tests.report.conftest import in_memory, write_quickly
from tests.wiring.results import statistics_of
from tests.wiring.test_pooling import finished

pytestmark = pytest.mark.slow


def test_the_panel_draws_each_interval_and_the_pooled_one_in_log2(page, tmp_path):
    natural = finished(0).set_axis(["b", "se_b", "pval"], axis=1)
    natural.loc["Sim0002", "se_b"] = np.nan
    assays = {
        "rna": {"kind": "expression", "counts": simulated()["rna"]},
        "published": {"kind": "table", "file": natural},
    }
    samples = sheet().assign(assay="rna")
    result = in_memory({"samples": samples, "assays": assays, "pool": True, "bound": "joint"})
    write_quickly(result, tmp_path)
    page.open(tmp_path)
    page.search("Sim0001")
    gene = result.discoveries.set_index("gene_id").loc["Sim0001"]
    quantile = t.ppf(0.975, statistics_of(result, "rna").loc["Sim0001", "df"])
    effects = np.array([gene["rna_effect"], gene["published_effect"], gene["pooled_effect"]])
    margins = np.array([gene["rna_se"], gene["published_se"], gene["pooled_se"]])
    in_log2 = np.array([1, 1 / np.log(2), 1])
    effects, margins = effects * in_log2, margins * in_log2 * [quantile, 1.96, 1.96]
    ends = np.column_stack([effects - margins, effects + margins])

    texts = page.each("#forest .estimate text")
    assert texts[::2] == ["rna", "published", "Pooled"]
    written = [[float(text.split()[k].strip("()")) for k in (0, 1, 3)] for text in texts[1::2]]
    assert_allclose(written, np.column_stack([effects, ends]), atol=0.006)
    ticks = page.each("svg.forest > text", "[e.textContent, e.getAttribute('x')]")[1:]
    scale = np.polyfit(*np.array(ticks, float).T, 1)
    drawn = page.each("#forest .estimate line", "[e.x1.baseVal.value, e.x2.baseVal.value]")
    drawn += page.each("#forest polygon", "[e.points[0].x, e.points[2].x]")
    assert_allclose(drawn, np.polyval(scale, ends), atol=0.1)
    assert mentions(page.text("#forest"), f"{gene['heterogeneity']:.0%}", "biased upward")
    assert mentions(page.text("#pooling"), "biased upward")
    assert ">Pooled<" in page.saved("#forest .save-chart")

    page.search("Sim0002")
    assert (
        len(page.each("#forest .estimate")) == 2 and len(page.each("#forest .estimate line")) == 1
    )
    assert mentions(page.text("#forest"), "no pooled effect")
