"""The answer in words: what was compared, what was found, and whether to trust it."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath
from typing import TYPE_CHECKING

import pandas as pd

from ssa.analysis.result import GroupRecord
from ssa.genome.spellings import unversioned
from ssa.models.design import in_words

if TYPE_CHECKING:
    from ssa.report.findings import Findings

WANTED = {"same": " in the same direction", "opposite": " in opposite directions"}


def and_list(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def every_assay(names: Iterable[str]) -> str:
    listed = list(names)
    return "both " * (len(listed) == 2) + and_list(listed)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def ways(assays: int) -> dict[str, str]:
    """The values of a gene's `direction`, in words."""
    every = "both" if assays == 2 else "all"
    return {
        "up": f"up in {every}",
        "down": f"down in {every}",
        "mixed": "in opposite directions" if assays == 2 else "in mixed directions",
        "unknown": "of unknown direction",
    }


def count_text(record: GroupRecord) -> str:
    """For a figure, which may be seen without the report."""
    found = f"{record['discoveries']:,}" if record["discoveries"] else "None"
    text = f"{found} of {counted(record['tested'], 'gene')}{WANTED.get(record['direction'], '')}"
    text += f" at an FDR of {record['alpha']:g}"
    if record["two_thresholds"]:
        return f"{text}, which two thresholds often exceed"
    return text + ", which failed its check" * (record["shuffles"]["verdict"] == "failed")


def ways_text(discoveries: pd.DataFrame, assays: int) -> str:
    """Nothing, if no direction is known."""
    counts = discoveries["direction"].value_counts()
    parts = [f"{counts[way]:,} {words}" for way, words in ways(assays).items() if way in counts]
    return and_list(parts) if set(counts.index) - {"unknown"} else ""


def comparison(findings: "Findings") -> str:
    """Such as `male with female`."""
    assays = defaultdict(list)
    for name, assay in findings.study.config.assays.items():
        if assay.has_conditions:
            *treated, control = (
                in_words(level, "condition") for level in (*assay.treated, assay.terms.control)
            )
            assays[f"{and_list(treated)} with {control}"].append(name)
        else:
            assays[""].append(name)
    if tables := assays.pop("", []):
        files = [PurePath(s.file).name for s in findings.study.samples if s.assay in tables]
        named = f"of {and_list(files)}" if len(files) <= 3 else f"supplied for {and_list(tables)}"
        assays[f"the results {named}"] = []
    return ", and ".join(
        f"{text} in {and_list(names)}" if names and len(assays) > 1 else text
        for text, names in assays.items()
    )


def answer(findings: "Findings") -> str:
    config, records = findings.study.config, list(findings.records.values())
    found = pd.concat(map(findings.discoveries, findings.records))
    count, tested = found["gene_id"].map(unversioned).nunique(), records[0]["tested"]
    respond = {0: "was found to respond", 1: "responds"}.get(count, "respond")
    claim = f"{respond}{WANTED.get(config.method.direction, '')} in {every_assay(config.assays)}"
    rate = f"at a false discovery rate (FDR) of {config.method.alpha:g}"
    unit = "contrast" if config.contrasts and not config.group_by else "group"
    if not any(record["tested"] for record in records):
        text = "no gene could be tested, since none has a statistic in every assay"
    elif not records[1:]:
        where = f" ({records[0]['title']})" * bool(config.group_columns)
        genes = f"{count:,}" if count else "none"
        text = f"{genes} of the {counted(tested, 'tested gene')} {claim}{where}, {rate}"
    elif not count:
        text = f"no gene {claim} in any of the {len(records)} {unit}s, {rate}"
    else:
        some = sum(bool(record["discoveries"]) for record in records)
        text = (
            f"{counted(count, 'gene')} {claim} in at least one of the {len(records)} {unit}s, "
            f"{rate} within each. That is {len(found):,} "
            f"{'discovery' if len(found) == 1 else 'discoveries'} in {counted(some, unit)}"
        )
    if directions := ways_text(found, len(config.assays)):
        text += f": {directions}"
    return "Simulated data. " * findings.simulated + f"Comparing {comparison(findings)}, {text}."


def trust(findings: "Findings") -> tuple[str, str]:
    """The worst of the groups' verdicts, as `passed`, `unchecked` or `failed`, and a sentence."""
    method, records = findings.study.config.method, list(findings.records.values())

    def where(*verdicts: str) -> str | None:
        titles = [each["title"] for each in records if each["shuffles"]["verdict"] in verdicts]
        if len(titles) in (0, len(records)):
            return "" if titles else None
        return f" in {'; '.join(titles)}" if len(titles) <= 3 else f" in {len(titles)} groups"

    if (groups := where("failed")) is not None:
        verdict, text = "failed", f"Don't quote the FDR{groups}: shuffled labels gave genes too."
    elif method.thresholds == "two":
        verdict, text = "failed", "Don't quote the FDR: two thresholds often exceed it."
    elif (groups := where("too_few", "off", "partial")) is not None:
        verdict, partly = "unchecked", where("too_few", "off") is None
        text = (
            f"The FDR was {'only partly' if partly else 'not'} checked by shuffling the samples' "
        )
        text += f"labels{groups}, so it rests on assumptions that the warnings give."
    elif method.bound == "calibrated":
        verdict, text = "passed", "The FDR was estimated by shuffling the samples' labels."
    else:
        verdict, text = "passed", "The FDR passed a check with the samples' labels shuffled."
    if method.bound != "product":
        text += f" The method (the {method.bound} bound) is ssa's own, and is not peer reviewed."
    if not any(record["discoveries"] for record in records):
        text += " An empty list doesn't show that no gene responds."
    return verdict, text
