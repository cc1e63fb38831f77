"""The methods for a paper, written from the settings and the programs that ran."""

from collections.abc import Iterator
from typing import NamedTuple

from ssa.analysis.enrichment import FEWEST_GENES
from ssa.report import citations
from ssa.report.assay_methods import assay_methods
from ssa.report.data_methods import data_methods
from ssa.report.design_words import and_list
from ssa.report.discovery_methods import discovery_methods
from ssa.report.findings import Findings
from ssa.report.pooling_words import pooling_methods

_WAYS = {"up": "those that rose", "down": "those that fell"}


class Methods(NamedTuple):
    paragraphs: dict[str, str]  # by their headings
    references: list[citations.Work]

    @property
    def text(self) -> str:
        """The paragraphs and then any references, as plain text with blank lines between."""
        parts = [f"{heading}. {text}" for heading, text in self.paragraphs.items()]
        if self.references:
            parts.append("\n".join(["References", *(work.reference for work in self.references)]))
        return "\n\n".join(parts)

    @property
    def bibtex(self) -> str:
        return citations.bibtex(self.references)


def methods_of(findings: Findings) -> Methods:
    sentences = {
        "Data": data_methods(findings),
        "Tests within each assay": assay_methods(findings),
        "Analysis across assays": discovery_methods(findings),
        "Pooled effects": pooling_methods(findings),
        "Gene sets": _gene_sets(findings),
    }
    paragraphs = {heading: " ".join(parts) for heading, parts in sentences.items()}
    paragraphs = {heading: text for heading, text in paragraphs.items() if text}
    return Methods(paragraphs, citations.cited_in(" ".join(paragraphs.values())))


def methods_paragraph(findings: Findings) -> str:
    """The methods with their references, as plain text."""
    return methods_of(findings).text


def _gene_sets(findings: Findings) -> Iterator[str]:
    enrichment = findings.enrichment
    if not (enrichment and enrichment.lists):
        return
    ways = [word for name, word in _WAYS.items() if name in enrichment.lists]
    apart = f", and separately among {and_list(ways)}" if ways else ""
    sets = f"Gene sets from {and_list(enrichment.sets['source'].unique())}"
    if any(location in findings.plan.frames for location in findings.plan.gene_sets):
        sets = "The supplied gene sets"
    yield (
        f"{sets} with {FEWEST_GENES} or more tested genes were tested for over-representation "
        f"among all discoveries{apart}."
    )
    if findings.has_linkage:
        yield (
            "The test was a one-sided binomial test of the number of loci that held a gene of the "
            "set, against the same loci moved anywhere along the tested genes."
        )
    else:
        yield (
            f"The test was a one-sided Fisher's exact test ({citations.FISHER}), with the genes of "
            "the analysis across assays as the background."
        )
        if any(result.loci not in (None, result.count) for result in findings.results.values()):
            yield "A set's discoveries that shared a locus were counted as one."
    yield (
        "P-values were adjusted within each list by the method of "
        f"{citations.BENJAMINI_HOCHBERG.in_prose}, and a set was called enriched at an adjusted "
        f"p-value of {findings.plan.method.alpha:g} or less."
    )
    if enrichment.ignores_case:
        yield "The sets' gene symbols were matched without regard to case."
