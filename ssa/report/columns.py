"""What each column of results.xlsx means, in this study's own terms."""

from ssa.analysis.result import Result
from ssa.report.answer import list_words, ways
from ssa.report.design_words import over_what
from ssa.report.findings import Findings


def group_columns(findings: Findings) -> dict[str, str]:
    plan = findings.plan
    meanings = {name: f"The group's {name}. Each is analysed apart." for name in plan.group_by}
    if plan.contrasts:
        meanings["contrast"] = "The two conditions that were compared. Each pair is analysed apart."
    return meanings


def gene_columns(findings: Findings) -> dict[str, str]:
    """The meaning of every column that a table of genes may have."""
    plan, results = findings.plan, list(findings.results.values())
    words = ways(len(plan.assays), plan.method)
    meanings = {
        "gene_id": "The gene's ID.",
        "symbol": "Its symbol, or its ID where none is known.",
        "direction": "; ".join(f"{way}: {text}" for way, text in words.items()) + ".",
        "q_value": "The lowest false discovery rate at which the gene is discovered in its group.",
        "discovered": f"Whether it is discovered, at a nominal rate of {plan.method.alpha:g}.",
        "responds_in": "The assays that a discovery most likely responds in.",
        "regions": "The numbers of the best pairs of thresholds that the gene passes.",
        "gene_chromosome": "The gene's chromosome.",
        "gene_start": "Its first base, counted from 1.",
        "gene_end": "Its last base.",
        "gene_strand": "Its strand.",
        "locus_number": "Discoveries with one number in a group share a peak, a row or a window.",
        "genes_in_locus": "The number of discoveries with that locus_number.",
    }
    for name in plan.assays:
        described = [_assay_columns(result, name) for result in results]
        for end in dict.fromkeys(end for columns in described for end in columns):
            texts = dict.fromkeys(columns[end] for columns in described if end in columns)
            meanings[f"{name}_{end}"] = " Or, by group: ".join(texts)
    return meanings


def _assay_columns(result: Result, name: str) -> dict[str, str]:
    scores = result.scores[name]
    effect = f"Empty, since the test of {name} has no sign."
    if scores.labels.effect:
        unit = scores.labels.effect
        if scores.samples and scores.labels.to_log2 not in (None, 1):
            unit = f"natural {unit}"
        effect = f"The change in {name}: {unit} ({over_what(scores)})."
    meanings = {
        "effect": effect,
        "statistic": f"The evidence of a response in {name}: {result.label(name)}.",
        "rank": f"Its rank by that among the tested genes, from 1. Empty if {name} didn't test it.",
        "id": f"What {name} calls the gene.",
    }
    if features := scores.features:
        meanings[f"{features.heading}s"] = f"How many of the gene's {features.unit}s were tested."
        meanings[features.best] = "The most significant of those, whose effect is the gene's."
        meanings["distance"] = f"Bases from the best {features.unit} to the gene; 0 if it is on it."
    return meanings


def set_columns(findings: Findings) -> dict[str, str]:
    lists = list_words(next(iter(findings.results.values())))
    return {
        "gene_set": "The set's name.",
        "direction": f"The list: all the discoveries, those {lists['up']}, or {lists['down']}.",
        "genes_in_set": "The set's genes that were tested.",
        "overlap": "Those of them that are on the list.",
        "overlap_loci": "The same, with genes of one locus counted once, as the test counts them.",
        "list_size": "The genes on the list.",
        "genes_tested": "All the tested genes, which are the background.",
        "fold_enrichment": "overlap_loci over the number that chance would give.",
        "p_value": "From a one-sided Fisher's exact test.",
        "q_value": "That p-value after Benjamini-Hochberg, over the sets of this group and list.",
        "enriched": f"Whether q_value is at most {findings.plan.method.alpha:g}.",
        "folded_into": "A better enriched set, with much the same genes on the list.",
        "genes": "The set's genes on the list, the best first.",
        "description": "From the file of sets.",
        "source": "That file's name.",
    }
