"""report.html: one file, with its data, figures, style and script inside it."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

import ssa
from ssa.atomic import write_text
from ssa.genome.spellings import are_ids
from ssa.models.design import Group
from ssa.output import read_tsv
from ssa.report import answer
from ssa.report.findings import Findings
from ssa.report.gene_data import gene_data
from ssa.report.gene_table import gene_table
from ssa.report.group_result import GroupResult, compared, is_raw
from ssa.report.methods_paragraph import methods_paragraph
from ssa.report.reference import loci_text, reference_text
from ssa.report.tables import libraries_table

# The bytes that the data and figures may take: enough to send by mail, unless the groups are many.
_ROOM, _ROOM_A_GROUP = 14_500_000, 1_200_000


def write_page(
    findings: Findings,
    results: Mapping[Group, GroupResult],
    figures: Sequence[str],
    published: Sequence[str],
    path: str,
    threads: int,
) -> None:
    """`figures` are files, of which the PNGs are shown."""
    config = findings.study.config
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ssa.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "percent": _percent}
    environment.globals |= {"reference_text": reference_text, "loci_text": loci_text}
    environment.globals |= {"counted": answer.counted, "compared": compared, "is_raw": is_raw}
    files = [Path(file) for file in figures if file.endswith(".png")]
    names = [file.relative_to(Path(path).parent).with_suffix("").as_posix() for file in files]
    with ThreadPoolExecutor(threads) as pool:
        pictures = dict(zip(names, pool.map(_embedded, files), strict=True))
    room = max(_ROOM, _ROOM_A_GROUP * len(results)) - sum(len(p["src"]) for p in pictures.values())
    ways = answer.ways(len(config.assays))
    about = {
        "name": Path(path).parent.name + "_simulated" * findings.simulated,
        "assays": list(config.assays),
        "groupColumns": config.group_columns,
        "ways": list(ways.items()),
    }
    text = (*config.group_columns, "gene", "normalization")
    symbols = next(iter(findings.genes.values()))["symbol"]
    page = environment.get_template("report.html").render(
        config=config,
        version=ssa.__version__,
        findings=findings,
        answer=answer.answer(findings),
        trust=answer.trust(findings),
        ways=ways,
        directions={group: findings.discoveries(group)["direction"].tolist() for group in results},
        lacks_symbols=are_ids(symbols.tolist()) and not config.settings["reference"]["annotation"],
        data=about | gene_data(results, room),
        pictures=pictures,
        gene_table=gene_table(findings),
        libraries=libraries_table(findings).astype(object).to_dict("records"),
        published=[read_tsv(file, text).to_dict("records") for file in published],
        methods=methods_paragraph(findings),
    )
    write_text(path, page)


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
