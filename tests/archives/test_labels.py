"""The shipped mouse patterns, on simulated records in several naming styles."""

import itertools

import pytest

from ssa.archives.geo import read_soft
from ssa.archives.labels import label_samples
from ssa.plan.config_files import load_plan
from tests.conftest import ROOT
from tests.messages import mentions
from tests.standin import soft_sample

TISSUES = ("amygdala", "frontal cortex", "hypothalamus")
CONDITIONS = ("intruder", "control")
DECOYS = ("H3K4me3", "ESRRA", "input")


def terse(tissue, time, condition, target, n):
    name = f"{['A', 'FC', 'H'][tissue]}_{time}_{['EX', 'CK'][condition]}{n}"
    return (f"{name}_{target.replace('K', 'k')}" if target else name), [], "brain"


def fused(tissue, time, condition, target, n):
    return (
        f"{target or 'RNA'}.{['AMY', 'FCX', 'HYP'][tissue]}{time}{'EC'[condition]}{n}",
        [],
        "brain",
    )


def prose(tissue, time, condition, target, n):
    after = ["social challenge", "non-social control"][condition]
    hours = {30: "0.5 h", 60: "1 hr", 120: "2 hours"}[time]
    title = f"{TISSUES[tissue].title()}, {hours} after {after}, replicate {'AH'[n - 1]}"
    title += f" [{target or 'mRNA'}]"
    return title, ["age: 60 days", "strain: C57BL/6J"], "resident-intruder assay, poly A"


def keyed(tissue, time, condition, target, n):
    characteristics = [
        f"brain region: {['Amygdala', 'prefrontal cortex', 'HYPOTHALAMUS'][tissue]}",
        f"time point: {time}min",
        f"treatment: {['Intruder', 'no intruder'][condition]}",
        "animal id: 120",
    ]
    if target:
        antibody = {"input": "none", "H3K27ac": "anti-acetyl-Histone H3 (Lys27)"}.get(
            target, target
        )
        characteristics += [f"chip antibody: {antibody}", "chip antibody vendor: Abcam"]
    return f"Library 130, mouse 30 (SRR60), GSM120-{n}", characteristics, "mouse brain"


def camel(tissue, time, condition, target, n):
    region = ["Amygdala", "FrontalCortex", "Hypothalamus"][tissue]
    return f"{region}{['Challenged', 'Control'][condition]}{time}m_rep{n}-{target}", [], "brain"


@pytest.fixture(scope="module")
def config():
    return load_plan([ROOT / "config/gse80345.yaml"])


def labelled(write, config, samples):
    return label_samples(read_soft(write("family.soft", "".join(samples))), config)


@pytest.mark.parametrize("style", [terse, fused, prose, keyed, camel])
def test_the_whole_design_resolves(write, config, style):
    samples, expected, decoys = [], [], 0
    for tissue, time, condition, target, n in itertools.product(
        range(3), (30, 60, 120), range(2), ("", "H3K27ac", *DECOYS), (1, 2)
    ):
        if target and time == 60:
            continue
        title, characteristics, source = style(tissue, time, condition, target, n)
        strategy = "ChIP-Seq" if target else "RNA-Seq"
        samples.append(soft_sample(len(samples), title, strategy, characteristics, source))
        if target in DECOYS:
            decoys += 1
        else:
            expected.append(
                ("h3k27ac" if target else "rna", TISSUES[tissue], str(time), CONDITIONS[condition])
            )
    result = labelled(write, config, samples)
    assert result.unclear == []
    assert [(r["assay"], r["tissue"], r["time"], r["condition"]) for r in result.rows] == expected
    assert len(result.left_out) == decoys
    assert all(reason for _, _, reason in result.left_out)


@pytest.mark.parametrize(
    ("title", "characteristics", "source"),
    [
        ("A_30_CK1 H3K27ac input", [], "brain"),
        ("A_30_CK1_H3K27ac", ["chip antibody: none"], "brain"),
        ("A_30_CK1_Input", ["chip antibody: H3K27ac"], "brain"),
        ("A_30_CK1_H3K27ac", ["sample type: input DNA"], "brain"),
        ("A_30_CK1_IgG", [], "H3K27ac experiment"),
        ("A_30_CK1_H3K4me3", ["chip antibody: H3K27ac, H3K4me3 or ESRRA"], "brain"),
        ("A_30_CK1", ["chip antibody: ESRRA"], "H3K27ac and ERRa study"),
        ("A_30_CK1", ["chip antibody: CTCF"], "H3K27ac study"),
        ("A_30_CK1_H3K27ac_INP", [], "brain"),
        ("A_30_CK1_H3K27acinput", [], "brain"),
        ("A_30_CK1_H3K27ac_genomic DNA", [], "brain"),
        ("A_30_CK1_H3K27me3", [], "brain"),
        ("A_30_CK1", [], "brain"),
    ],
)
def test_decoys_never_pass_as_h3k27ac(write, config, title, characteristics, source):
    result = labelled(write, config, [soft_sample(1, title, "ChIP-Seq", characteristics, source)])
    assert (len(result.rows), len(result.left_out)) == (0, 1)


@pytest.mark.parametrize(
    ("title", "characteristics", "complaint"),
    [
        ("amygdala_130_control_H3K27ac", [], "nothing in `geo.labels.time`"),
        ("amygdala GSM30 SRR120 control H3K27ac", [], "nothing in `geo.labels.time`"),
        ("amygdala 0.30 control H3K27ac", [], "nothing in `geo.labels.time`"),
        ("A_30_CK1_H3K27ac", ["time: 120 min"], "30 ('30') and 120 ('120')"),
        ("A_30_CK1_H3K27ac", ["treatment: intruder"], "intruder ('intruder') and control ('CK')"),
        ("A_30_EX1_H3K27ac", ["control: input"], "may be an input control"),
        ("30_CK1_H3K27ac", [], "nothing in `geo.labels.tissue`"),
        ("A_30_CK1_H3K27ac", ["antibody: CTCF"], "both H3K27ac and CTCF"),
        ("A_30_CK1_H3K9ac", ["antibody: H3K27ac"], "both H3K27ac and H3K9ac"),
    ],
)
def test_doubt_is_reported_with_the_real_title(write, config, title, characteristics, complaint):
    (line,) = labelled(write, config, [soft_sample(1, title, "ChIP-Seq", characteristics)]).unclear
    assert title in line
    assert complaint in line


def test_other_species_are_left_out(write, config):
    bee = soft_sample(1, "A_30_CK1", "RNA-Seq").replace("Mus musculus", "Apis mellifera")
    assert "Apis mellifera" in labelled(write, config, [bee]).left_out[0][2]


def test_lanes_that_would_pass_for_replicates_are_warned_of(write, config, caplog):
    labelled(write, config, [soft_sample(n, f"A_30_CK1 Lane {n}", "RNA-Seq") for n in (1, 2)])
    assert mentions(caplog.messages, "A_30_CK1 Lane 1", "A_30_CK1 Lane 2", "semicolons")


@pytest.mark.parametrize(
    ("title", "characteristic"),
    [
        ("A30C", "time post-challenge: 30 min"),
        ("A_CK_30_1", "assay: resident-intruder"),
        ("amygdala_0.5_hr", "social challenge: control"),
        ("A_30", "experimental treatment: non_social"),
        ("A_30", "treatment: non-social challenge"),
        ("A_30", "treatment: not challenged"),
        ("A_30", "treatment: no social challenge"),
        ("A_30", "intruder: none"),
        ("A_30_C", "time: 30 minutes post challenge"),
    ],
)
def test_controls_whose_record_speaks_of_the_challenge(write, config, title, characteristic):
    (row,) = labelled(write, config, [soft_sample(1, title, "RNA-Seq", [characteristic])]).rows
    assert (row["tissue"], row["time"], row["condition"]) == ("amygdala", "30", "control")
