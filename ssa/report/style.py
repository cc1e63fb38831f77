"""What all figures share: Okabe and Ito's colour-blind-safe colours, and how they are saved."""

import io
import math
import textwrap
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from fontTools import subset
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from ssa.atomic import replacing
from ssa.errors import InputError
from ssa.report.lettering import FULL_FONT, drawable

BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
GREY, DARK = "#999999", "#444444"

_DPI = 300  # what journals ask for
_MOST_PIXELS = 6000  # along a side, which keeps a very large figure from filling the memory
_MOST_PIXELS_IN_PDF = 8_000_000  # for its grey dots and such, at about 25 bytes of memory each
_SETTINGS = {
    "text.parse_math": False,  # a `$` in a name stays a dollar sign
    "text.hinting": "no_hinting",  # which is slow, and can't be seen at this resolution
    "font.size": 9,
    "figure.titlesize": 10,
    "axes.titlesize": 10,
    "axes.titley": 1,  # or each drawing would measure the axes again, to place it
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.2,
    "pdf.fonttype": 42,  # text that illustration programs can edit
    "axes.unicode_minus": False,  # with it, a PDF needs a second subset of the font, which is slow
}

_SMALL_FONT = "DejaVu Sans for ssa"
_COMMON_LETTERS = [*range(32, 127), *map(ord, "…†")]


class Drawing(Figure):
    """A figure that keeps ssa's settings wherever it is saved, and shows itself in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=110)
        return content.getvalue()


@contextmanager
def figure(width: float, height: float, *title: str) -> Iterator[Drawing]:
    """Yield a figure of this size in inches, under the title's lines. Then fix its layout."""
    with _styled():
        dpi = min(_DPI, _MOST_PIXELS // max(width, height))
        drawing = Drawing((width, height), dpi, layout="constrained")
        FigureCanvasAgg(drawing)  # so that the layout and the PNG share their measures of text
        if title:
            lines = filter(None, drawable("\n".join(title)).splitlines())
            drawing.suptitle("\n".join(_in_even_lines(line, int(width * 12)) for line in lines))
        yield drawing
        settle(drawing)


def _in_even_lines(text: str, most: int) -> str:
    """The text in as few lines of `most` letters as it needs, which are of like length."""
    lines = len(textwrap.wrap(text, most))
    if lines < 2:
        return text
    widths = range(max(len(text) // lines, *map(len, text.split())), most)
    enough = (width for width in widths if len(textwrap.wrap(text, width)) == lines)
    return textwrap.fill(text, next(enough, most))


@contextmanager
def panels(
    count: int, width: float, height: float, margin: float, *title: str
) -> Iterator[tuple[Drawing, list[Axes]]]:
    """As `figure`, with rows of panels of this size, and a `margin` for the title and legend."""
    across = 2 if count == 4 else min(count, 3)
    down = math.ceil(count / across)
    with figure(width * across, height * down + margin, *title) as drawing:
        yield drawing, [drawing.add_subplot(down, across, k + 1) for k in range(count)]


def notice(text: str, *title: str) -> Drawing:
    """A figure that only says why there is nothing to draw."""
    with figure(5.4, 1.7, *title) as drawing:
        explain(drawing.subplots(), text)
    return drawing


def save_figure(drawing: Figure, stem: Path) -> None:
    """Save it as a PNG and as a PDF."""
    area = drawing.get_figwidth() * drawing.get_figheight()
    dpi = min(drawing.dpi, math.isqrt(int(_MOST_PIXELS_IN_PDF / area)))
    with replacing(f"{stem}.pdf") as scratch:
        drawing.savefig(scratch, format="pdf", dpi=dpi, metadata={"CreationDate": None})
    with replacing(f"{stem}.png") as scratch:
        drawing.savefig(scratch, format="png", dpi="figure", pil_kwargs={"compress_level": 1})


def _styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_SETTINGS | {"font.family": _font_families()})  # type: ignore[arg-type]


def settle(drawing: Figure) -> None:
    """Fix the layout. It would otherwise be worked out again for each file, which is slow."""
    if isinstance(layout := drawing.get_layout_engine(), ConstrainedLayoutEngine):
        _spell_out(drawing)
        for axes in drawing.axes:
            _place_labels(axes)
        layout.execute(drawing)
        drawing.set_layout_engine(None)


def _spell_out(drawing: Figure) -> None:
    """Make every text `drawable`. Ticks' names are set anew later, and need `shortened`."""
    texts = list(drawing.texts)
    legends = [*drawing.legends, *filter(None, (axes.get_legend() for axes in drawing.axes))]
    texts += [text for legend in legends for text in legend.get_texts()]
    for axes in drawing.axes:
        texts += [*axes.texts, axes.title, axes.xaxis.label, axes.yaxis.label]
    for text in texts:
        text.set_text(drawable(text.get_text()))


def _place_labels(axes: Axes) -> None:
    """Fix the axes' labels beyond the ticks, which each layout and drawing would measure again."""
    for spine in axes.spines.values():
        spine.set_in_layout(False)
    for across, axis in [(1, axes.xaxis), (0, axes.yaxis)]:
        if isinstance(locator := axis.get_major_locator(), AutoLocator):
            locator.set_params(nbins=6)  # whatever size the layout gives the axes
        place, shift = [0.5, 0.5], [0.0, 0.0]
        if axis.get_label_text():
            axis.get_tightbbox()
            edge = axis.label.get_position()[across] - axes.bbox.min[across]
            place[across], shift[across] = 0, edge / axes.figure.dpi
        offset = ScaledTranslation(shift[0], shift[1], axes.figure.dpi_scale_trans)
        axis.set_label_coords(place[0], place[1], axes.transAxes + offset)


def explain(axes: Axes, text: str) -> None:
    """Say why a panel is empty."""
    axes.axis("off")
    axes.text(0.5, 0.5, textwrap.fill(text, 44), ha="center", va="center", transform=axes.transAxes)


def finite(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values, with any infinite one, as p = 0 gives, moved to just past the others."""
    known = values[np.isfinite(values)]
    return np.clip(values, known.min(initial=0) * 1.05 or -1, known.max(initial=0) * 1.05 or 1)


def shortened(label: str, most: int = 28) -> str:
    """A label that can be drawn, with its middle left out if it has more than `most` letters."""
    half = most // 2
    return drawable(label if len(label) <= most else f"{label[: half - 1]}…{label[-half:]}")


def fitted(label: str, points: float, size: float) -> str:
    """A label that is `shortened` until it is no wider than so many points, or has 4 letters."""
    options = (shortened(label, most) for most in range(min(len(label), 60), 4, -1))
    return next((text for text in options if text_width(text, size) <= points), shortened(label, 4))


@cache
def text_width(text: str, size: float, weight: str = "normal") -> float:
    """The width of a text as it would be drawn, in points."""
    font = FontProperties(family=[FULL_FONT], size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(drawable(text), font, ismath=False)[0]


@cache
def _font_families() -> list[str]:
    """A copy of the font with the common letters alone, and then the whole font for any others.

    Each PDF embeds the letters that it uses, and picking them out of the whole font takes as long
    as drawing the figure does. The copy is kept in matplotlib's cache.
    """
    small = Path(matplotlib.get_cachedir(), f"ssa-font-{matplotlib.__version__}.ttf")
    if not small.exists():
        options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
        options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
        options.name_IDs = ["*"]  # its licence among them
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=_COMMON_LETTERS)
        try:
            with (
                subset.load_font(findfont(FULL_FONT), options) as font,
                replacing(small) as scratch,
            ):
                cutter.subset(font)
                font.save(scratch)
        except InputError:  # the cache can't be written to
            return [FULL_FONT]
    fontManager.ttflist.append(
        FontEntry(fname=str(small), name=_SMALL_FONT, weight=400, size="scalable")
    )
    return [_SMALL_FONT, FULL_FONT]
