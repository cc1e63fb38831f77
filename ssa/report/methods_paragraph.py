"""A methods paragraph, written from the settings and the programs that ran."""

from pathlib import PurePosixPath

import ssa
from ssa.assays.interface import Processing
from ssa.errors import listing
from ssa.report.findings import Findings


def methods_paragraph(findings: Findings) -> str:
    config = findings.study.config
    sentences = ["All data are simulated."] * findings.simulated
    if config.geo:
        sentences.append(f"Data came from GEO series {listing(config.geo['series'])}.")
    for assay in config.assays.values():
        sentences += assay.methods(_processing(assay.name, findings))
    return " ".join(sentences + _discovery(findings) + _shuffles(findings))


def _processing(assay: str, findings: Findings) -> Processing:
    reference = findings.study.config.settings["reference"]
    genes = PurePosixPath(reference["annotation"]).name or f"UCSC's {reference['build']} refGene"
    versions = {name.lower(): version for name, version in findings.programs.items()}
    records = [record["assays"][assay] for record in findings.records.values()]
    strands = {row["strandedness"] for record in records for row in record["libraries"]}
    return Processing(
        stages={sample.stage for sample in findings.study.samples if sample.assay == assay},
        genome=PurePosixPath(reference["genome"]).name or f"the {reference['build']} genome",
        annotation="the simulated annotation" if findings.simulated else genes,
        program=lambda name: f"{name} {versions.get(name.lower().replace(' ', ''), '')}".strip(),
        strands=sorted(strands - {""}),
        labels=sorted({record["label"] for record in records}),
    )


def _discovery(findings: Findings) -> list[str]:
    config = findings.study.config
    method = config.method
    scope = f", separately for each {' and '.join(config.group_by)}" if config.group_by else ""
    form = "two-threshold procedure" if method.thresholds == "two" else "procedure"
    sentences = [
        f"Genes responding in every assay were identified with ssa {ssa.__version__}{scope}, at a "
        f"nominal false discovery rate of {method.alpha:g}, by the nonparametric {form} of "
        f"Zhao and Nguyen, applied to {'rank-transformed' if method.rank else 'untransformed'} "
        f"statistics with rho = {method.rho:g}."
    ]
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


def _shuffles(findings: Findings) -> list[str]:
    checks = {record["title"]: record["shuffles"] for record in findings.records.values()}
    found = [count for check in checks.values() for count in check["found"]]
    if not found:
        return ["The independence of the assays' null statistics was not checked."]
    failed = [title for title, check in checks.items() if check["verdict"] == "failed"]
    excess = (
        f"; the excess in {'; '.join(failed)} suggests that the nominal rate does not hold there"
    )
    return [
        f"With condition labels shuffled where replicates allowed, {sum(map(bool, found))} of "
        f"{len(found)} reruns gave any discovery{excess if failed else ''}."
    ]
