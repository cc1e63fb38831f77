"""The answer in words: what was compared, and what was found."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ssa.analysis.gene_lists import leading_assay
from ssa.analysis.gene_rows import RESPONDS_IN
from ssa.analysis.result import Result
from ssa.checks.advice import in_enough
from ssa.errors import listing
from ssa.genome.spellings import unversioned
from ssa.methods.procedures import Method
from ssa.report.assay_sets import assay_sets_text
from ssa.report.design_words import and_list, comparison, counted, starting_in, tested_text
from ssa.report.findings import MOST_GROUPS, Findings
from ssa.report.loci_words import count_of_loci, linkage_text, loci_table, loci_text
from ssa.report.overlap_words import reference_text
from ssa.report.pooling_words import pooling_text
from ssa.report.trust import trust
from ssa.study.samples import Group

WANTED = {"same": " in the same direction", "opposite": " in opposite directions"}

_WIDTH = 100
_MOST_GENES = 12


def which_assays(names: Iterable[str], method: Method) -> str:
    """The assays that a discovery responds in, such as `both rna and atac`."""
    listed = list(names)
    if method.needed(len(listed)) < len(listed):
        return f"at least {method.at_least} of {and_list(listed)}"
    return f"both {and_list(listed)}" if len(listed) == 2 else and_list(listed)


def ways(assays: int, method: Method) -> dict[str, str]:
    """The values of a gene's `direction`, in words."""
    where = "in both" if assays == 2 else "in all"
    if method.needed(assays) < assays:
        where = "where responding"
    return {
        "up": f"up {where}",
        "down": f"down {where}",
        "mixed": "in opposite directions" if assays == 2 else "in mixed directions",
        "unknown": "of unknown direction",
    }


def others_word(result: Result) -> str:
    """What a key calls the genes that are not discoveries."""
    return "tested" if result.is_withheld else "not discovered"


def count_text(result: Result) -> str:
    """How many genes were discovered and at what FDR, for a figure's title."""
    if result.is_withheld:  # whose count of 0 is not what the method found
        return "No gene is reported, as the list failed its check"
    method, count = result.method, f"{result.count:,}" if result.count else "None"
    text = f"{count} of {counted(result.tested, 'gene')}{WANTED.get(method.direction, '')}"
    if result.has_linkage and result.loci:
        text = f"{count_of_loci(result.loci)}, with {text}{'' if result.is_partial else ','}"
    if result.is_partial:
        text += f" in {result.needed} or more assays,"
    text += f" at an FDR of {method.alpha:g}"
    return f"{text}, which {caveat}" if (caveat := fdr_caveat(result)) else text


def fdr_caveat(result: Result) -> str:
    """Words to follow `The FDR`, such as `is unchecked`, or nothing if it passed its check."""
    if not result.method.procedure.one_threshold:
        return "is often exceeded with two thresholds"
    caveats = {"passed": "", "failed": "failed its check", "partial": "is only partly checked"}
    return caveats.get(result.check.verdict, "is unchecked")


def caveats_text(findings: Findings) -> str:
    """A sentence for each caveat on the groups' FDRs, for a figure of every group."""
    caveats = findings.descriptions(fdr_caveat, MOST_GROUPS)
    return " ".join(f"The FDR {caveat}{where}." for caveat, where in caveats.items())


def none_text(group: Group, result: Result) -> str:
    """Why a group has no discoveries."""
    where = f" in {group.title}" if group.values else ""
    if not result.tested:
        return f"No gene could be tested{where}."
    if result.is_withheld:
        return f"No gene is reported{where}, as the list failed its check: {result.check.failure}."
    verb = "is associated" if result.is_gwas else "responds"
    return (
        f"No gene was discovered{where}: none of the {result.tested:,} tested had strong enough "
        f"evidence for an FDR of {result.method.alpha:g}. That doesn't show that none {verb}."
    )


def list_words(result: Result) -> dict[str, str]:
    """What each list that is tested for gene sets has in it."""
    words = ways(len(result.scores), result.method)
    if assay := leading_assay(result):
        words = {way: f"{way} in {assay}" for way in words}
    return {"all": "all discoveries", "up": words["up"], "down": words["down"]}


def sets_text(findings: Findings, table: str) -> list[str]:
    """Sentences on the enriched gene sets, if any were tested. `table` is where they all are."""
    enrichment, lines = findings.enrichment, []
    if not (enrichment and findings.has_discoveries):
        return []
    if not enrichment.lists:
        return ["No gene set could be tested, and the warnings say why."]
    for group, result in findings.results.items():
        for name, labels in enrichment.best_labels(group).items():
            where = f"{group.title}, " if group.values else ""
            which = f"{where}{list_words(result)[name]}"
            lines.append(f"Enriched gene sets ({which}): {listing(labels, 3)}.")
    if len(lines) > 2 * MOST_GROUPS:
        return [f"Gene sets are enriched in several groups, and {table} has them."]
    return lines or [f"No gene set in {table} is enriched among the discoveries."]


class Tally(NamedTuple):
    """What the answer counts."""

    results: dict[Group, Result]  # of the groups whose lists are not withheld
    genes: int  # each once, however many groups discovered it
    loci: int  # of linked genes, summed over the groups
    unit: str  # what to call a group


def tally(findings: Findings) -> Tally:
    plan = findings.plan
    reported = {group: r for group, r in findings.results.items() if not r.is_withheld}
    ids = pd.concat([result.discoveries["gene_id"] for result in findings.results.values()])
    return Tally(
        results=reported,
        genes=ids.map(unversioned).nunique(),
        loci=sum(result.loci or 0 for result in reported.values() if result.has_linkage),
        unit="contrast" if plan.contrasts and not plan.group_by else "group",
    )


def answer(findings: Findings) -> str:
    """The study's result in a sentence: what was compared, and how many genes respond."""
    plan = findings.plan
    reported, count, loci, unit = tally(findings)
    results = list(reported.values())
    discoveries = pd.concat([result.discoveries for result in findings.results.values()])
    claimed = claim(findings, loci or count)
    rate = f"at a false discovery rate (FDR) of {plan.method.alpha:g}"
    if not results:
        text = f"ssa can't say which genes {claim(findings, 2)}"
    elif not any(result.tested for result in results):
        enough = in_enough(plan.method, len(plan.assays))
        text = f"no gene could be tested, since none has a statistic in {enough}"
    elif len(results) == 1:
        where = f" ({next(iter(reported)).title})" if plan.group_columns else ""
        genes = f"{count:,}" if count else "none"
        genes += f" of the {counted(results[0].tested, 'tested gene')}"
        if loci:
            genes, rate = f"{count_of_loci(loci)}, with {genes},", f"{rate} among genes"
        text = f"{genes} {claimed}{where}, {rate}"
    elif not count:
        text = f"no gene {claimed} in any of the {len(results)} {unit}s, {rate}"
    else:
        total = counted(len(discoveries), "discovery", "discoveries")
        with_any = sum(bool(result.count) for result in results)
        text = (
            f"{counted(count, 'gene')} {claimed} in at least one of the {len(results)} {unit}s, "
            f"{rate} within each. That is {total} in {counted(with_any, unit)}"
        )
        if loci:
            text = (
                f"{count_of_loci(loci)} {claimed}, summed over the {len(results)} {unit}s, {rate} "
                f"among the genes of each. That is {total} of {counted(count, 'gene')}"
            )
    counts, words = discoveries["direction"].value_counts(), ways(len(plan.assays), plan.method)
    if set(counts.index) - {"unknown"} and plan.method.direction != "opposite":
        text += ": " + and_list(f"{counts[way]:,} {words[way]}" for way in words if way in counts)
    if not findings.is_gwas:
        text = f"Comparing {comparison(findings)}, {text}"
    elif not text.startswith("ssa"):
        text = text[0].upper() + text[1:]
    return f"Simulated data. {text}." if findings.simulated else f"{text}."


def claim(findings: Findings, count: int) -> str:
    """What so many genes or loci do, such as `respond in both rna and atac`."""
    verbs, where = ("was found to respond", "responds", "respond"), "in"
    if findings.is_gwas:
        verbs, where = ("was found to be associated", "is associated", "are associated"), "with"
    elif findings.has_linkage:
        verbs = ("was found to have a signal", "has a signal", "have a signal")
    plan = findings.plan
    way = WANTED.get(plan.method.direction, "")
    return f"{verbs[min(count, 2)]}{way} {where} {which_assays(plan.assays, plan.method)}"


def choice_text(findings: Findings) -> str:
    """A sentence for each method that ssa chose, with its groups if they differ."""
    reasons = findings.descriptions(lambda result: result.method.reason, MOST_GROUPS)
    return " ".join(starting_in(where, reason) for reason, where in reasons.items())


def answer_text(findings: Findings, tables: str = "{}.tsv") -> str:
    """answer.txt. `tables` is a pattern that turns a table's name into where to find it."""
    sentences = answer(findings), choice_text(findings), trust(findings).text
    opening = " ".join(filter(None, sentences))
    texts = opening, linkage_text(findings), tested_text(findings)
    paragraphs = [textwrap.wrap(text, _WIDTH) for text in texts]
    first, *others = findings.results.values()
    if findings.has_discoveries:
        paragraphs.append(_by_group(findings) if others else _with_effects(first, tables))
    paragraphs.append(textwrap.wrap(pooling_text(findings), _WIDTH))
    sets = sets_text(findings, tables.format("enrichment"))
    paragraphs.append([line for text in sets for line in textwrap.wrap(text, _WIDTH)])
    paragraphs.append(_in_context(findings, tables.format("summary")))
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def _with_effects(result: Result, tables: str) -> list[str]:
    """The lines of a table of the only group's best genes, or of each linked locus's best."""
    listed = loci_table(result) if result.has_linkage else result.discoveries
    best = listed.head(_MOST_GENES)
    rows = best["row"].to_numpy() if result.has_linkage else range(len(best))
    columns = [["Best genes", *best["symbol"]]]
    if result.has_linkage:
        columns = [["Locus", *best["place"]], ["genes", *map(str, best["genes_in_locus"])]]
        columns.append(["best gene", *best["symbol"]])
    for name, scores in result.scores.items():
        if unit := scores.labels.unit:
            effects = result.effects(name)[rows]
            # A slope per minute, say, may be far under 0.01.
            form = "+.2g" if scores.samples and scores.samples.design.per else "+.2f"
            columns.append([f"{name} {unit}", *_formatted(effects, form)])
    if result.method.pool:  # then every assay has effects, and all are of one form
        columns.append(["pooled", *_formatted(best["pooled_effect"], form)])
    if best["q_value"].notna().all():
        columns.append(["q-value", *map("{:.2g}".format, best["q_value"])])
    if result.is_partial:
        heading = "associated with" if result.is_gwas else "responds in"
        columns.append([heading, *best[RESPONDS_IN].str.replace(";", ", ")])
    lines = _aligned(columns)
    if left := len(listed) - len(best):
        lines.append(f"and {left:,} more in {tables.format('discoveries')}")
    return lines


def _formatted(effects: Iterable[float], form: str) -> list[str]:
    return [format(effect, form).replace("+nan", "NA") for effect in effects]


def _by_group(findings: Findings) -> list[str]:
    """The gene table with the best first, or where that is too wide, a line for each group."""
    columns, lines = [], []
    for group, result in findings.results.items():
        symbols = (loci_table(result) if result.has_linkage else result.discoveries)[
            "symbol"
        ].tolist()
        title = f"{group.title} †" if result.check.failed else group.title
        genes = symbols[:_MOST_GENES]
        if left := len(symbols) - len(genes):
            genes.append(f"and {left:,} more")
        first, _, rest = title.partition(", ")
        columns.append([first, rest, *(genes or ["withheld" if result.is_withheld else "none"])])
        if symbols:
            lines.append(f"{title}: {listing(symbols)}")
    table = list(filter(None, _aligned(columns, headings=2)))
    fits = max(map(len, table)) <= _WIDTH
    listed = "loci (named by their best genes)" if findings.has_linkage else "genes"
    return [f"Each group's {listed}, best first:", *(table if fits else lines)]


def _aligned(columns: Sequence[Sequence[str]], headings: int = 1) -> list[str]:
    height, padded = max(map(len, columns)), []
    for column in columns:
        cells = [" ".join(cell.split()) for cell in column] + [""] * (height - len(column))
        width = max(map(len, cells))
        cells.insert(headings, "-" * width)
        padded.append([cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _in_context(findings: Findings, summary: str) -> list[str]:
    """Lines on the discoveries' assays and loci, and on each assay's own list."""
    overlaps, loci, patterns = [], [], []
    for group, result in findings.results.items():
        start = f"{group.title}: " if group.values else ""
        if result.overlap is not None:
            overlaps.append(start + reference_text(result))
        if text := assay_sets_text(result):
            patterns.append(start + text)
        if text := loci_text(result):
            loci.append(start + text)
    if len(overlaps) > MOST_GROUPS:
        overlaps = [f"{summary} has each assay's own number of significant genes, for comparison."]
    if len(loci) > MOST_GROUPS:
        scores = next(iter(findings.results.values())).scores.values()
        shared = next((assay.features.unit for assay in scores if assay.features), "peak")
        shared = "locus" if findings.has_linkage else f"{shared}, a window or their bases"
        loci = [f"Some genes share a {shared}. {summary} counts the separate loci."]
    if len(patterns) > MOST_GROUPS:
        patterns = [f"The column {RESPONDS_IN} says in which assays each discovery responds."]
    return [line for text in patterns + loci + overlaps for line in textwrap.wrap(text, _WIDTH)]
