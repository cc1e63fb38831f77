"""What all figures share: Okabe and Ito's colour-blind-safe colours, and reproducible files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.backends import backend_agg, backend_pdf  # noqa: F401 (or each job would load them)
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ssa.atomic import replacing

BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#999999"

_SETTINGS = {
    "text.parse_math": False,  # a `$` in a name stays a dollar sign
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # text that illustration programs can edit
    "figure.dpi": 150,
    "savefig.dpi": 150,
}


@contextmanager
def figure(paths: Sequence[str], width: float, height: float) -> Iterator[Figure]:
    """Yield a figure, and then save it to each path, as PNG or PDF."""
    with matplotlib.rc_context(_SETTINGS):  # type: ignore[arg-type]
        layout = ConstrainedLayoutEngine()
        drawing = Figure(figsize=(width, height), layout=layout)
        yield drawing
        # Left on, the layout would be worked out again for each file, and takes most of the time.
        layout.execute(drawing)
        drawing.set_layout_engine(None)
        for path in paths:
            form = Path(path).suffix[1:]
            with replacing(path) as scratch:
                drawing.savefig(
                    scratch, format=form, metadata={"CreationDate": None} if form == "pdf" else {}
                )


def shortened(label: str, most: int = 28) -> str:
    half = most // 2
    return label if len(label) <= most else f"{label[: half - 1]}…{label[-half:]}"
