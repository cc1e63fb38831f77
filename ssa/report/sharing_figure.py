"""What the groups and contrasts share: each pair's genes, and the commonest sets of groups."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ssa.report.answer import caveats_text
from ssa.report.design_words import counted
from ssa.report.findings import Findings
from ssa.report.style import DARK, Drawing, figure, notice, shortened, text_width
from ssa.report.tables import found_in

_MOST_SETS = 14
_MOST_NUMBERED = 16  # groups


def draw_sharing(findings: Findings) -> Drawing:
    heading = "Discoveries that the groups share"
    if findings.simulated:
        heading += " (simulated data)"
    titles = [group.title for group in findings.results]
    return draw_sets(found_in(findings), titles, f"{heading}\n{caveats_text(findings)}")


def describe_sharing(findings: Findings) -> list[str]:
    sentences = [
        "The discoveries that the groups share.",
        "The grid counts the genes that each two groups both discovered, with each group's total "
        "on the diagonal.",
        "Each bar counts the genes that were discovered in the groups with a dark dot beneath it, "
        "and in no other.",
    ]
    if left := _in_rarer_sets(found_in(findings)):
        sentences.append(
            f"Only the {_MOST_SETS} commonest combinations are drawn, which leaves out "
            f"{counted(left, 'gene')}."
        )
    sentences.append(
        "A group that lacks a gene may have narrowly missed it or not have tested it, and "
        "shared_genes.tsv says which."
    )
    return sentences


def draw_sets(is_found: NDArray[np.bool_], titles: Sequence[str], heading: str) -> Drawing:
    """`is_found` is genes by groups. The panels share a row for each group."""
    if not is_found.size:
        return notice("No group has a discovery.", heading)
    n, sets = len(titles), _commonest_sets(is_found)
    names = [shortened(title, 36) for title in titles]
    side = n * (0.36 if n <= _MOST_NUMBERED else 0.13)
    widths = [max(side, 1.6), max(0.32 * len(sets), 1.8)]
    margin = max(text_width(name, 8) for name in names) / 72
    with figure(sum(widths) + margin + 0.8, side + margin + 2.1, heading) as drawing:
        (corner, bars), (pairs, dots) = drawing.subplots(
            2, 2, width_ratios=widths, height_ratios=[1.3, side]
        )
        corner.axis("off")
        _pairs(pairs, corner, 1 * is_found.T @ is_found, names)
        _sets(bars, dots, sets, n)
        label = "found in just these groups"
        if left := _in_rarer_sets(is_found):
            label += f"\n({counted(left, 'gene')} in rarer combinations)"
        dots.set_xlabel(label)
    return drawing


def _commonest_sets(is_found: NDArray[np.bool_]) -> list[tuple[tuple[int, ...], int]]:
    """Sets of groups, each with the number of genes that they found and no other group did."""
    counts = Counter(tuple(np.flatnonzero(row).tolist()) for row in is_found)
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:_MOST_SETS]


def _in_rarer_sets(is_found: NDArray[np.bool_]) -> int:
    return len(is_found) - sum(count for _, count in _commonest_sets(is_found))


def _pairs(axes: Axes, above: Axes, counts: NDArray[np.int64], names: list[str]) -> None:
    edges = np.arange(len(names) + 1) - 0.5
    mesh = axes.pcolormesh(edges, edges, counts, cmap="Greens", vmin=0)
    axes.invert_yaxis()
    axes.set_yticks(range(len(names)), names, size=8)
    axes.set_xticks(range(len(names)), names, size=8, rotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(True)
    if len(names) > _MOST_NUMBERED:
        bar = above.inset_axes((0.2, 0.05, 0.6, 0.1))
        axes.figure.colorbar(mesh, cax=bar, location="top", label="genes found in both")
        return
    above.text(0.5, 0, "genes found in both", ha="center", va="bottom")
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if count > 0.6 * counts.max() else "black"
        axes.text(column, row, f"{count:,}", ha="center", va="center", size=7, color=colour)


def _sets(bars: Axes, dots: Axes, sets: list[tuple[tuple[int, ...], int]], groups: int) -> None:
    places = np.arange(len(sets))
    drawn = bars.bar(places, [count for _, count in sets], 0.6, color=DARK)
    bars.bar_label(drawn, fmt="{:,.0f}", size=7)
    bars.set(xticks=[], yticks=[], ylabel="genes", xlim=(-0.5, len(sets) - 0.5))
    bars.margins(y=0.15)
    dots.plot(np.repeat(places, groups), np.tile(range(groups), len(sets)), "o", c="#e4e4e4", ms=4)
    for place, (members, _) in enumerate(sets):
        dots.plot([place] * len(members), members, "o-", color=DARK, markersize=5, linewidth=1)
    dots.set(xticks=[], yticks=[], xlim=bars.get_xlim(), ylim=(groups - 0.5, -0.5))
    dots.spines[:].set_visible(False)
    bars.spines["left"].set_visible(False)
