"""What each column of the workbook means, in the study's own terms."""

from ssa.analysis.result import Result
from ssa.genome.windows import ANCHORS
from ssa.plan.assay import Assay
from ssa.report import answer
from ssa.report.design_words import over_what
from ssa.report.findings import Findings
from ssa.report.hidden_words import is_stronger_adjusted
from ssa.report.loci_words import LINKAGE_RULE
from ssa.report.pooling_words import pooled_meanings


def gene_columns(findings: Findings) -> dict[str, str]:
    """The meaning of every column that a table of genes may have."""
    plan, results = findings.plan, list(findings.results.values())
    verb = "is associated with" if findings.is_gwas else "responds in"
    start = "Its first base, counted from 1."
    if findings.has_linkage:
        start += " The start and end from a GWAS table may include its tool's window."
    meanings = _group_columns(findings) | {
        "gene_id": "The gene's ID.",
        "symbol": "Its symbol, or its ID where none is known.",
        "direction": _direction(findings),
        "q_value": _q_value(findings),
        "discovered": "Whether it is on its group's list, which was chosen for a false discovery "
        f"rate (FDR) of {plan.method.alpha:g}. The sheet About says whether to trust that.",
        "responds_in": f"The assays that a discovery most likely {verb}. The FDR covers the claim "
        f"of at least {results[0].needed} assays, and not each one that is named. An assay that "
        "is not named may not have tested the gene, and then its statistic is empty.",
        "regions": "The numbers of the best pairs of thresholds that the gene passes. The "
        "discoveries are those of pair 1.",
        "gene_chromosome": "The gene's chromosome, from a table of results or the annotation.",
        "gene_start": start,
        "gene_end": "Its last base.",
        "gene_strand": "Its strand, or a full stop if that is not known.",
        "locus_number": _locus_number(findings),
        "genes_in_locus": "The number of discoveries in its group with that locus_number.",
        "best_in_locus": "The symbol of the best of those, which need not be the causal gene.",
    }
    meanings |= pooled_meanings(findings)
    for name, assay in plan.assays.items():
        described = [_assay_columns(result, assay) for result in results]
        for end in dict.fromkeys(end for columns in described for end in columns):
            texts = dict.fromkeys(columns[end] for columns in described if end in columns)
            meanings[f"{name}_{end}"] = " Or, by group: ".join(texts)
    return meanings


def set_columns(findings: Findings) -> dict[str, str]:
    """The same for the table of gene sets."""
    lists = answer.list_words(next(iter(findings.results.values())))
    test = "binomial test" if findings.has_linkage else "Fisher's exact test"
    return _group_columns(findings) | {
        "gene_set": "The set's name, as its file has it.",
        "direction": f"The list: all the discoveries, those {lists['up']}, or {lists['down']}.",
        "genes_in_set": "The number of the set's genes that were tested.",
        "overlap": "How many of those are on the list.",
        "overlap_loci": "The same, with genes of one locus counted once, as the test counts them.",
        "list_size": "The number of genes on the list.",
        "genes_tested": "The number of genes that the group tested, which are the background.",
        "fold_enrichment": "overlap_loci over the number that chance would give.",
        "p_value": f"From a one-sided {test} of overlap_loci.",
        "q_value": "That p-value after Benjamini-Hochberg, over the sets of this group and list.",
        "enriched": f"Whether q_value is at most {findings.plan.method.alpha:g}.",
        "folded_into": "A better enriched set, with much the same genes on the list.",
        "genes": "The set's genes on the list, the best first.",
        "description": "From the file of sets.",
        "source": "That file's name.",
    }


def _group_columns(findings: Findings) -> dict[str, str]:
    plan = findings.plan
    meanings = {name: f"The group's {name}. Each is analysed apart." for name in plan.group_by}
    if plan.contrasts:
        meanings["contrast"] = "The two conditions that were compared. Each pair is analysed apart."
    return meanings


def _direction(findings: Findings) -> str:
    results = findings.results.values()
    if not any(result.has_effects for result in results):
        return "Always unknown, since no assay has an effect with a sign."
    where = "in every assay"
    if any(result.is_partial for result in results):
        where = "in the assays of responds_in, or else in those that tested the gene"
    return (
        f"The signs of the effects {where}: up if all are positive, down if all are negative, and "
        "mixed if there are both. Otherwise it is unknown, as an effect is empty or zero. A gene "
        "has a direction whether or not it was discovered."
    )


def _q_value(findings: Findings) -> str:
    if findings.has_two_thresholds:
        return "Empty, since two thresholds give no q-values."
    text = "The lowest false discovery rate at which the gene is discovered in its group."
    if findings.has_withheld:
        text += " It is empty where the list failed its check."
    return text


def _locus_number(findings: Findings) -> str:
    shared = "share their best peak or other feature, or they or their windows overlap"
    if findings.is_gwas:
        shared = f"{LINKAGE_RULE}, or lie in the human MHC"
    elif findings.has_linkage:
        shared += f", or they {LINKAGE_RULE}, or lie in the human MHC"
    return f"Discoveries with one number in a group {shared}. It is empty for other genes."


def _assay_columns(result: Result, assay: Assay) -> dict[str, str]:
    name, scores = assay.name, result.scores[assay.name]
    signal = "an association" if scores.evidence.is_gwas else "a response"
    meanings = {
        "effect": _effect(result, name),
        "statistic": f"The evidence of {signal} in {name}: {result.label(name)}. A larger value "
        "is stronger evidence.",
        "rank": "Its rank by that among the group's tested genes, from 1 for the strongest. Ties "
        f"share the best rank. It is empty if {name} didn't test the gene.",
        "id": f"What {name} calls the gene.",
        "se": f"The standard error of {name}_effect, in the same unit.",
        "p_value": f"The gene's p-value in {name} alone, not adjusted for the number of genes.",
    }
    if is_stronger_adjusted(result, name).any():
        meanings["statistic"] += (
            " It is from the stronger of two tests, one of which has hidden factors removed. The "
            "effect, its standard error and the p-value are from the other, and may be far weaker."
        )
    if scores.error_origin:
        meanings["se"] += f" It is {scores.error_origin}."
    if features := scores.features:
        meanings["p_value"] += f" It is Simes' combination over its {features.unit}s."
        meanings[f"{features.heading}s"] = f"How many of the gene's {features.unit}s were tested."
        meanings[features.best] = "The most significant of those"
        meanings[features.best] += ", whose effect is the gene's." if scores.labels.effect else "."
        meanings["distance"] = f"Empty, since the {features.unit}s were given with their genes."
        if features.links.by_position:
            meanings["distance"] = _distance(features.unit, assay.anchor)
    return meanings


def _effect(result: Result, name: str) -> str:
    scores = result.scores[name]
    if not (unit := scores.labels.effect):
        why = "its test has no sign" if scores.samples else "its table gives no signed effect"
        return f"Empty in {name}, since {why}."
    if scores.samples and scores.labels.to_log2 not in (None, 1):
        unit = f"natural {unit}"
    what = "direction of association" if scores.evidence.is_gwas else "change"
    text = f"The {what} in {name}: {unit} ({over_what(scores)})."
    if scores.samples and scores.samples.design.shape != "contrast":
        text += f" A positive value means that {scores.samples.design.positive}."
    if scores.labels.raw:
        text += " It is not corrected for depth."
    return text


def _distance(unit: str, anchor: str) -> str:
    place = f"the gene's {ANCHORS[anchor]}"
    if anchor == "promoters":
        place = f"the nearest of {place}"
    return f"Bases from the best {unit} to {place}, or 0 if they overlap."
