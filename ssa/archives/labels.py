"""Telling each GEO sample's assay, group and condition from the config's patterns."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ssa.archives.geo import Family, Record
from ssa.archives.leaving_out import samples_to_leave_out
from ssa.archives.origins import origin_columns, series_of
from ssa.errors import InputError, listing
from ssa.plan.keys import GeoAssay
from ssa.plan.patterns import found
from ssa.plan.plan import Plan

log = logging.getLogger(__name__)

_ACCESSION = re.compile(r"(?<![A-Za-z])(GS[EM]|GPL|[SED]R[APRSX]|SAM[NED]A?|PRJ[A-Z]{2})\d+", re.I)
_BACKGROUND = [r"(?<!low[ -])inputs?", "inp", "IgG", "WCE", "whole.cell.extract", "no.antibody"]
_NO_ANTIBODY = re.compile(r"none|no|n/?a|-|mock", re.IGNORECASE)
_ANTIBODY_KEY = re.compile(
    r"(?!.*(vendor|manuf|compan|suppl|cat|lot|sourc|amount)).*(antibod|target)"
)
_HISTONE_MARK = re.compile(r"H[234][AB]?[ _-]?K\d+[ _-]?(?:ac|me\d|ub)", re.IGNORECASE)
_OTHER_PLATFORM = re.compile(r"SOLiD|PacBio|Sequel|Revio|(Min|Grid|Prometh)ION")
_LANE = re.compile(r"(?<![a-z])(lane|run|L00|tech\w*[ _]?rep\w*)[ _]?\d+", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+")


@dataclass
class Labelled:
    """The sheet's rows, the samples left out with the reasons, and those that need a decision."""

    rows: list[dict[str, str]] = field(default_factory=list)
    left_out: list[tuple[str, str, str]] = field(default_factory=list)  # sample, title, reason
    unclear: list[str] = field(default_factory=list)
    mixed: list[str] = field(default_factory=list)  # conditions with samples that don't belong
    unmatched: list[str] = field(default_factory=list)  # a message for each table of counts


def require_reads(family: Family) -> None:
    samples = family.samples.values()
    if not any(s.related("SRA", r"[SED]RX\d+") or s.text("type") == "SRA" for s in samples):
        raise InputError(
            f"{listing(family.series)} has no reads: none of its {len(family.samples)} samples "
            "was sequenced, as in an array series. Analyse it with limma or GEO2R, and give the "
            "results as a `table` assay."
        )


def experiments(sample: Record) -> list[str]:
    """What to ask ENA for: the sample's experiments, or else its BioSample."""
    return sample.related("SRA", r"[SED]RX\d+") or _biosamples(sample)


def _biosamples(sample: Record) -> list[str]:
    return sample.related("BioSample", r"SAM[NED]A?\d+")


def described(sample: Record) -> str:
    """A sample with all that the patterns see of it, for messages."""
    details = "; ".join(filter(None, [sample.text("source_name"), sample.text("characteristics")]))
    return f"{sample} ({details})"


def label_samples(family: Family, plan: Plan) -> Labelled:
    """Give each of a family's samples its assay and labels, or a reason to leave it out."""
    require_reads(family)
    labelled = Labelled()
    series, source = origin_columns(plan)
    linking = Counter(name for sample in family.samples.values() for name in _biosamples(sample))
    unwanted = samples_to_leave_out(family, plan)
    for sample in sorted(family.samples.values(), key=lambda sample: int(sample.accession[3:])):
        title = sample.text("title")
        if sample.accession in unwanted:
            labelled.left_out.append((sample.accession, title, "it is named in `geo.leave_out`"))
            continue
        texts = _texts(sample, plan.geo.ignore_characteristics)
        problems: list[str] = []
        reasons = {
            name: _reason_against(sample, texts, name, plan, problems)
            for name, assay in plan.assays.items()
            if assay.kind.aligner
        }
        assays = [name for name, reason in reasons.items() if not reason]
        if not assays:
            distinct = set(reasons.values())
            why = "; ".join(f"{name}: {reason}" for name, reason in reasons.items())
            reason = distinct.pop() if len(distinct) == 1 else why
            labelled.left_out.append((sample.accession, title, reason))
            continue
        if len(assays) > 1:
            problems.append(f"fits the assays {listing(assays)} (`geo.assays`)")
        row = {"sample": sample.accession, "assay": "" if problems else assays[0]}
        for column, levels in plan.geo.labels.items():
            hits = {level: _label_in(patterns, texts, sample) for level, patterns in levels.items()}
            hits = {level: text for level, text in hits.items() if text}
            row[column] = next(iter(hits)) if len(hits) == 1 else ""
            if not row[column]:
                seen = " and ".join(f"{level} ('{text}')" for level, text in hits.items())
                problems.append(f"matches {seen or 'nothing'} in `geo.labels.{column}`")
        row |= {"accession": ";".join(experiments(sample)), "title": title}
        if any(linking[name] > 1 for name in experiments(sample)):
            problems.append(f"links only {row['accession']}, which others share: list its own runs")
        row |= {series: series_of(sample, family), source: sample.text("source_name")}
        labelled.rows.append(row)
        if problems:
            labelled.unclear.append(f"{described(sample)} {', and '.join(problems)}.")
    warn_of_lanes(labelled.rows)
    return labelled


def assay_rules(plan: Plan, assay: str) -> GeoAssay:
    return plan.geo.assays.get(assay, GeoAssay())


def _texts(sample: Record, ignored: list[str]) -> list[str]:
    """The title, source and characteristics. Samples share their protocols, so never those."""
    characteristics = [
        text
        for text in sample.all("characteristics")
        if ":" not in text or not found(ignored, [text.partition(":")[0]])
    ]
    texts = [*sample.all("title"), *sample.all("source_name"), *characteristics]
    return [_ACCESSION.sub(" ", text) for text in texts]


def _label_in(patterns: list[str], texts: list[str], sample: Record) -> str:
    """The text that a label's patterns match, or nothing."""
    first = len(sample.all("title") + sample.all("source_name"))  # of the characteristics
    values = texts[:first] + [text.partition(":")[2].strip() or text for text in texts[first:]]
    # Samples share keys like `time after challenge`, so only patterns with a colon see them.
    keyed = [pattern for pattern in patterns if ":" in pattern.replace("(?:", "")]
    return found(patterns, values) or found(keyed, texts)


def _reason_against(
    sample: Record, texts: list[str], assay: str, plan: Plan, problems: list[str]
) -> str:
    """Why a sample is not of this assay, or nothing. What is unclear is added to `problems`."""
    rules, kind = assay_rules(plan, assay), plan.assays[assay].kind
    organism, strategy = sample.text("organism"), sample.text("library_strategy")
    if plan.geo.organism and not found(plan.geo.organism, [organism]):
        return f"the organism is {organism}"
    if not found(rules.strategy or kind.strategies, [strategy]):
        return f"the library strategy is {strategy}" if strategy else "it was not sequenced"
    if text := found(rules.exclude, texts):
        return f"'{text}' is excluded"
    if rules.match and not found(rules.match, texts):
        return f"nothing matches {listing(rules.match)}"
    if kind.has_antibody and (reason := _not_the_target(sample, texts, rules.antibody, problems)):
        return reason
    if not rules.counts and _OTHER_PLATFORM.search(sample.text("instrument_model")):
        return f"the aligners can't read data from {sample.text('instrument_model')}"
    return ""


def _not_the_target(
    sample: Record, texts: list[str], wanted: list[str], problems: list[str]
) -> str:
    """Why a sample is not a ChIP with one of the `wanted` antibodies, or nothing."""
    pairs = [text.partition(":") for text in sample.all("characteristics")]
    stated = [value.strip() for key, _, value in pairs if _ANTIBODY_KEY.match(key.casefold())]
    # `control: input` may describe the sample, or name the control that goes with it.
    unsure = [text for text in texts[1:] if "control" in text.rpartition(":")[0].casefold()]
    values = [text.partition(":")[2] or text for text in texts[1:] if text not in unsure]
    text = found(_BACKGROUND, [texts[0], *values]) or found(["g(enomic.?)?DNA"], texts[:1])
    text = text or next(filter(_NO_ANTIBODY.fullmatch, stated), "")
    if text:
        return f"it is an input control ('{text}')"
    if found(_BACKGROUND, unsure):
        problems.append(
            f"may be an input control ('{unsure[0]}'; see `geo.ignore_characteristics`)"
        )
    if not wanted:
        if "chip" in sample.text("library_strategy").casefold():
            problems.append("is ChIP-seq, and its assay names no `antibody` under `geo.assays`")
        return ""
    target = found(wanted, texts + stated)
    if not target:
        return f"the antibody is {listing(stated)}" if stated else "it doesn't name the antibody"
    marks = [mark for text in texts + stated for mark in _HISTONE_MARK.findall(text)]
    others = [mark for mark in marks if not found(wanted, [mark])]
    if stated and not found(wanted, stated):
        if not found(wanted, texts[:1]):  # only a text that samples share names the target
            return f"the antibody is {listing(stated)}"
        others += stated
    if others:
        problems.append(f"names both {target} and {others[0]} (`geo.assays`)")
    return ""


def warn_of_lanes(rows: list[dict[str, str]]) -> None:
    """Warn of samples whose titles differ only in the number of a lane or technical replicate."""
    libraries = defaultdict(list)
    for row in rows:
        if _LANE.search(row.get("title", "")):
            libraries[row["assay"], _LANE.sub("", row["title"])].append(row["title"])
    split = [titles for titles in libraries.values() if len(titles) > 1]
    if split:
        log.warning(
            f"{len(split)} libraries seem to be split over several GEO samples "
            f"({listing(split[0])}), which would pass for replicates. In the sheet, join each "
            "library's accessions in one row with semicolons."
        )


def label_hints(rows: Sequence[Mapping[str, str]], plan: Plan) -> list[str]:
    """Patterns that might label the other samples. A guess may be wrong, so none is applied."""
    levels = plan.geo.labels.get("condition")
    if not levels:
        return []
    guesses: dict[tuple[str, str], str] = {}
    for assay in plan.assays:
        samples = [row for row in rows if row["assay"] == assay]
        absent = set(levels) - {row["condition"] for row in samples}
        frames = {
            frame
            for row in samples
            for word, frame in _frames(row["title"])
            if row["condition"] and found(levels[row["condition"]], [word])
        }
        fitting = [
            {word for word, frame in _frames(row["title"]) if frame in frames}
            for row in samples
            if not row["condition"]
        ]
        words = {word.casefold(): word for candidates in fitting for word in candidates}
        if len(absent) == len(words) == 1 and all(fitting):
            ((folded, word),) = words.items()
            guesses.setdefault((absent.pop(), folded), word)
    return [
        f"The other titles have '{word}' in the condition's place. If it means {level}, add it to "
        f"the list under `geo.labels.condition.{level}`:\n        - '{word}'"
        for (level, _), word in guesses.items()
    ]


def _frames(title: str) -> Iterator[tuple[str, str]]:
    """Each word of a title, with the rest of the title around it. Numbers are all alike there."""
    for word in _WORD.finditer(title):
        frame = f"{title[: word.start()]}\0{title[word.end() :]}"
        yield word[0], re.sub(r"\d+", "0", frame.casefold())
