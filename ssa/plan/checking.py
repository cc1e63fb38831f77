"""Making a Plan of some settings, unless they don't go together or name files that aren't there."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ssa.analysis.features import FEATURE_COLUMNS, PEAK_COLUMNS
from ssa.analysis.pooling import POOLED_COLUMNS
from ssa.entrance import setting
from ssa.errors import nearest, raise_all, suggestion
from ssa.genome.loci import LOCUS_COLUMNS, POSITION_COLUMNS
from ssa.methods.choice import setting_problems
from ssa.paths import exists, is_url
from ssa.plan.assay import Assay
from ssa.plan.formulas import formulas_of
from ssa.plan.keys import StudyKeys
from ssa.plan.plan import Plan
from ssa.plan.sections import checked
from ssa.tables.text import not_coverage

# The sources of settings that no file holds.
RUN, ANALYSE, DISCOVER, EXPRESSION = "ssa.run", "ssa.analyse", "ssa discover", "ssa expression"
PASSED = "The config passed to ssa's workflow"

SHEET_COLUMNS = ["sample", "assay", "condition", "column", "title"]
SHEET_COLUMNS += ["file", "fastq_1", "fastq_2", "accession"]

# A grouping column stands beside these in the results, and one of the same name would be lost.
_OUTPUT_COLUMNS = [
    *("gene_id", "symbol", "q_value", "discovered", "direction", "regions", "status", "note"),
    *("genes_tested", "discoveries", "alpha", "bound", "shuffle_check", "shuffles"),
    *("shuffles_with_discoveries", "most_in_a_shuffle", "reads", "aligned_rate", "duplicate_rate"),
    *("assigned_rate", "counted", "strandedness", "pc1", "pc2", "flags"),
    *("adapters_trimmed", "adapter_rate", "too_short_rate"),
    *("expected_false", "significant_in_all", "separate_loci", *POSITION_COLUMNS, *LOCUS_COLUMNS),
]
_ASSAY_COLUMNS = ["effect", "statistic", "rank", "threshold", "left_out", "null", "significant"]
_ASSAY_COLUMNS += ["id", "unit", "se", "p_value"]
_PUBLISHED_COLUMNS = ["gene", "normalization", "calibrated_status", "calibrated_q_value"]
ENRICHMENT_COLUMNS = [
    *("gene_set", "direction", "genes_in_set", "overlap", "overlap_loci", "list_size"),
    *("genes_tested", "fold_enrichment", "p_value", "q_value", "enriched", "folded_into", "genes"),
    *("description", "source"),
]


def plan_of(given: Mapping[str, Any], source: str, **beside: Any) -> Plan:
    """The Plan, or one InputError that lists every problem.

    Args:
        given: A config's keys, with their paths located.
        source: What to call them in messages.
        beside: The Plan's `frames` and `categories`, if it has any.
    """
    study = checked(StudyKeys, given, source)
    formulas = formulas_of(study, source)
    assays = {}
    for name, assay in study.assays.items():
        inherited = {
            key: getattr(study, key)
            for key in ("treated", "control", "hidden_factors")
            if getattr(assay, key) in (None, "", [])
        }
        fields = dict(assay) | inherited | {"name": name, "written_formula": formulas.get(name)}
        assays[name] = Assay.model_construct(assay.model_fields_set, **fields).given([], ())
    fields = dict(study) | {"assays": assays, "source": source, "written": given}
    plan = Plan.model_construct(study.model_fields_set, **fields, **beside)
    problems = [*plan.assay_problems(), *_contrast_problems(plan), *_file_problems(plan)]
    if not any(assay.split_by for assay in assays.values()):
        problems = [*problems_of_assays_together(plan), *problems]
    if plan.geo:
        problems += _geo_problems(plan)
    raise_all(source, problems)
    return plan


def problems_of_assays_together(plan: Plan) -> Iterator[str]:
    """Those that go by the assays' number and names, which `split_by` leaves to the samples."""
    if len(plan.assays) < 2 and plan.source != EXPRESSION:
        yield (
            f"{setting('assays')} has one, and ssa needs two or more. Add another, or make several "
            f"of it with {setting('split_by')}."
        )
        return
    yield from setting_problems(plan.method, len(plan.assays))
    yield from _grouping_problems(plan)
    if plan.pool:
        yield from _pooling_problems(plan)


def _grouping_problems(plan: Plan) -> Iterator[str]:
    reserved = [*SHEET_COLUMNS, *_OUTPUT_COLUMNS]
    if plan.published:
        reserved += _PUBLISHED_COLUMNS
    if plan.gene_sets:
        reserved += ENRICHMENT_COLUMNS
    if plan.pool:
        reserved += POOLED_COLUMNS
    if any(assay.sum_by or assay.cell_counts for assay in plan.assays.values()):
        reserved.append("cells")
    if plan.contrasts:
        reserved.append("contrast")
    if plan.method.needed(len(plan.assays)) < len(plan.assays):
        reserved.append("responds_in")
    for name, assay in plan.assays.items():
        ends = [
            *_ASSAY_COLUMNS,
            *FEATURE_COLUMNS,
            *(PEAK_COLUMNS if assay.kind.links_peaks else ()),
        ]
        reserved += [f"{name.casefold()}_{end}" for end in ends]
    for column in plan.group_by:
        if column.casefold() in reserved or plan.group_by.count(column) > 1:
            yield f"`group_by` can't use '{column}', which has another job. Rename the column."
    for column in plan.group_units:
        if column not in plan.group_by:
            yield f"`group_units.{column}` isn't in `group_by`. {suggestion(column, plan.group_by)}"


def _pooling_problems(plan: Plan) -> Iterator[str]:
    if plan.direction == "opposite":
        opposite = setting("direction", "opposite")
        yield f"{setting('pool')} would cancel the effects that {opposite} asks for. Remove one."
    if "pooled" in plan.assays:
        yield f"{setting('pool')} writes the columns of an assay named 'pooled'. Rename the assay."


def _contrast_problems(plan: Plan) -> Iterator[str]:
    for name, assay in plan.assays.items():
        if assay.splits_treatments:
            continue
        if len(assay.treated) > 1 and len(plan.treated) > 1 and not plan.contrasts and assay.model:
            yield (
                f"assay {name} has several treated conditions, which another assay is split by. "
                "Give it `split_by: condition` too, or one `treated` of its own."
            )
        if assay.treated != plan.treated and sorted(assay.treated) == sorted(plan.treated):
            yield (
                f"`assays.{name}.treated` has the study's conditions in another order, which "
                "would cross the contrasts. Remove it."
            )
        if len(assay.treated) not in (1, len(plan.treated)):
            yield (
                f"`assays.{name}.treated` lists {len(assay.treated)} conditions. List them "
                "under the study's `treated`, and here only this assay's names for them, in order."
            )


def _file_problems(plan: Plan) -> Iterator[str]:
    assays, reference = plan.assays.values(), plan.reference
    if plan.example:
        if plan.sheet or reference.build or reference.annotation or any(a.file for a in assays):
            yield "`example: true` simulates its own data. Remove it to analyse yours."
    elif not plan.sheet and not all(_needs_no_sheet(assay, plan) for assay in assays):
        yield "`samples` is missing. Name a sample sheet, a `geo` series, or each table's `file`."
    if is_url(plan.samples) and not plan.geo:
        yield "`samples` can't be a URL. Download the sheet, and give its path."
    files = [
        ("samples", "" if plan.geo else plan.samples),
        ("published", plan.published),
        ("reference.genome", reference.genome),
        ("reference.annotation", reference.annotation),
        *(("gene_sets", file) for file in plan.gene_sets),
    ]
    for assay in assays:
        files.append((f"assays.{assay.name}", assay.file))
        files += [(f"assays.{assay.name}.{key}", file) for key, file in assay.side_files.items()]
    for key, file in files:
        if problem := file_problem(file, plan):
            yield problem if plan.source in (DISCOVER, EXPRESSION) else f"{setting(key)}: {problem}"


def _needs_no_sheet(assay: Assay, plan: Plan) -> bool:
    return bool(assay.is_finished and assay.file) or plan.has_object(assay)


def file_problem(file: str, plan: Plan) -> str:
    """Why a file can't be an input, or nothing. A URL is not looked at."""
    if not file or is_url(file) or file in plan.frames:
        return ""
    has_no_config = plan.source in (RUN, ANALYSE, DISCOVER, EXPRESSION)
    if re.search(r"\.(bw|bigwig|bedgraph|bdg|wig)(\.gz)?$", file, re.IGNORECASE):
        return f"'{file}' is a coverage track, such as a bigWig file. {not_coverage()}"
    if not exists(file):
        folder = Path(file).parent
        beside = sorted(path.name for path in folder.glob("*")) if exists(folder) else []
        close = nearest(Path(file).name, beside)
        base = "the working directory" if has_no_config else "the file that they are in"
        if plan.source == PASSED:
            base += ", or else to the working directory"
        hint = f"Did you mean '{close}'?" if close else f"Paths are relative to {base}."
        return f"there is no file '{file}'. {hint}"
    if Path(file).is_dir():
        return f"'{file}' is a folder. Name a file."
    if has_no_config:  # the rest concerns the workflow alone
        return ""
    if Path(file).resolve().is_relative_to(Path(plan.results).resolve()):
        return (
            f"'{file}' is in {plan.results}/, where this study writes. Move it, or change `name`."
        )
    if "{" in file and "}" in file:
        return f"Snakemake reads the braces in '{file}' as a wildcard. Rename it."
    return ""


def _geo_problems(plan: Plan) -> Iterator[str]:
    geo = plan.geo
    if any(assay.split_by for assay in plan.assays.values()):
        yield "`split_by` can't be used with `geo`. Name each part as an assay, with its `match`."
    if plan.summed_assays:
        yield "`sum_by` can't be used with `geo`. Download the cells' counts, and remove `geo`."
    counted = {name: assay for name, assay in plan.assays.items() if assay.kind.aligner}
    for name in geo.assays:
        if name not in counted:
            hint = suggestion(name, counted)
            yield f"`geo.assays.{name}` is not an assay that starts from reads. {hint}"
    columns = [
        column
        for assay in counted.values()
        for column in assay.formula.columns
        if column not in assay.numeric_covariates  # these are typed into the sheet
    ]
    for column in [*(columns or ["condition"]), *plan.group_by]:
        if column not in geo.labels:
            yield f"`geo.labels.{column}` is missing. Give a pattern for each of its values."
    conditions = geo.labels.get("condition", {})
    for assay in counted.values():
        for level in [*assay.treated, assay.control]:
            if conditions and level not in conditions and not assay.written_formula:
                yield f"`geo.labels.condition` has no '{level}'. {suggestion(level, conditions)}"
    for column in geo.required_groups:
        if column not in plan.group_by:
            hint = suggestion(column, plan.group_by)
            yield f"`geo.required_groups.{column}` isn't in `group_by`. {hint}"
