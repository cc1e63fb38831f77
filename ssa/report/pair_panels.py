"""Scatter plots of a group's genes, with a panel for each pair of assays."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ssa.analysis.result import Result
from ssa.models.arrays import Bools, Floats
from ssa.report import gene_points, style
from ssa.report.answer import count_text
from ssa.report.gene_points import discovered, genes_text
from ssa.report.scatter import name_points
from ssa.report.style import Drawing

_MOST_IN_A_ROW = 3  # assays; more go in a triangle of small panels

Pair = tuple[int, int]  # two assays' numbers


@dataclass(frozen=True, eq=False)
class PairPanels:
    """`values` and `labels` follow the assays. A value is NaN for a gene that has none there."""

    result: Result
    values: Sequence[Floats]
    labels: Sequence[str]

    @property
    def pairs(self) -> list[Pair]:
        return list(combinations(range(len(self.values)), 2))

    @property
    def is_triangle(self) -> bool:
        return len(self.values) > _MOST_IN_A_ROW

    @property
    def most_named(self) -> int:
        return 5 if self.is_triangle else 12

    def placed(self, pair: Pair) -> Bools:
        """The genes that a panel shows."""
        return ~np.isnan(self.values[pair[0]]) & ~np.isnan(self.values[pair[1]])

    @property
    def left_out(self) -> str:
        """A sentence on the genes that some panels lack, if any do."""
        lacking = np.isnan(self.values)
        if not lacking.any():
            return ""
        is_tested = np.array([rows >= 0 for rows in self.result.rows.values()])
        why = "has no value for" if np.any(lacking & is_tested) else "did not test"
        return f"A panel leaves out the genes that one of its two assays {why}"

    def sentences(self) -> list[str]:
        """For a caption: what the points are."""
        named = f"Up to {self.most_named} of the best are named."
        sentences = ["Each point is a tested gene."]
        sentences += gene_points.points_sentences(self.result, named)
        if self.left_out:
            sentences.append(f"{self.left_out}, and its heading counts them.")
        return sentences + gene_points.edge_sentences(self.values)

    @contextmanager
    def drawn(
        self, heading: str, keys: Sequence[Artist] = ()
    ) -> Iterator[tuple[Drawing, dict[Pair, Axes]]]:
        """Yield the panels with their genes, for the caller to add to. `keys` join the legend."""
        result, shown = self.result, list(map(style.finite, self.values))
        found, title = discovered(result), [heading, count_text(result), self.left_out]
        with style.figure(*self._size(len(keys)), *title) as drawing:
            grid = {pair: self._panel(drawing, pair) for pair in self.pairs}
            for (a, b), axes in grid.items():
                others = self.placed((a, b)) & ~found
                gene_points.draw_background(axes, shown[a][others], shown[b][others])
                scale = 0.5 if self.is_triangle else 1
                gene_points.draw_discoveries(axes, result, shown[a], shown[b], scale)
                if self.is_triangle and result.tested:  # the same range along a row or column
                    axes.update_datalim(np.column_stack([_span(shown[a]), _span(shown[b])]))
                axes.margins(0.08)
            gene_points.add_legend(drawing, result, is_complete=not self.left_out, more=keys)
            yield drawing, grid
            style.settle(drawing)
            for (a, b), axes in grid.items():
                placed = self.placed((a, b))
                symbols = result.genes["symbol"][placed & found].tolist()  # which come first
                best = symbols[: self.most_named]
                name_points(axes, shown[a][placed], shown[b][placed], best, len(symbols))

    def _size(self, keys: int) -> tuple[float, float]:
        """The figure's width and height, with room for so many more keys in its legend."""
        margin = 0.8 + (0.7 if self.left_out else 0) + 0.1 * keys
        if self.is_triangle:
            side = 2.4 * (len(self.values) - 1)
            return side + 0.8, side + 0.5 + margin
        return (5.4, 4.4 + margin) if len(self.pairs) == 1 else (12, 3.7 + margin)

    def _panel(self, drawing: Drawing, pair: Pair) -> Axes:
        (a, b), side = pair, len(self.values) - 1
        if self.is_triangle:
            axes = drawing.add_subplot(side, side, (b - 1) * side + a + 1)
        else:
            axes = drawing.add_subplot(1, len(self.pairs), self.pairs.index(pair) + 1)
        if b == side or not self.is_triangle:
            axes.set_xlabel(self._label(a))
        if a == 0 or not self.is_triangle:
            axes.set_ylabel(self._label(b))
        if self.left_out:
            placed = self.placed(pair)
            shown = genes_text(self.result, placed)
            lacking = "none" if placed.all() else genes_text(self.result, ~placed)
            size = 7 if self.is_triangle else 8
            axes.set_title(f"Shown: {shown}\nLeft out: {lacking}", size=size)
        return axes

    def _label(self, assay: int) -> str:
        label = self.labels[assay]
        lines = (label.replace(": ", "\n", 1) if self.is_triangle else label).splitlines()
        if np.isinf(self.values[assay]).any():
            lines.append("infinite values at the edge")
        return "\n".join(textwrap.fill(line, 28 if self.is_triangle else 52) for line in lines)


def _span(values: Floats) -> list[float]:
    return [np.nanmin(values, initial=0), np.nanmax(values, initial=0)]
