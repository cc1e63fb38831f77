"""Each figure's caption.

The sentences come from a `describe_` function beside the one that draws the figure, and both work
from the same data. Its first sentence is the title. It gives none if the figure is only a notice.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ssa.report.enrichment_figure import describe_enrichment
from ssa.report.findings import Findings
from ssa.report.folder import FIGURES
from ssa.report.ownership import figure_names
from ssa.report.sharing_figure import describe_sharing
from ssa.study.samples import Group


class Caption(NamedTuple):
    title: str
    text: str


def of_group(findings: Findings, group: Group, *names: str) -> dict[str, Caption]:
    """The captions of those of a group's figures that exist, and have something to show."""
    result, captions = findings.results[group], {}
    for name in names:
        if name not in figure_names(findings.plan):
            continue
        if name == "enrichment" and findings.enrichment:
            sentences = describe_enrichment(findings.enrichment, group)
        elif result.tested or name in ("pca", "checks"):
            sentences = FIGURES[name].describe(result)
        else:
            sentences = []
        if sentences:
            captions[name] = _caption(sentences)
    return captions


def of_shared_genes(findings: Findings) -> Caption:
    return _caption(describe_sharing(findings))


def _caption(sentences: Sequence[str]) -> Caption:
    return Caption(sentences[0], " ".join(sentences[1:]))
