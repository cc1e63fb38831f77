"""The figures and the page follow the design."""

import numpy as np
import pytest

import ssa
from tests.messages import mentions
from tests.wiring.design_study import COURSE, LOGS, MALE, NAMES, settings

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def course():
    reversed_sheet = settings()["samples"][::-1]
    protein = {"normalize": "none"}
    return ssa.run(settings(protein, design="~ sex + day", samples=reversed_sheet))


def heatmap_of(study):
    rna, protein = study.figure("heatmap").axes[:2]
    genes = [label.get_text() for label in rna.get_yticklabels()]
    samples = [label.get_text() for label in protein.get_xticklabels()]
    return genes, samples, protein


def test_the_heatmap_runs_through_time_against_each_sex_s_own_start(course):
    genes, samples, axes = heatmap_of(course)
    cells = [name[:-1] for name in samples[::3]]
    assert cells == ["f_rest", "m_rest", "f_mid", "m_mid", "f_late", "m_late"]
    best = course.genes().set_index("symbol").loc[genes, "protein_best_feature"]
    logs = LOGS.loc[best]
    starts = [logs.loc[:, (COURSE == 0) & (male == MALE)].mean(axis=1) for male in MALE]
    expected = (logs - np.array(starts).T)[samples]
    np.testing.assert_allclose(axes.collections[0].get_array(), expected, atol=1e-9)
    assert [text.get_text() for text in axes.texts] == ["day 0", "day 2", "day 6"]
    label = course.figure("effects").axes[0].get_xlabel()
    assert mentions(label, "rna:", "per unit of day", "trend with day")


def test_an_interaction_is_shown_by_cell():
    study = ssa.run(settings(design="~ sex * time"))
    _, samples, axes = heatmap_of(study)
    assert samples == NAMES
    labels = [text.get_text() for text in axes.texts]
    assert labels == ["female", "male", *["rest", "mid", "late"] * 2]
    assert "moderated F (no sign)" in study.figure("effects").axes[0].get_xlabel()
    assert "interaction" in study.figure("shuffles").axes[0].texts[0].get_text()
    assert mentions(repr(study), "effect of time", "between female and male")


@pytest.mark.slow
def test_a_gene_s_panel_has_its_values_over_time(page, course, tmp_path):
    course.write(tmp_path / "results")
    page.open(tmp_path / "results")
    assert mentions(page.text("#tested"), "day is tested", "allowing for sex", "~ sex + day")
    assert page.each(".lone td")[:3] == ["Q92990", "Simg299", "6"]
    page.search("Simg003")
    text = page.find("#panel").text
    assert mentions(text, "2 proteins", "best is Q90030")
    assert "peak" not in text
    chart = ".assay:nth-child(2) svg circle"
    dots = page.each(chart, "[e.textContent, e.cx.baseVal.value, e.cy.baseVal.value]")
    names = [title.split(":")[0] for title, _, _ in dots]
    x, y = np.array([dot[1:] for dot in dots]).T
    assert np.corrcoef(y, LOGS.loc["Q90030", names])[0, 1] == pytest.approx(-1)
    middles = [x[[time in name for name in names]].mean() for time in ("rest", "mid", "late")]
    assert (middles[1] - middles[0]) / (middles[2] - middles[0]) == pytest.approx(2 / 6, abs=1e-3)
