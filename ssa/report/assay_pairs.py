"""A scatter of the genes for each pair of assays, with the best discoveries named."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ssa.report.point_names import name_points
from ssa.report.style import GREY, Drawing, add_title, figure, finite, panels, settle

_MOST_NAMED = 12


class Panel(NamedTuple):
    axes: Axes
    assays: tuple[int, int]  # along x and y
    x: NDArray[np.float64]
    y: NDArray[np.float64]


@contextmanager
def pair_panels(
    genes: pd.DataFrame,
    values: Sequence[NDArray[np.float64]],
    labels: Sequence[str],
    title: Sequence[str],
    heights: tuple[float, float],
    margin: float,
) -> Iterator[tuple[Drawing, list[Panel]]]:
    """Yield panels with the genes that weren't discovered, for the caller to add the rest.

    `values` and `labels` follow the assays. `heights` are of a lone panel and of one of several,
    and `margin` is for the title and any legend.
    """
    pairs = list(combinations(range(len(values)), 2))
    size = (4, heights[1]) if pairs[1:] else (5.4, heights[0])
    down, across, width, height = panels(len(pairs), *size)
    found, shown = genes["discovered"].to_numpy(bool), list(map(finite, values))
    labels = [
        f"{label}\ninfinite values at the edge" if np.isinf(own).any() else label
        for label, own in zip(labels, values, strict=True)
    ]
    with figure(width, height + margin) as drawing:
        add_title(drawing, *title)
        made = [
            Panel(drawing.add_subplot(down, across, k), (a, b), shown[a], shown[b])
            for k, (a, b) in enumerate(pairs, 1)
        ]
        for axes, (a, b), x, y in made:
            axes.set(xlabel=labels[a], ylabel=labels[b])
            (others,) = axes.plot(x[~found], y[~found], "o", color=GREY, ms=2.4, mew=0, alpha=0.5)
            # Thousands of points would make a PDF slow to open, so these are pixels in it.
            others.set(rasterized=True, zorder=0, label=f"not discovered ({np.sum(~found):,})")
        yield drawing, made
        settle(drawing)
        for axes, _, x, y in made:
            placed = ~np.isnan(x + y)
            symbols = genes["symbol"][found & placed].tolist()  # the discoveries come first
            name_points(axes, x[placed], y[placed], symbols[:_MOST_NAMED], len(symbols))
