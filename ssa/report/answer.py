"""The answer in words: what was compared, what was found, and whether to trust it."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath

import pandas as pd

from ssa.analysis.result import Result
from ssa.genome.spellings import unversioned
from ssa.report.findings import Findings
from ssa.study.samples import in_words

WANTED = {"same": " in the same direction", "opposite": " in opposite directions"}


def and_list(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def every_assay(names: Iterable[str]) -> str:
    listed = list(names)
    return f"both {and_list(listed)}" if len(listed) == 2 else and_list(listed)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def ways(assays: int) -> dict[str, str]:
    """The values of a gene's `direction`, in words."""
    every = "both" if assays == 2 else "all"
    return {
        "up": f"up in {every}",
        "down": f"down in {every}",
        "mixed": "in opposite directions" if assays == 2 else "in mixed directions",
        "unknown": "of unknown direction",
    }


def count_text(result: Result) -> str:
    """For a figure, which may be seen without the report."""
    method, found = result.method, f"{result.count:,}" if result.count else "None"
    text = f"{found} of {counted(result.tested, 'gene')}{WANTED.get(method.direction, '')}"
    text += f" at an FDR of {method.alpha:g}"
    if not method.procedure.one_threshold:
        return f"{text}, which two thresholds often exceed"
    return f"{text}, which failed its check" if result.check.failed else text


def reference_text(result: Result) -> str:
    """A sentence on the assays that have p-values, if any has."""
    if not result.significant:
        return ""
    counts = ", ".join(f"{count:,} in {name}" for name, count in result.significant.items())
    if result.overlap is not None:
        counts += f"; {result.overlap:,} overlap, with no FDR of their own"
    return f"Significant by each assay's own p-values: {counts}."


def loci_text(result: Result) -> str:
    """Nothing, unless some discoveries share a locus."""
    if not result.loci or result.loci == result.count:
        return ""
    return (
        f"The {result.count:,} genes lie in {result.loci:,} separate "
        f"{'locus' if result.loci == 1 else 'loci'}. "
        "Those of one locus share their best peak, or their windows overlap."
    )


def ways_text(discoveries: pd.DataFrame, assays: int) -> str:
    """Nothing, if no direction is known."""
    counts = discoveries["direction"].value_counts()
    parts = [f"{counts[way]:,} {words}" for way, words in ways(assays).items() if way in counts]
    return and_list(parts) if set(counts.index) - {"unknown"} else ""


def comparison(findings: Findings) -> str:
    """Such as `male with female`."""
    assays = defaultdict(list)
    for name, assay in findings.config.assays.items():
        if assay.model:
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


def answer(findings: Findings) -> str:
    config, results = findings.config, list(findings.results.values())
    found = pd.concat([result.discoveries for result in results])
    count = found["gene_id"].map(unversioned).nunique()
    respond = {0: "was found to respond", 1: "responds"}.get(count, "respond")
    claim = f"{respond}{WANTED.get(config.method.direction, '')} in {every_assay(config.assays)}"
    rate = f"at a false discovery rate (FDR) of {config.method.alpha:g}"
    unit = "contrast" if config.contrasts and not config.group_by else "group"
    if not any(result.tested for result in results):
        text = "no gene could be tested, since none has a statistic in every assay"
    elif not results[1:]:
        where = f" ({findings.study.analysed[0].title})" if config.group_columns else ""
        genes = f"{count:,}" if count else "none"
        text = f"{genes} of the {counted(results[0].tested, 'tested gene')} {claim}{where}, {rate}"
    elif not count:
        text = f"no gene {claim} in any of the {len(results)} {unit}s, {rate}"
    else:
        some = sum(bool(result.count) for result in results)
        text = (
            f"{counted(count, 'gene')} {claim} in at least one of the {len(results)} {unit}s, "
            f"{rate} within each. That is {len(found):,} "
            f"{'discovery' if len(found) == 1 else 'discoveries'} in {counted(some, unit)}"
        )
    if directions := ways_text(found, len(config.assays)):
        text += f": {directions}"
    text = f"Comparing {comparison(findings)}, {text}."
    return f"Simulated data. {text}" if findings.simulated else text


def trust(findings: Findings) -> tuple[str, str]:
    """The worst of the groups' verdicts, as `passed`, `unchecked` or `failed`, and a sentence."""
    procedure, results = findings.config.method.procedure, findings.results

    def where(*verdicts: str) -> str | None:
        titles = [group.title for group, each in results.items() if each.check.verdict in verdicts]
        if len(titles) in (0, len(results)):
            return "" if titles else None
        return f" in {'; '.join(titles)}" if len(titles) <= 3 else f" in {len(titles)} groups"

    if (groups := where("failed")) is not None:
        verdict, text = "failed", f"Don't quote the FDR{groups}: shuffled labels gave genes too."
    elif not procedure.one_threshold:
        verdict, text = "failed", "Don't quote the FDR: two thresholds often exceed it."
    elif (groups := where("too_few", "off", "partial")) is not None:
        verdict, partly = "unchecked", where("too_few", "off") is None
        text = (
            f"The FDR was {'only partly' if partly else 'not'} checked by shuffling the samples' "
        )
        text += f"labels{groups}, so it rests on assumptions that the warnings give."
    elif procedure.uses_nulls:
        verdict, text = "passed", "The FDR was estimated by shuffling the samples' labels."
    else:
        verdict, text = "passed", "The FDR passed a check with the samples' labels shuffled."
    if not procedure.peer_reviewed:
        text += f" The method (the {procedure.name} bound) is ssa's own, and is not peer reviewed."
    if not findings.has_discoveries:
        text += " An empty list doesn't show that no gene responds."
    return verdict, text
