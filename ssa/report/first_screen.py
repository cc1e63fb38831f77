"""What the report opens with: a headline, and a summary to go beside each group's scatter."""

from typing import Any, NamedTuple

from ssa.analysis.result import Result
from ssa.report import answer
from ssa.report.design_words import comparison, counted
from ssa.report.findings import Findings
from ssa.report.loci_words import count_of_loci, loci_table, locus_text


class Direction(NamedTuple):
    name: str  # as in genes.tsv
    words: str
    genes: int


class BestGene(NamedTuple):
    row: int
    symbol: str
    locus: str  # its place and size, where the answer counts loci


def headline(findings: Findings) -> str:
    """The answer in a line, such as `56 genes respond in both rna and atac`."""
    tally = answer.tally(findings)
    if not tally.results:
        return f"ssa can't say which genes {answer.claim(findings, 2)}"
    if not any(result.tested for result in tally.results.values()):
        return "No gene could be tested"
    if tally.loci:
        return f"{count_of_loci(tally.loci)} {answer.claim(findings, tally.loci)}"
    genes = counted(tally.genes, "gene") if tally.genes else "No gene"
    return f"{genes} {answer.claim(findings, tally.genes)}"


def scope_text(findings: Findings) -> str:
    """What the headline leaves out: the comparison, the genes or groups, and the FDR."""
    tally = answer.tally(findings)
    sentences = [] if findings.is_gwas else [f"The study compares {comparison(findings)}."]
    rate = f"false discovery rate (FDR) of {findings.plan.method.alpha:g}"
    if len(tally.results) > 1:
        groups = f"the {len(tally.results)} {tally.unit}s"
        if tally.loci:
            sentences.append(f"The loci are summed over {groups}.")
        elif tally.genes:
            sentences.append(f"Each gene was discovered in at least one of {groups}.")
        sentences.append(f"Every {tally.unit} was analysed by itself, at a {rate}.")
    elif tally.results:
        ((group, result),) = tally.results.items()
        where = f" in {group.title}" if group.values else ""
        if tally.loci:
            held = f"{'The loci hold' if tally.loci > 1 else 'The locus holds'} {result.count:,}"
            sentences.append(f"{held} of the {result.tested:,} tested genes{where}, at a {rate}.")
        elif result.tested:
            sentences.append(f"It tested {counted(result.tested, 'gene')}{where}, at a {rate}.")
    return " ".join(sentences)


def directions(result: Result) -> list[Direction]:
    """How many discoveries go each way. If none has a direction, they are just `discovered`."""
    counts = result.discoveries["direction"].value_counts()
    words = answer.ways(len(result.scores), result.method)
    if list(counts.index) == ["unknown"]:
        words["unknown"] = "discovered"
    return [Direction(name, words[name], int(counts[name])) for name in words if name in counts]


def best_genes(result: Result, most: int) -> tuple[list[BestGene], int]:
    """The best genes, or each linked locus's best, and how many more there are."""
    if result.has_linkage:
        loci = loci_table(result)
        records: list[dict[Any, Any]] = loci.head(most).to_dict("records")
        best = [BestGene(locus["row"], locus["symbol"], locus_text(locus)) for locus in records]
        return best, len(loci) - len(best)
    symbols = result.discoveries["symbol"].head(most)
    best = [BestGene(row, symbol, "") for row, symbol in enumerate(symbols)]
    return best, result.count - len(best)
