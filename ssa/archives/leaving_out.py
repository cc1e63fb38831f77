"""The samples that `geo.leave_out` names, by accession or title."""

import difflib
import logging

from ssa.archives.geo import Family, Record
from ssa.errors import listing, raise_all
from ssa.plan.plan import Plan
from ssa.study.sheet import Row

log = logging.getLogger(__name__)

_SUGGESTED = 3


def samples_to_leave_out(family: Family, plan: Plan) -> dict[str, Record]:
    """The named samples, by accession. A name must fit just one, or a slip would go unseen."""
    named, problems = {}, []
    for name in plan.geo.leave_out:
        matches = [sample for sample in family.samples.values() if _plain(name) in _names(sample)]
        if len(matches) == 1:
            named[matches[0].accession] = matches[0]
        elif matches:
            problems.append(
                f"'{name}' in `geo.leave_out` is the title of {len(matches)} samples "
                f"({listing(match.accession for match in matches)}). Give their accessions instead."
            )
        else:
            problems.append(
                f"'{name}' in `geo.leave_out` is no sample of {listing(family.series)}. Give its "
                f"accession or its whole title. The nearest are {_nearest(name, family)}."
            )
    raise_all(plan.source, problems)
    if named:
        log.info("Left out, as `geo.leave_out` asks: %s.", ", ".join(map(str, named.values())))
    return named


def rows_kept(rows: list[Row], family: Family, plan: Plan) -> list[Row]:
    """An edited sheet's rows, less those named. A sample that was renamed is known by its title."""
    named = samples_to_leave_out(family, plan)
    titles = {sample.text("title") for sample in named.values()}

    def is_named(row: Row) -> bool:
        if row.cells.get("sample") in family.samples:
            return row.cells["sample"] in named
        return row.cells.get("title") in titles

    return [row for row in rows if not is_named(row)]


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _names(sample: Record) -> list[str]:
    return [_plain(sample.accession), _plain(sample.text("title"))]


def _nearest(name: str, family: Family) -> str:
    typed = _plain(name)

    def likeness(sample: Record) -> float:
        """Highest for a name that holds what was typed, as `A_30_CK1_RNA` holds `30_CK1`."""
        return max(
            (typed in known) + difflib.SequenceMatcher(None, typed, known).ratio()
            for known in _names(sample)
        )

    ranked = sorted(family.samples.values(), key=likeness, reverse=True)
    return listing(ranked[:_SUGGESTED])
