"""A group's figure of its enriched gene sets."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ssa.analysis.result import Result
from ssa.report.answer import fdr_caveat, list_words
from ssa.report.design_words import counted
from ssa.report.gene_sets import Enrichment
from ssa.report.style import BLUE, DARK, VERMILION, Drawing, figure, notice, shortened
from ssa.study.samples import Group

_MOST_SETS = 8  # of each list
_COLOURS = {"all": DARK, "up": VERMILION, "down": BLUE}
_LEAST_Q = 1e-300


def draw_enrichment(enrichment: Enrichment, group: Group, result: Result, heading: str) -> Drawing:
    """A panel for each list that has an enriched set."""
    enriched = enrichment.leaders(group)
    shown = {name: sets.head(_MOST_SETS) for name, sets in enriched.items()}
    title = f"Gene sets enriched at an FDR of {result.method.alpha:g}"
    if not shown:
        reason = "No gene set is enriched." if result.count else "No gene was discovered."
        if result.count and not enrichment.lists:
            reason = "No gene set could be tested."
        return notice(reason, heading, title)
    if caveat := fdr_caveat(result):
        title += f"\nThe genes' own FDR {caveat}"
    heights, labels = [len(sets) + 0.4 for sets in shown.values()], enrichment.labels
    longest = max(_lengths(sets).max() for sets in shown.values())
    with figure(7, 0.29 * sum(heights) + 0.45 * len(shown) + 1.1, heading, title) as drawing:
        grid = drawing.subplots(len(shown), squeeze=False, height_ratios=heights)[:, 0]
        for axes, (name, sets) in zip(grid, shown.items(), strict=True):
            _bars(axes, sets, [labels[k] for k in sets.index], _COLOURS[name])
            words = f"{counted(sets['list_size'].iloc[0], 'gene')}, {list_words(result)[name]}"
            if len(enriched[name]) > len(sets):
                words += f": the best {len(sets)} of {len(enriched[name]):,} sets"
            axes.set_title(shortened(words, 64), loc="right", size=9)
            axes.set_xlim(0, 1.7 * longest)
        grid[-1].set_xlabel("-log10(q)")
    return drawing


def _lengths(sets: pd.DataFrame) -> np.ndarray:
    return -np.log10(np.maximum(sets["q_value"].to_numpy(), _LEAST_Q))


def _bars(axes: Axes, sets: pd.DataFrame, labels: list[str], colour: str) -> None:
    bars = axes.barh(range(len(sets)), _lengths(sets), 0.65, color=colour)
    notes = []
    for row in sets.to_dict("records"):
        note = f"{row['overlap']:,} of {row['genes_in_set']:,}, {row['fold_enrichment']:.1f}-fold"
        notes.append(f"{note}; {row['folded']:.0f} alike" if row["folded"] else note)
    axes.bar_label(bars, notes, padding=3, size=7)
    names = [textwrap.fill(shortened(label.replace("_", " "), 76), 44) for label in labels]
    axes.set_yticks(range(len(sets)), names, size=7)
    axes.set_ylim(len(sets) - 0.3, -0.7)
    axes.tick_params(axis="y", length=0)
