"""report.html: one file, with its data, figures, style and script inside it."""

import base64
import io
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

import ssa
from ssa.analysis.gene_lists import signs
from ssa.analysis.score import Scores
from ssa.atomic import write_text
from ssa.checks.advice import in_enough
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import are_ids
from ssa.report import (
    answer,
    assay_sets,
    captions,
    design_words,
    first_screen,
    hidden_words,
    loci_words,
)
from ssa.report.blobs import Blobs
from ssa.report.findings import Findings
from ssa.report.gene_data import add_counts, counts_sizes, gene_data
from ssa.report.gene_table import gene_table
from ssa.report.markup import with_code
from ssa.report.methods_paragraph import methods_of
from ssa.report.overlap_words import reference_text
from ssa.report.ownership import figure_names
from ssa.report.pooling_words import pooling_text
from ssa.report.set_data import set_data
from ssa.report.tables import found_in, libraries_table
from ssa.report.trust import trust

# The bytes that the data and figures may take: enough to send by mail, unless the groups are many.
_ROOM, _ROOM_A_GROUP = 14_500_000, 1_200_000


def write_page(
    findings: Findings, annotation: Annotation | None, path: Path, threads: int = 1
) -> None:
    """Write report.html beside the figures, which it embeds."""
    plan, results, published = findings.plan, findings.results, findings.published
    names = [f"groups/{group.key}/{name}" for name in figure_names(plan) for group in results]
    if len(results) > 1:
        names.insert(0, "shared_genes")
    with ThreadPoolExecutor(threads) as pool:
        files = [path.parent / f"{name}.png" for name in names]
        pictures = dict(zip(names, pool.map(_embedded, files), strict=True))
    room = max(_ROOM, _ROOM_A_GROUP * len(results)) - sum(len(p["src"]) for p in pictures.values())
    data, blobs = _data(findings, annotation, path.parent, ["gene_table", *names], room)
    symbols = next(iter(results.values())).genes["symbol"]
    page = _template().render(
        plan=plan,
        version=ssa.__version__,
        findings=findings,
        warnings=findings.warnings,
        trust=trust(findings),
        ways=_ways_seen(findings),
        has_values=any(assay.kind.has_values for assay in plan.assays.values()),
        lacks_symbols=are_ids(symbols.tolist()) and not plan.reference.annotation,
        merged={g: {name: results[g].merged_in(name) for name in plan.assays} for g in results},
        data=data,
        blobs=blobs,
        pictures=pictures,
        sharing=_sharing(findings),
        libraries=libraries_table(findings).astype(object).to_dict("records"),
        published=None if published is None else published.astype(object).to_dict("records"),
        pooling=pooling_text(findings),
        gene_table=gene_table(findings),
        methods=methods_of(findings),
    )
    write_text(path, page)


def _data(
    findings: Findings, annotation: Annotation | None, folder: Path, figures: list[str], room: int
) -> tuple[dict[str, Any], Blobs]:
    """What the script works from. The last PDFs, and then counts, give way if room is short."""
    plan, results, blobs = findings.plan, findings.results, Blobs()
    lists = answer.list_words(next(iter(results.values())))
    if not any(signs(result).any() for result in results.values()):
        lists = {"all": lists["all"]}
    data: dict[str, Any] = gene_data(results, annotation, blobs) | {
        "name": Path(plan.results).name + ("_simulated" if findings.simulated else ""),
        "simulated": findings.simulated,
        "assays": list(plan.assays),
        "groupColumns": plan.group_columns,
        "enough": in_enough(plan.method, len(plan.assays)),
        "ways": list(answer.ways(len(plan.assays), plan.method).items()),
        "marks": {"up": "▲", "down": "▼", "mixed": "◆", "unknown": "■"},
        "responds": "be associated with" if findings.is_gwas else "respond in",
        "hasLinkage": findings.has_linkage,
        "lists": lists,
        "sets": findings.enrichment and set_data(findings.enrichment, results, blobs),
        "hasAnnotation": annotation is not None,
        "pdfs": {},
    }
    best_counts, other_counts = counts_sizes(data["groups"], results.values())
    for name in figures:
        content = (folder / f"{name}.pdf").read_bytes()
        if blobs.size + best_counts + len(content) * 4 / 3 <= room:
            data["pdfs"][name] = blobs.file(content)
    share = (room - blobs.size - best_counts) / max(other_counts, 1)
    add_counts(data["groups"], results.values(), min(max(share, 0), 1), blobs)
    return data, blobs


def _ways_seen(findings: Findings) -> dict[str, str]:
    """The directions that any group's discoveries have, in words, unless none has a direction."""
    results = findings.results.values()
    seen = {direction.name for result in results for direction in first_screen.directions(result)}
    ways = answer.ways(len(findings.plan.assays), findings.plan.method)
    return {} if seen == {"unknown"} else {way: ways[way] for way in ways if way in seen}


def _sharing(findings: Findings) -> dict[str, list[Any]]:
    """How many discoveries each two groups have in common, and each has alone."""
    is_found = found_in(findings)
    alone = is_found[is_found.sum(axis=1) == 1].sum(axis=0)
    return {"pairs": (is_found.T.astype(int) @ is_found).tolist(), "alone": alone.tolist()}


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ssa.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "percent": _percent, "with_code": with_code}
    environment.globals |= {
        "answer": answer,
        "assay_sets": assay_sets,
        "captions": captions,
        "first_screen": first_screen,
        "hidden_words": hidden_words,
        "design_words": design_words,
        "loci_words": loci_words,
    }
    environment.globals |= {"counted": design_words.counted, "seen_in_one": _seen_in_one}
    environment.globals["reference_text"] = reference_text
    return environment.get_template("report.html")


def _seen_in_one(scores: Scores) -> list[dict[Any, Any]]:
    """An assay's rows that have values in only one condition, those with the most first."""
    if scores.gaps is None or scores.gaps["seen_only_in"].eq("").all():
        return []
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
    """A figure's copy for the screen, of a fifth of the bytes, and its size in CSS pixels."""
    with Image.open(file) as picture:
        small, content = picture.convert("RGB").reduce(2), io.BytesIO()
        width, height = (round(100 * side / picture.info["dpi"][0]) for side in picture.size)
    small.save(content, "webp", quality=72, method=2)
    source = "data:image/webp;base64," + base64.b64encode(content.getvalue()).decode()
    return {"src": source, "width": width, "height": height}
