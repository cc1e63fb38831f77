"""Each caption, legend and heading agrees with what is drawn, whatever the design."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import Rectangle
from matplotlib.text import Text

import ssa
from ssa.report import captions
from ssa.report.method_figures import draw_shuffles
from ssa.report.ownership import GROUP_FIGURES
from ssa.report.style import BLUE, DARK, GREEN, GREY, VERMILION
from tests.cells import studies as cells
from tests.checks.specimens import simulated
from tests.messages import mentions
from tests.report.small_studies import of_counts
from tests.wiring import design_study, test_gwas
from tests.wiring.test_defaults import tables_of, z_scores

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GENES = [f"Sim{k:03}" for k in range(400)]


def table(strong, down=(), seed=0, lacking=()):
    """A simulated finished table. The `strong` genes have tiny p-values, and go up or `down`."""
    rng = np.random.default_rng(seed)
    p, change = rng.uniform(0.02, 1, len(GENES)), rng.normal(0, 0.2, len(GENES))
    p[list(strong)], change[list(strong)] = 10 ** -rng.uniform(8, 12, len(strong)), 2
    change[list(down)] = -2
    return pd.DataFrame({"gene": GENES, "logFC": change, "PValue": p}).drop(index=list(lacking))


def of_tables(*tables, **settings):
    assays = {name: {"kind": "table", "file": t} for name, t in zip("abc", tables, strict=False)}
    return {"assays": assays, "alpha": 0.1, **settings}


def of_specimens(**settings):
    return of_counts(simulated(20, 20, shared=0), **settings)


def sharing_their_noise():
    tables = tables_of(z_scores(30, shared=0.8, genes=4000))
    sets = {"first": [f"Sim{k:04}" for k in range(20)]}
    return of_tables(*tables.values(), alpha=0.05, gene_sets=sets)


def two_times(design, **settings):
    given = design_study.settings(design=design, **settings)
    return given | {"samples": given["samples"].query("time != 'mid'")}


def single_cells():
    data = cells.dealt_out(cells.bulk_counts(), cells.SHEET)
    return cells.split_cells(data) | {"design": "~ donor + condition", "at_least": 2}


def two_gwas(**columns):
    return of_tables(*(test_gwas.trait(seed).assign(**columns) for seed in (1, 2)))


STUDIES = {
    "two conditions": of_specimens,
    "covariates": lambda: two_times("~ plex + sex + time"),
    "levels": design_study.settings,
    "trend": lambda: design_study.settings(design="~ day", baseline={}),
    "interaction": lambda: two_times("~ sex * time", baseline={"time": "rest", "sex": "female"}),
    "reruns": lambda: of_specimens(bound="product"),
    "tables": lambda: of_tables(table(range(30), range(5)), table(range(30), range(10), 1)),
    "one direction": lambda: of_tables(
        table(range(30)), table(range(30), range(7), 1), direction="same", bound="product"
    ),
    "three tables": lambda: of_tables(
        table(range(30)), table(range(30), seed=1), table(range(4, 30), seed=2)
    ),
    "two of three": lambda: of_tables(
        table(range(30)),
        table(range(30), seed=1),
        table(range(10, 20), seed=2, lacking=[*range(10), *range(300, 400)]),
        at_least=2,
    ),
    "two thresholds": lambda: of_tables(
        table(range(30)), table(range(30), seed=1), bound="product", thresholds="two"
    ),
    "single cells": single_cells,
    "gwas": two_gwas,
    "no discoveries": lambda: of_tables(table(range(30)), table(range(100, 130), seed=1)),
    "withheld": sharing_their_noise,
}


class Study:
    def __init__(self, settings):
        self.run = ssa.run(settings)
        findings = self.run._findings
        ((group, self.result),) = findings.results.items()
        self.genes = self.run.genes()
        described = captions.of_group(findings, group, *GROUP_FIGURES)
        self.captions = {name: " ".join(caption) for name, caption in described.items()}
        self.figure = cache(self.run.figure)

    def words(self, name):
        """All that is written on a figure."""
        return " ".join(" ".join(t.get_text() for t in self.figure(name).findobj(Text)).split())

    def legend(self, name):
        """The colour of each key that is a point."""
        (legend,) = self.figure(name).legends
        keys = zip(legend.get_texts(), legend.legend_handles, strict=True)
        return {t.get_text(): to_hex(h.get_color()) for t, h in keys if hasattr(h, "get_color")}


@cache
def study(name):
    return Study(STUDIES[name]())


def marked(axes):
    """How many discoveries a panel has of each colour."""
    points = axes.collections[:-2]  # the last two lead to the names
    return {to_hex(p.get_facecolor()[0]): len(p.get_offsets()) for p in points}


def grey_points(axes):
    lines = [line for line in axes.figure.artists if line.get_transform() is axes.transData]
    return np.concatenate([line.get_xydata() for line in lines])


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_every_design_s_captions_say_only_what_is_drawn(name):
    this = study(name)
    assert {"effects", "region", "checks"} <= set(this.captions)
    assert bool(this.result.count) == (name not in ("no discoveries", "withheld"))
    for figure, caption in this.captions.items():
        drawing = this.figure(figure)
        assert any(axes.axison for axes in drawing.axes), f"{figure} is only a notice"
        assert not re.search(r"\bbound\b|unknown|\bnan\b|None\.", caption + this.words(figure))
        assert ("decoy" in this.words(figure)) == ("A decoy is" in caption)
        if figure not in ("effects", "region", "genome"):
            continue
        colours = {colour for axes in drawing.axes for colour in marked(axes)}
        assert colours == set(this.legend(figure).values()) - {GREY, DARK}
        assert ("are green" in caption) == (colours == {GREEN.lower()})
        assert ("All are grey" in caption) == (not colours)
        assert ("are named" in caption) == any(axes.texts for axes in drawing.axes)
        assert ("leaves out" in caption) == ("Left out" in this.words(figure))
        has_box = any(isinstance(shape, Rectangle) for shape in drawing.axes[0].patches)
        assert ("shaded corner" in caption) == has_box
    histograms = [axes for axes in this.figure("checks").axes if axes.get_ylabel() == "genes"]
    has_zero_line = any(axes.lines for axes in histograms)
    assert ("centred near zero" in this.captions["checks"]) == has_zero_line
    if caption := this.captions.get("heatmap"):
        blocks = [a for a in this.figure("heatmap").axes if a.get_title()]
        has_gaps = any(np.ma.is_masked(axes.collections[0].get_array()) for axes in blocks)
        assert ("A grey cell" in caption) == has_gaps
        names = [label.get_text() for label in blocks[0].get_yticklabels()]
        directions = this.genes.set_index("symbol").loc[names, "direction"]
        assert ("come first" in caption) == (directions.nunique() > 1)
        if "The best gene is at the top" in caption:
            assert names == this.genes["symbol"].head(len(names)).tolist()


def test_discoveries_with_no_sign_are_green_and_are_not_given_a_direction():
    this = study("levels")
    count = this.result.count
    assert marked(this.figure("effects").axes[0]) == {GREEN.lower(): count}
    assert this.legend("effects")[f"discovered ({count})"] == GREEN.lower()
    assert not this.figure("effects").axes[0].lines  # no lines through zero
    assert mentions(this.captions["effects"], "are green", "no up or down for rna and protein")
    assert "direction" not in this.captions["effects"] + this.captions["heatmap"]
    assert "zero" not in this.captions["checks"]
    assert mentions(this.captions["checks"], "rna and protein a larger statistic")


def test_the_heatmap_s_caption_has_its_order_and_its_reference():
    assert mentions(
        study("levels").captions["heatmap"],
        "The best gene is at the top",
        "mean of the rest samples of the same sex",
        "most significant protein",
    )
    assert "come first" not in study("levels").captions["heatmap"]
    this = study("tables")
    assert (
        "go up come first, then those that go both ways, then those that go down"
        in this.captions["heatmap"]
    )
    first, second = (
        axes.collections[0].get_array().ravel() for axes in this.figure("heatmap").axes[:2]
    )
    assert (first + second).tolist() == [4] * 20 + [0] * 5 + [-4] * 5
    assert [line.get_ydata()[0] for line in this.figure("heatmap").axes[0].lines] == [20, 25]


@pytest.mark.slow
def test_the_heatmap_s_caption_says_what_is_left_unadjusted():
    given = two_times("~ weight + time")
    given["samples"] = given["samples"].assign(
        weight=lambda s: s.groupby("assay").cumcount() % 5 + 0.5
    )
    assert "allows for weight, but these values do not" in Study(given).captions["heatmap"]
    assert "allows for" not in study("two conditions").captions["heatmap"]
    assert "nothing else is adjusted for" in study("covariates").captions["heatmap"]


@pytest.mark.slow
def test_a_slope_and_an_interaction_say_what_a_positive_value_means():
    assert mentions(study("trend").captions["effects"], "positive value means", "with day")
    assert mentions(study("interaction").captions["effects"], "positive value means", "male")


def test_orange_is_up_in_the_region_too_and_its_legend_says_so():
    this = study("tables")
    assert marked(this.figure("region").axes[0]) == marked(this.figure("effects").axes[0])
    assert this.legend("region")["up in both (20)"] == VERMILION.lower()
    assert this.legend("region")["down in both (5)"] == BLUE.lower()
    assert "ring" not in this.captions["region"]


@pytest.mark.parametrize(
    ("name", "reason", "count"),
    [
        ("one direction", "did not go in the direction", 7),
        ("three tables", "fell short of the cut-off in another assay", 4),
    ],
)
def test_grey_genes_in_the_shaded_corner_are_ringed_and_explained(name, reason, count):
    this = study(name)
    axes = this.figure("region").axes[0]
    points, (box,), (rings,) = grey_points(axes), axes.patches, axes.lines
    inside = points[(points >= box.get_xy()).all(axis=1)]
    assert len(inside) >= count
    np.testing.assert_array_equal(rings.get_xydata(), inside)
    assert f"{len(inside)} genes {reason}" in this.captions["region"]
    assert "past both, but not discovered" in this.legend("region")


@pytest.mark.parametrize("figure", ["effects", "region"])
def test_a_panel_counts_the_genes_that_one_of_its_assays_did_not_test(figure):
    this = study("two of three")
    complete, lacking, _ = this.figure(figure).axes
    assert this.result.count == 30
    assert complete.get_title() == "Shown: 400 genes (30 discovered)\nLeft out: none"
    assert (
        lacking.get_title()
        == "Shown: 290 genes (20 discovered)\nLeft out: 110 genes (10 discovered)"
    )
    assert (len(grey_points(lacking)), sum(marked(lacking).values())) == (270, 20)
    assert "did not test" in this.figure(figure).get_suptitle()
    assert mentions(this.captions[figure], "did not test", "needs only 2 of the 3 assays")


def test_the_genome_has_a_legend_and_counts_the_genes_that_it_can_t_place():
    this = Study(two_gwas(START=lambda trait: trait["START"].mask(trait.index >= 1150)))
    assert this.legend("genome") == {
        "not discovered (1,179)": GREY,
        "discovered (21)": GREEN.lower(),
    }
    axes = this.figure("genome").axes[0]
    assert len(grey_points(axes)) == 1179 - 50
    assert axes.get_title() == "Left out: 50 genes (0 discovered)"
    assert mentions(this.captions["genome"], "are green", "have no position", "best loci")
    assert "heatmap" not in this.captions


def test_genes_with_no_positions_get_the_remedy_and_no_caption():
    assert "reference.annotation" in study("tables").words("genome")
    assert "genome" not in study("tables").captions


def test_the_decoys_that_are_drawn_are_counted_against_all_of_them():
    this = study("two conditions")
    drawn = f"{len(this.result.chance.shuffled)} of the {this.run.summary['shuffles'][0]} decoys"
    assert drawn == "40 of the 100 decoys"
    assert drawn in this.words("shuffles")
    assert mentions(this.captions["shuffles"], drawn, "A decoy is")


@pytest.mark.slow
def test_shuffles_and_reruns_are_described_where_they_are_drawn():
    assert mentions(study("levels").captions["shuffles"], "in 20 shuffles", "swap labels")
    assert "histogram" not in study("levels").captions["shuffles"]
    this = study("reruns")
    assert f"each of {len(this.result.check.found)} reruns" in this.captions["shuffles"]
    assert f"({this.run.summary['shuffles_with_discoveries'][0]} found any gene)" in this.words(
        "shuffles"
    )
    assert "shuffles" not in study("interaction").captions


def test_the_curve_s_caption_allows_for_short_lists_above_the_line():
    this = study("two conditions")
    assert this.figure("fdp").axes[0].lines[0].get_ydata()[0] > this.result.method.alpha
    assert mentions(this.captions["fdp"], "longest list", "shorter lists lie above")
    assert "No list, of any length" in study("no discoveries").captions["fdp"]


@pytest.mark.slow
def test_a_withheld_list_is_not_called_empty():
    this = study("withheld")
    assert this.result.is_withheld
    assert "failed its check" in this.captions["effects"]
    assert "failed its check" in this.words("heatmap")
    assert "failed its check" in this.words("enrichment")
    assert "No gene is reported" in this.words("effects")
    assert "discovered" not in this.words("effects")
    assert "fdp" not in this.captions


@pytest.mark.slow
def test_the_reruns_do_not_say_that_a_withheld_list_s_labels_found_nothing():
    result = study("reruns").result
    withheld = replace(result, decision=result.decision.withdrawn(), is_withheld=True)
    assert len(draw_shuffles(result, "").axes[-1].lines) == 1
    assert not draw_shuffles(withheld, "").axes[-1].lines


def test_the_enriched_sets_add_up_to_those_of_the_table():
    sets = {f"set {k}": GENES[3 * k : 3 * k + 3] for k in range(10)}
    sets |= {f"copy {k}": sets[f"set {k}"] for k in range(3)}
    this = Study(of_tables(table(range(30)), table(range(30), seed=1), gene_sets=sets))
    assert this.run.enrichment.query("direction == 'all'")["enriched"].sum() == 13
    axes = this.figure("enrichment").axes[0]
    assert axes.get_title("left").endswith(
        "13 enriched sets: 8 drawn, 3 similar to a better one and 2 weaker"
    )
    assert len(axes.patches) == 8
    assert "counted as similar" in this.captions["enrichment"]
