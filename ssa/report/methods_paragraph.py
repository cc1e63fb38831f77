"""A methods paragraph, written from the settings and the programs that ran."""

from collections import defaultdict
from pathlib import PurePosixPath

import ssa
from ssa.errors import listing
from ssa.report.findings import Findings
from ssa.study.assays.interface import Processing

_YEAR = 2015
_REFERENCE = (
    f"Reference: Zhao SD and Nguyen YT ({_YEAR}). Nonparametric false discovery rate control for "
    "identifying simultaneous signals. arXiv:1512.04499."
)
_NULLS = {
    "shuffles": "{} permutations of the condition labels",
    "p_values": "its p-values, which were taken as valid",
    "ranks": "its ranks among the genes that ranked low in another assay",
}


def methods_paragraph(findings: Findings) -> str:
    config = findings.study.config
    sentences = ["All data are simulated."] * findings.simulated
    if config.geo:
        sentences.append(f"Data came from GEO series {listing(config.geo['series'])}.")
    for assay in config.assays.values():
        sentences += assay.methods(_processing(assay.name, findings))
    calibrated = config.method.bound == "calibrated"
    checks = _nulls(findings) if calibrated else _shuffles(findings)
    return " ".join(dict.fromkeys([*sentences, *_discovery(findings), *checks, _REFERENCE]))


def _processing(assay: str, findings: Findings) -> Processing:
    reference = findings.study.config.settings["reference"]
    genes = PurePosixPath(reference["annotation"]).name
    genes = genes or f"UCSC's {reference['build']} {findings.gene_set}"
    genome = PurePosixPath(reference["genome"]).name or f"the {reference['build']} genome"
    versions = {name.lower(): version for name, version in findings.programs.items()}
    records = [record["assays"][assay] for record in findings.records.values()]
    strands = {row["strandedness"] for record in records for row in record["libraries"]}
    primary = any(row["primary_only"] for record in records for row in record["libraries"])
    return Processing(
        stages={sample.stage for sample in findings.study.samples if sample.assay == assay},
        genome=genome + " without its alternate haplotypes and patches" * primary,
        annotation="the simulated annotation" if findings.simulated else genes,
        program=lambda name: f"{name} {versions.get(name.lower().replace(' ', ''), '')}".strip(),
        strands=sorted(strands - {""}),
        labels=sorted({record["label"] for record in records}),
        links=sorted({record["links"] for record in records}),
        trimmed=findings.study.config.settings["trim"],
    )


def _discovery(findings: Findings) -> list[str]:
    config = findings.study.config
    method = config.method
    scope = " and ".join(config.group_columns)
    scope = scope and f", separately for each {scope}"
    form = "two-threshold procedure" if method.thresholds == "two" else "procedure"
    procedure = (
        f"the nonparametric {form} of Zhao and Nguyen ({_YEAR}), applied to "
        f"{'rank-transformed' if method.rank else 'untransformed'} statistics with "
        f"rho = {method.rho:g}"
    )
    if method.bound == "calibrated":
        procedure = (
            "its calibrated bound. That takes one threshold for all assays, as Zhao and Nguyen "
            f"({_YEAR}) do, but its estimate of the false discovery rate is ssa's own, and is not "
            "peer reviewed"
        )
    sentences = [
        f"Genes responding in every assay were identified with ssa {ssa.__version__}{scope}, at a "
        f"nominal false discovery rate of {method.alpha:g}, by {procedure}."
    ]
    if config.contrasts:
        sentences.append(
            f"The contrasts were {listing(config.contrasts, 99)}, each fitted to its own samples."
        )
    if method.direction != "any":
        way = "the same direction" if method.direction == "same" else "opposite directions"
        sentences.append(
            f"Only genes that changed in {way} were counted, both as discoveries and in the rate's "
            "denominator. This restriction is ssa's own, and is not peer reviewed."
        )
    if method.thresholds == "two":
        sentences.append("That procedure can exceed the nominal rate when shared signals are few.")
    if method.bound == "adaptive":
        sentences.append(
            "Their bound was replaced by ssa's adaptive one, which is not peer reviewed."
        )
    if method.looseness:
        pairs = zip(config.assays, method.looseness, strict=True)
        factors = ", ".join(f"{factor:g} for {name}" for name, factor in pairs)
        sentences.append(f"The rank threshold was multiplied by {factors}.")
    if skipped := [group.title for group in findings.study.groups if group.missing]:
        sentences.append(f"Groups that lacked an assay were not analysed ({'; '.join(skipped)}).")
    return sentences


def _nulls(findings: Findings) -> list[str]:
    sentences = []
    for assay in findings.study.config.assays:
        groups = defaultdict(list)
        for record in findings.records.values():
            source = _NULLS[record["nulls"][assay]].format(record["shuffles"]["shuffles"])
            groups[source].append(record["title"])
        sources = [
            source + f" ({'; '.join(titles)})" * (len(groups) > 1)
            for source, titles in groups.items()
        ]
        sentences.append(f"The null distribution of {assay} came from {', or '.join(sources)}.")
    return sentences


def _shuffles(findings: Findings) -> list[str]:
    checks = {record["title"]: record["shuffles"] for record in findings.records.values()}
    found = [count for check in checks.values() for count in check["found"]]
    if not found:
        return ["The independence of the assays' null statistics was not checked."]
    failed = [title for title, check in checks.items() if check["verdict"] == "failed"]
    sentences = [
        f"With condition labels shuffled where replicates allowed, {sum(map(bool, found))} of "
        f"{len(found)} reruns gave any discovery."
    ]
    if failed:
        where = f" in {'; '.join(failed)}" * bool(findings.study.config.group_columns)
        sentences.append(f"The shuffles suggest that the nominal rate does not hold{where}.")
    return sentences
