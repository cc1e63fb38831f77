"""A group's figures of its genes: their signed effects, and a heatmap of the best."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ssa.analysis.result import GroupRecord
from ssa.report.answer import count_text, ways
from ssa.report.assay_pairs import pair_panels
from ssa.report.group_result import GroupResult, compared, effect_unit, effects
from ssa.report.style import (
    BLUE,
    DARK,
    PURPLE,
    VERMILION,
    add_title,
    explain,
    figure,
    finite,
    shortened,
    text_width,
)

_MOST_ROWS = 40
_MOST_SAMPLE_NAMES = 70  # over all assays
_PRIOR_COUNT = 2  # keeps a few reads from making a large ratio
_MARKS = {
    "up": (VERMILION, "^"),
    "down": (BLUE, "v"),
    "mixed": (PURPLE, "D"),
    "unknown": (DARK, "o"),
}


def draw_effects(
    record: GroupRecord, genes: pd.DataFrame, heading: str, paths: Sequence[str]
) -> None:
    """One panel for each pair of assays."""
    values, labels = zip(*(_axis(record, genes, name) for name in record["assays"]), strict=True)
    found, directions = genes["discovered"].to_numpy(bool), genes["direction"].to_numpy()
    size, title = 20 if found.sum() < 300 else 5, (heading, count_text(record))
    with pair_panels(genes, values, labels, title, paths, (4.4, 3.8), 0.7) as panels:
        for axes, _, x, y in panels:
            axes.axhline(0, color=DARK, linewidth=0.5)
            axes.axvline(0, color=DARK, linewidth=0.5)
            for way, words in ways(len(values)).items():
                if (own := found & (directions == way)).any():
                    colour, marker = _MARKS[way]
                    label = f"{words} ({own.sum():,})"
                    axes.scatter(x[own], y[own], size, colour, marker=marker, lw=0, label=label)
            axes.margins(0.08)
        axes.figure.legend(
            *panels[0].axes.get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4 if panels[1:] else 2,
            markerscale=(24 / size) ** 0.5,
        )


def _axis(record: GroupRecord, genes: pd.DataFrame, name: str) -> tuple[NDArray[np.float64], str]:
    """An assay with no signs has its statistic shown."""
    assay = record["assays"][name]
    if unit := effect_unit(assay):
        values = effects(record, genes, name)
    else:
        values, unit = genes[f"{name}_statistic"].to_numpy(float), f"{assay['label']} (no sign)"
    label = f"{shortened(name)}: {shortened(unit, 32)}" + " of the best peak" * bool(assay["links"])
    if conditions := compared(assay):
        label += "\n" + " / ".join(map(shortened, conditions))
    return values, label


def draw_heatmap(result: GroupResult, heading: str, paths: Sequence[str]) -> None:
    """The best genes, sorted by direction. With no discoveries, it has the nearest misses."""
    record, found = result.record, result.record["discoveries"]
    genes = result.genes.head(min(found, _MOST_ROWS) or _MOST_ROWS // 2)
    blocks = {
        name: block
        for name in record["assays"]
        if len(genes) and (block := _block(result, name, len(genes))) is not None
    }
    if not blocks:
        with figure(paths, 5.4, 1.5) as drawing:
            explain(drawing.subplots(), f"{heading}: no gene has counts or effects to show.")
        return
    places = genes["direction"].map({"up": 0, "mixed": 1, "unknown": 2, "down": 3})
    order = np.argsort(places.to_numpy(), kind="stable")
    names = [shortened(name, 24) for name in genes["symbol"].iloc[order]]
    columns = sum(block.shape[1] for block in blocks.values())
    step = np.clip(6.5 / columns, 0.02 if columns > _MOST_SAMPLE_NAMES else 0.11, 0.28)
    widths = [max(1.2, step * block.shape[1]) for block in blocks.values()]
    below = (
        max(text_width(shortened(n), 7) for block in blocks.values() for n in block.columns) / 72
    )
    beside = max(text_width(name, 8) for name in names) / 72
    width = max(4.5, sum(widths) + beside + 0.2 * len(blocks))
    heights = [0.14 * max(len(genes), 3), 0.1]  # of the genes, and of the colour bars
    with figure(paths, width, heights[0] + below + 1.8) as drawing:
        add_title(drawing, heading, _rows_text(record, len(genes)))
        grid = drawing.subplots(
            2, len(blocks), squeeze=False, width_ratios=widths, height_ratios=heights
        )
        for (axes, bar), (name, block) in zip(grid.T, blocks.items(), strict=True):
            _draw_block(axes, bar, block.iloc[order], record, name, columns <= _MOST_SAMPLE_NAMES)
        grid[0, 0].set_yticks(np.arange(len(names)) + 0.5, names, size=8)


def _block(result: GroupResult, name: str, most: int) -> pd.DataFrame | None:
    """Each sample's log2 ratio to the controls' mean, controls first; or a table's effects."""
    assay = result.record["assays"][name]
    if samples := assay["samples"]:
        treated = np.array(samples["treated"])
        logs = np.log2(result.counts(name, most) * result.details[name].scales + _PRIOR_COUNT)
        logs -= logs[:, ~treated].mean(axis=1, keepdims=True)
        return pd.DataFrame(logs, columns=samples["names"]).iloc[
            :, np.argsort(treated, kind="stable")
        ]
    if not effect_unit(assay):
        return None
    return pd.DataFrame({"": finite(effects(result.record, result.genes.head(most), name))})


def _rows_text(record: GroupRecord, rows: int) -> str:
    if not (found := record["discoveries"]):
        return f"The best {rows} genes, none of which is a discovery"
    return f"The best {rows} of {found:,} discoveries" if found > rows else count_text(record)


def _draw_block(
    axes: Axes, bar: Axes, block: pd.DataFrame, record: GroupRecord, name: str, named: bool
) -> None:
    assay, values = record["assays"][name], block.to_numpy()
    sizes = np.abs(values[np.isfinite(values)])
    limit = max(np.quantile(sizes, 0.95), 0.1) if sizes.size else 1
    mesh = axes.pcolormesh(values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    axes.invert_yaxis()
    axes.set_yticks([])
    labels = list(map(shortened, block.columns)) if named else []
    axes.set_xticks(np.arange(len(labels)) + 0.5, labels, size=7, rotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    title, unit = shortened(name, 18), shortened(effect_unit(assay), 20)
    if (samples := assay["samples"]) and (conditions := compared(assay)):
        split, width = samples["treated"].count(False), block.shape[1]
        axes.axvline(split, color="black", linewidth=1)
        for at, level, side in [(0, conditions[1], "left"), (width, conditions[0], "right")]:
            label = shortened(level, int(np.clip(width, 10, 24)))
            axes.annotate(label, (at, 0), (0, 3), textcoords="offset points", ha=side, size=8)
        title += ", best peak" * bool(assay["links"])
        unit = f"log2 ratio to the\n{shortened(conditions[1], 14)} mean"
    axes.set_title(title, pad=15)
    colours = axes.figure.colorbar(
        mesh, cax=bar, orientation="horizontal", extend="both", ticks=MaxNLocator(4, symmetric=True)
    )
    colours.set_label(unit, size=8)
    bar.tick_params(labelsize=8)
