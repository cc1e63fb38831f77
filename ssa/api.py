"""`ssa.run` and `ssa.analyse`: a study in memory, by the same steps as the workflow takes."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ssa.entrance import Entrance, entered_by
from ssa.errors import InputError
from ssa.in_memory import Inputs, analysed
from ssa.messages import collected
from ssa.paths import File
from ssa.plan.checking import RUN
from ssa.plan.config_files import load_plan
from ssa.plan.plan import Plan
from ssa.report.answer import answer
from ssa.report.loci_words import linkage_text
from ssa.report.study_result import StudyResult
from ssa.study.building import read_study
from ssa.study.frames import one_group, plan_with_frames
from ssa.study.study import Study

Columns = Sequence[str] | Mapping[str, Sequence[str]]

_SAME_NAMES = ["assays", "samples", "treated", "control", "covariates", "numeric_covariates"]
_SAME_NAMES += ["statistic", "alpha", "bound", "direction", "shuffles", "seed"]
_SAME_NAMES += ["design", "test", "baseline", "features", "at_least", "hidden_factors"]
_SAME_NAMES += ["accept", "ignore_columns", "normalize", "pool"]
_SAME_NAMES += ["layer", "modality", "sum_by", "min_cells", "split_by", "split_into"]
ARGUMENTS = Entrance(
    {key: key for key in _SAME_NAMES} | {"kind": "kinds", "reference.annotation": "annotation"},
    is_command=False,
)


def run(config: File | Mapping[str, Any]) -> StudyResult:
    """Analyse a study of counts, values or finished tables, with all its groups and contrasts.

    Nothing is written until the result's `write` is called, except for files that the config gives
    by URL. Those are kept where the workflow keeps them, so that each is fetched once.

    Args:
        config: The path of a config, or a dict with its keys. In a dict, a DataFrame may stand for
            any table's file, paths are relative to the working directory, and `name` is optional.

    Returns:
        The workflow's tables and figures. Each of its `warnings` is also issued as a UserWarning.

    Raises:
        InputError: For whatever the workflow would refuse, and for a study that starts from reads.
    """
    with collected():
        if isinstance(config, Mapping):
            plan, folder = plan_with_frames(config), Path.cwd()
        elif isinstance(config, str | os.PathLike):
            file = Path(config, "config.yaml") if Path(config).is_dir() else Path(config)
            plan, folder = load_plan([file]), file.parent.resolve()
        else:
            raise InputError(f"{RUN}: give the path of a config, or a dict with its keys.")
        study = _study_of_tables(plan)
        inputs = Inputs(study, folder)
        findings, annotation = analysed(study, inputs)
        result = StudyResult(findings, annotation, inputs.checksums())
    _issue(result.warnings)
    return result


def analyse(
    assays: Mapping[str, Any],
    samples: pd.DataFrame | None = None,
    *,
    treated: str = "treated",
    control: str = "control",
    covariates: Columns = (),
    numeric_covariates: Columns = (),
    statistic: str | Mapping[str, str] = "auto",
    alpha: float = 0.05,
    bound: str = "auto",
    direction: str = "any",
    shuffles: int = 100,
    seed: int = 1,
    kinds: Mapping[str, str] | None = None,
    annotation: File | pd.DataFrame | None = None,
    features: Mapping[str, File | pd.DataFrame] | None = None,
    design: str | Mapping[str, str] | None = None,
    test: str | None = None,
    baseline: Mapping[str, Any] | None = None,
    at_least: int | None = None,
    hidden_factors: bool | Mapping[str, bool] | None = None,
    normalize: Mapping[str, str] | None = None,
    pool: bool = False,
    ignore_columns: Sequence[str] = (),
    accept: Sequence[str] = (),
    layer: str | Mapping[str, str] | None = None,
    modality: str | Mapping[str, str] | None = None,
    sum_by: Columns | None = None,
    min_cells: int | Mapping[str, int] | None = None,
    split_by: str | Mapping[str, str] | None = None,
    split_into: Columns | None = None,
) -> pd.DataFrame:
    """Find the genes that respond in every assay, as the workflow does for one group.

    Args:
        assays: Two or more tables by name, with a row for each gene: raw counts or continuous
            values with a column for each sample, as a DataFrame or an AnnData, or finished results
            from DESeq2, edgeR or limma.
        samples: A row for each sample, named by its `sample` column or its index, with a
            `condition` column or those of the `design`. With no `assay` column, each table takes
            the samples that it has. One name in two assays means one specimen. Without it, an
            AnnData's samples are described by its `obs`.
        covariates: Columns of `samples` to adjust for as categories, in every assay of counts, or
            in a dict by assay. `numeric_covariates` are the same as numbers.
        statistic: "auto", "z", "log_ratio" or "scaled_ratio", for all counts or by assay.
        bound: "auto", to let ssa choose by the design; "product", the paper's; "adaptive";
            "calibrated"; or "joint".
        kinds: The config's `kind` for some of the assays, such as {"protein": "continuous"}.
        annotation: A file or a DataFrame of genes, which links peaks to genes, matches IDs with
            symbols, and adds up transcripts.
        features: By assay, a file or a DataFrame that gives each of its rows' genes.
        design: A formula over the columns of `samples`, such as "~ sex + timepoint", or a dict of
            them by assay. It takes the place of `treated`, `control` and the covariates.
        test: The term to test, by default the last.
        baseline: Each factor's reference level, such as {"timepoint": "SED"}.
        at_least: In how many of the assays a gene must respond.
        hidden_factors: Whether to remove unrecorded batches, from every assay with samples or in a
            dict by assay. By default, genes are tested both ways.
        normalize: By assay, "median" or "none", for continuous values and ratios.
        pool: Whether the assays measure one thing. Each gene then gets a `pooled_effect`, which
            is biased upward in size among discoveries, a `pooled_se` and a `heterogeneity`.
        ignore_columns: Columns of `samples` that you have chosen not to adjust for.
        accept: The stops that you have looked into, by the names that their messages give.
        layer: Which matrix of an AnnData to test. `modality` picks a part of a MuData.
        sum_by: The column of `obs` that names each cell's sample. For a DataFrame of cells, it is a
            column of `samples`, which then has a row for each cell. Samples with under `min_cells`
            are left out.
        split_by: A column whose values each become an assay, or only those in `split_into`.

    The other arguments are the config's keys of the same names.

    Returns:
        The workflow's genes.tsv. Its `attrs` has the group's cells of summary.tsv; the `answer` in
        words; `choice`, which says why ssa chose its method; `notes`; and `warnings`, each of which
        is also a UserWarning.

    Raises:
        InputError: For a table or a setting that the workflow would refuse.
    """
    by_assay: dict[str, Any] = {
        "covariates": covariates,
        "numeric_covariates": numeric_covariates,
        "statistic": statistic,
    }
    settings: dict[str, Any] = {
        "treated": treated,
        "control": control,
        "test": test,
        "baseline": baseline,
        "alpha": alpha,
        "bound": bound,
        "direction": direction,
        "shuffles": shuffles,
        "seed": seed,
        "at_least": at_least,
        "pool": pool,
        "ignore_columns": ignore_columns,
        "accept": accept,
        "reference": {"annotation": annotation},
    }
    for key in ("treated", "control"):  # a design is refused only beside those that were set
        if isinstance(settings[key], str) and settings[key] == key:
            del settings[key]
    for key, value in {"design": design, "hidden_factors": hidden_factors}.items():
        (by_assay if isinstance(value, Mapping) else settings)[key] = value
    optional: dict[str, Any] = {
        "normalize": normalize,
        "layer": layer,
        "modality": modality,
        "sum_by": sum_by,
    }
    optional |= {"min_cells": min_cells, "split_by": split_by, "split_into": split_into}
    by_assay |= {key: value for key, value in optional.items() if value is not None}
    kinds = {} if kinds is None else kinds
    features = {} if features is None else features
    with entered_by(ARGUMENTS), collected():
        study = one_group(assays, samples, kinds, features, by_assay, settings)
        findings, _ = analysed(study, Inputs(study, Path.cwd()))
    (result,) = findings.results.values()
    result.genes.attrs.update(
        result.summary.items(),
        choice=result.method.reason,
        warnings=findings.warning_lines,
        notes=[text for _, text in findings.notes],
    )
    result.genes.attrs["answer"] = f"{answer(findings)} {linkage_text(findings)}".strip()
    if result.loci is not None:
        result.genes.attrs["separate_loci"] = result.loci
    _issue(findings.warning_lines)
    return result.genes


def _issue(texts: Sequence[str]) -> None:
    for text in texts:
        warnings.warn(text, stacklevel=3)


def _study_of_tables(plan: Plan) -> Study:
    remedy = "That takes the workflow, so use the command `ssa run`."
    if plan.geo or plan.simulated:
        origin = "a GEO series" if plan.geo else "simulated BAM files"
        raise InputError(f"{plan.source}: this study starts from {origin}. {remedy}")
    study = read_study(plan)
    for sample in study.samples:
        if sample.stage != "table":
            raise InputError(f"{plan.sheet}: sample '{sample.name}' has reads to count. {remedy}")
    return study
