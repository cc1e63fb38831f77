"""What all figures share: Okabe and Ito's colour-blind-safe colours, and reproducible files."""

import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends import backend_agg, backend_pdf  # noqa: F401 (or each job would load them)
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter
from numpy.typing import NDArray

from ssa.atomic import replacing

BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
GREY, DARK = "#999999", "#444444"
PLAIN = FuncFormatter(lambda value, _: f"{value:,g}")

_DPI = 300  # what journals ask for
_MOST_PIXELS = 6000  # along a side, which keeps a very large figure from filling the memory
_SETTINGS = {
    "text.parse_math": False,  # a `$` in a name stays a dollar sign
    "font.size": 9,
    "figure.titlesize": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.2,
    "pdf.fonttype": 42,  # text that illustration programs can edit
    "axes.unicode_minus": False,  # with it, a PDF needs a second subset of the font, which is slow
}
_SAVING: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


class Drawing(Figure):
    """A figure that keeps ssa's settings wherever it is saved, and shows itself in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SETTINGS):  # type: ignore[arg-type]
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=110)
        return content.getvalue()


@contextmanager
def figure(width: float, height: float) -> Iterator[Drawing]:
    """Yield a figure to draw on, and then fix its layout."""
    with matplotlib.rc_context(_SETTINGS):  # type: ignore[arg-type]
        dpi = min(_DPI, _MOST_PIXELS // max(width, height))
        drawing = Drawing((width, height), dpi, layout=ConstrainedLayoutEngine())
        yield drawing
        settle(drawing)


def save_figure(drawing: Drawing, stem: Path) -> None:
    """As PNG and as PDF."""
    for form, options in _SAVING.items():
        with replacing(f"{stem}.{form}") as scratch:
            drawing.savefig(scratch, format=form, dpi="figure", **options)


def settle(drawing: Figure) -> None:
    """Fix the layout. It would otherwise be worked out again for each file, which is slow."""
    if isinstance(layout := drawing.get_layout_engine(), ConstrainedLayoutEngine):
        layout.execute(drawing)
        drawing.set_layout_engine(None)


def add_title(drawing: Figure, *lines: str) -> None:
    letters = int(drawing.get_figwidth() * 12)
    drawing.suptitle("\n".join(textwrap.fill(line, letters) for line in lines if line))


def panels(count: int, width: float, height: float) -> tuple[int, int, float, float]:
    """The rows and columns for some panels of one size, and the size of them all."""
    across = 2 if count == 4 else min(count, 3)
    down = -(-count // across)
    return down, across, width * across, height * down


def explain(axes: Axes, text: str) -> None:
    """Say why a panel is empty."""
    axes.axis("off")
    axes.text(0.5, 0.5, textwrap.fill(text, 44), ha="center", va="center", transform=axes.transAxes)


def finite(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """An infinite value, as p = 0 gives, is drawn just past the others."""
    known = values[np.isfinite(values)]
    return np.clip(values, known.min(initial=0) * 1.05 or -1, known.max(initial=0) * 1.05 or 1)


def shortened(label: str, most: int = 28) -> str:
    half = most // 2
    return label if len(label) <= most else f"{label[: half - 1]}…{label[-half:]}"


@cache
def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points."""
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
