"""A group's figure of its enriched gene sets."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ssa.analysis.result import Result
from ssa.report.answer import fdr_caveat, list_words
from ssa.report.design_words import and_list, counted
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
        if result.is_withheld:
            reason = "No gene is reported, as the list failed its check."
        return notice(reason, heading, title)
    if caveat := fdr_caveat(result):
        title += f"\nThe genes' own FDR {caveat}"
    names = {k: _wrapped(enrichment.labels[k]) for sets in shown.values() for k in sets.index}
    row = max(0.29, 0.12 * max(len(name.splitlines()) for name in names.values()))
    heights = [len(sets) + 0.4 for sets in shown.values()]
    longest = max(_lengths(sets).max() for sets in shown.values())
    with figure(7.4, row * sum(heights) + 0.7 * len(shown) + 1.1, heading, title) as drawing:
        grid = drawing.subplots(len(shown), squeeze=False, height_ratios=heights)[:, 0]
        for axes, (name, sets) in zip(grid, shown.items(), strict=True):
            _bars(axes, sets, [names[k] for k in sets.index], _COLOURS[name])
            size = counted(sets["list_size"].iloc[0], "gene")
            words = shortened(f"{list_words(result)[name]} ({size})", 64)
            words = f"{words[0].upper()}{words[1:]}\n{_sets_text(enriched[name])}"
            axes.set_title(words, loc="left", size=8)
            axes.set_xlim(0, 2 * longest)  # half is for the words beside the bars
        grid[-1].set_xlabel("-log10(q-value)")
    return drawing


def describe_enrichment(enrichment: Enrichment, group: Group) -> list[str]:
    lists = enrichment.leaders(group).values()
    if not lists:
        return []
    drawn = pd.concat([sets.head(_MOST_SETS) for sets in lists])
    sentences = [
        "The gene sets that are most clearly enriched among the discoveries.",
        f"Each list that has an enriched set gets a panel, with up to {_MOST_SETS} bars, and a "
        "longer bar is stronger evidence.",
        "Beside it is how many of the set's tested genes are on the list, and how many times as "
        "many that is as chance would give.",
    ]
    if (drawn["overlap_loci"] < drawn["overlap"]).any():
        sentences.append("In that ratio and in the test, genes of one locus count as one.")
    if any(sets["folded"].any() for sets in lists):
        sentences.append(
            "A set with much the same discoveries as a better one has no bar of its own, and is "
            "counted as similar to that one."
        )
    return sentences


def _sets_text(leaders: pd.DataFrame) -> str:
    """How a list's enriched sets add up: those drawn, those like better ones, and the rest."""
    drawn, similar = min(len(leaders), _MOST_SETS), int(leaders["folded"].sum())
    text = counted(len(leaders) + similar, "enriched set")
    parts = [f"{drawn} drawn"]
    if similar:
        parts.append(f"{similar:,} similar to a better one")
    if weaker := len(leaders) - drawn:
        parts.append(f"{weaker:,} weaker")
    return f"{text}: {and_list(parts)}" if len(parts) > 1 else text


def _wrapped(label: str) -> str:
    """A set's name in lines, which may break after an underscore, and not within "(GO process)"."""
    breakable = shortened(label, 120).replace("_", "_ ").replace("(GO ", "(GO\xa0")
    return textwrap.fill(breakable, 46).replace("_ ", "_").replace("\xa0", " ")


def _lengths(sets: pd.DataFrame) -> np.ndarray:
    return -np.log10(np.maximum(sets["q_value"].to_numpy(), _LEAST_Q))


def _bars(axes: Axes, sets: pd.DataFrame, labels: list[str], colour: str) -> None:
    bars = axes.barh(range(len(sets)), _lengths(sets), 0.65, color=colour)
    notes = []
    for row in sets.to_dict("records"):
        note = f"{row['overlap']:,} of {row['genes_in_set']:,} genes"
        note += f", {row['fold_enrichment']:.1f}-fold"
        notes.append(f"{note} (+{row['folded']:.0f} similar)" if row["folded"] else note)
    axes.bar_label(bars, notes, padding=3, size=7)
    axes.set_yticks(range(len(sets)), labels, size=7)
    axes.set_ylim(len(sets) - 0.3, -0.7)
    axes.tick_params(axis="y", length=0)
