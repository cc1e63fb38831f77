"""report.html: one file, with its data, figures, style and script inside it."""

import base64
import io
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from PIL import Image

import ssa
from ssa.analysis.score import Scores
from ssa.atomic import write_text
from ssa.checks.advice import in_enough
from ssa.genome.spellings import are_ids
from ssa.report import answer
from ssa.report.design_words import sizes_text, tested_text
from ssa.report.findings import Findings
from ssa.report.folder import figures_of
from ssa.report.gene_data import gene_data
from ssa.report.gene_table import gene_table
from ssa.report.methods_paragraph import methods_paragraph
from ssa.report.tables import libraries_table

# The bytes that the data and figures may take: enough to send by mail, unless the groups are many.
_ROOM, _ROOM_A_GROUP = 14_500_000, 1_200_000


def write_page(
    findings: Findings, published: pd.DataFrame | None, path: Path, threads: int = 1
) -> None:
    """The figures must already be in its folder. `published` is published.tsv."""
    config, results = findings.config, findings.results
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ssa.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "percent": _percent}
    environment.globals |= {"reference_text": answer.reference_text, "loci_text": answer.loci_text}
    environment.globals |= {"counted": answer.counted, "sizes_text": sizes_text}
    environment.globals |= {"seen_in_one": _seen_in_one, "patterns_text": answer.patterns_text}
    names = [f"groups/{g.key}/{name}" for g, each in results.items() for name in figures_of(each)]
    if len(results) > 1:
        names.append("shared_genes")
    files = [path.parent / f"{name}.png" for name in names]
    with ThreadPoolExecutor(threads) as pool:
        pictures = dict(zip(names, pool.map(_embedded, files), strict=True))
    room = max(_ROOM, _ROOM_A_GROUP * len(results)) - sum(len(p["src"]) for p in pictures.values())
    ways = answer.ways(len(config.assays), config.method)
    about = {
        "name": Path(config.results).name + ("_simulated" if findings.simulated else ""),
        "assays": list(config.assays),
        "groupColumns": config.group_columns,
        "enough": in_enough(config.method, len(config.assays)),
        "ways": list(ways.items()),
    }
    symbols = next(iter(results.values())).genes["symbol"]
    page = environment.get_template("report.html").render(
        config=config,
        version=ssa.__version__,
        findings=findings,
        answer=answer.answer(findings),
        tested=tested_text(findings),
        trust=answer.trust(findings),
        ways=ways,
        has_values=any(assay.kind.has_values for assay in config.assays.values()),
        directions={
            group: each.discoveries["direction"].tolist() for group, each in results.items()
        },
        lacks_symbols=are_ids(symbols.tolist()) and not config.settings["reference"]["annotation"],
        data=about | gene_data(results, room),
        pictures=pictures,
        gene_table=gene_table(findings),
        libraries=libraries_table(findings).astype(object).to_dict("records"),
        published=[] if published is None else [published.astype(object).to_dict("records")],
        methods=methods_paragraph(findings),
    )
    write_text(path, page)


def _seen_in_one(scores: Scores) -> list[dict[Any, Any]]:
    rows = scores.rows_table().query("seen_only_in != ''")
    return rows.sort_values("values", ascending=False, kind="stable").to_dict("records")


def _is_missing(value: Any) -> bool:
    return not isinstance(value, int | float) or math.isnan(value)


def _number(value: Any) -> str:
    if _is_missing(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _percent(value: Any) -> str:
    return "" if _is_missing(value) else f"{value:.0%}"


def _embedded(file: Path) -> dict[str, Any]:
    """A copy for the screen, at a fifth or so of the size, and its size in CSS pixels."""
    with Image.open(file) as picture:
        small, content = picture.convert("RGB").reduce(2), io.BytesIO()
        width, height = (round(100 * side / picture.info["dpi"][0]) for side in picture.size)
    small.save(content, "webp", quality=72, method=2)
    source = "data:image/webp;base64," + base64.b64encode(content.getvalue()).decode()
    return {"src": source, "width": width, "height": height}
