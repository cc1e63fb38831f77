"""Saving figures quickly. Left to itself, matplotlib spends most of its time on these two jobs."""

import struct
from functools import cache
from pathlib import Path
from typing import cast

import deflate
import matplotlib
import numpy as np
from fontTools import subset
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager

from ssa.atomic import replacing
from ssa.errors import InputError

FULL_FONT = "DejaVu Sans"
_SMALL_FONT = "DejaVu Sans for ssa"
_COMMON_LETTERS = [*range(32, 127), *map(ord, "…†")]


@cache
def font_families() -> list[str]:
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
        whole = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
        try:
            with subset.load_font(str(whole), options) as font, replacing(small) as scratch:
                cutter.subset(font)
                font.save(scratch)
        except InputError:  # the cache can't be written to
            return [FULL_FONT]
    fontManager.ttflist.append(
        FontEntry(fname=str(small), name=_SMALL_FONT, weight=400, size="scalable")
    )
    return [_SMALL_FONT, FULL_FONT]


def png_bytes(drawing: Figure) -> bytes:
    """With no row filters, which gain nothing on flat colours and take most of the time."""
    canvas = cast(FigureCanvasAgg, drawing.canvas)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each starts with its filter's number
    rows[:, 1:] = pixels.reshape(height, -1)
    per_metre = round(drawing.dpi / 0.0254)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),  # 8 bits of RGBA
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + deflate.zlib_compress(rows.data.cast("B"), 1),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", deflate.crc32(each))
        for each in chunks
    )
