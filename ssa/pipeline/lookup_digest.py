"""The digest by which a stored lookup is known to be current.

Its text is frozen: any change in it would send every stored study back to the archives.
"""

from collections import namedtuple
from collections.abc import Mapping
from typing import Any

from ssa.archives.resolution import edits
from ssa.paths import digest
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.plan.sections import Section

Terms = namedtuple("Terms", "treated control covariates numeric_covariates")
Formula = namedtuple("Formula", "text terms test baseline known")
# Keys that format 1 lacks are left out at their defaults.
_LATER_GEO: tuple[tuple[str, object], ...] = (("linked", True), ("leave_out", []))


def lookup_digest(plan: Plan) -> str:
    """It changes with whatever a lookup depends on. Changing alpha, say, needs no network."""
    assays: list[object] = []
    for name, assay in plan.assays.items():
        model = assay.with_samples(2).model_under(plan.settled_null)
        needs_replicates = bool(model and not model.pools)
        assays.append((name, assay.kind_name, assay.file, _comparison(assay), needs_replicates))
    assays += [tuple(assay.treated) for assay in plan.assays.values() if plan.contrasts]
    sheet = [plan.sheet, edits(plan.sheet)] if plan.sheet else []
    reference = _as_written(plan.reference, plan.written.get("reference"))
    geo = _as_written(plan.geo, plan.written["geo"]) if plan.geo else {}
    geo = {key: value for key, value in geo.items() if (key, value) not in _LATER_GEO}
    return digest(repr([geo, tuple(plan.group_by), assays, reference, sheet]))


def _comparison(assay: Assay) -> Terms | Formula:
    if assay.is_finished:
        return Terms("", "", (), ())
    if formula := assay.written_formula:
        return Formula(formula.text, formula.terms, formula.test, formula.baseline, formula.known)
    covariates = tuple(assay.covariates), tuple(assay.numeric_covariates)
    return Terms(assay.treated[0], assay.control, *covariates)


def _as_written(value: Any, written: Any) -> Any:
    """A section as a dict, with its keys in the config's order, and then its defaults."""
    if not isinstance(value, Section | Mapping):
        return value
    entries = dict(value)
    given = {str(key): item for key, item in (written or {}).items() if item is not None}
    return {key: _as_written(entries[key], given.get(key)) for key in given | entries}
