import re

import pytest

from ssa import InputError
from ssa.cli import main
from ssa.pipeline.planner import local_study
from ssa.plan.config_files import load_plan
from ssa.study.sheet import read_sheet
from tests.fuzzing import fuzz
from tests.messages import mentions, naming

CONFIG = """\
name: study
samples: sheet/samples.csv
group_by: [time]
reference: {build: sim1}
assays:
  rna: {kind: expression, counts: counts.tsv, covariates: [batch]}
  chip: {kind: windows}
"""
SHEET = """\
Sample,Assay,Condition,Time,batch,file,fastq_1,fastq_2,accession
007,rna,treated,30,one,,,,
1e5,rna,treated,30.0,two,,,,
NA,rna,control,30,one,,a.fq;b.fq,;c.fq,
r4,rna,control,30,two,,,,SRR1; SRR2
c1,chip,treated,30,,a.bam,,,
c2,chip,control,30,,b.bam,,,
r5,rna,treated,120,one,,,,
r6,rna,treated,60,one,,,,
"""


@pytest.fixture
def study(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.fq", "b.fq", "c.fq", "a.bam", "b.bam", "../counts.tsv"):
        write(f"sheet/{name}", "")

    def build(sheet=SHEET, config=CONFIG):
        write("sheet/samples.csv", sheet)
        return local_study(load_plan([write("config.yaml", config)]))

    return build


def test_one_sheet_mixes_sources(study):
    samples = study().samples
    assert [(s.name, s.file, s.runs, s.accessions) for s in samples] == [
        ("007", "counts.tsv", (), ()),
        ("1e5", "counts.tsv", (), ()),
        ("NA", "", (("sheet/a.fq",), ("sheet/b.fq", "sheet/c.fq")), ()),
        ("r4", "", (), ("SRR1", "SRR2")),
        ("c1", "sheet/a.bam", (), ()),
        ("c2", "sheet/b.bam", (), ()),
    ]


def test_times_are_one_group_and_groups_that_lack_an_assay_are_skipped(study):
    groups = [(group.title, group.missing) for group in study().groups]
    assert groups == [("time 30", ()), ("time 60", ("chip",)), ("time 120", ("chip",))]


def test_a_third_condition_is_left_out_with_a_warning(study):
    built = study(SHEET + "r7,rna,mock,30,one,,,,\n")
    assert len(built.samples) == 6
    assert "r7 (mock)" in built.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("1e5,", "007,", ["line 3", "'007'", "line 2"]),
        ("1e5,", ",", ["line 3", "'sample' is empty"]),
        ("r4,rna,control", "r4,rna,contrl", ["line 5", "'contrl'", "mean 'control'"]),
        ("r4,rna,control", "r4,rna,Control", ["line 5", "mean 'control'"]),
        ("r4,rna", "r4,rnaa", ["line 5", "'rnaa'", "mean 'rna'"]),
        ("30.0,two", "30.0,Two", ["batch", "'Two'", "mean 'two'"]),
        ("Time", "Tine", ["column 'time'", "'Tine'"]),
        ("fastq_2", "fastq_r2", ["'fastq_r2'", "mean 'fastq_2'"]),
        (";c.fq", "c.fq", ["'fastq_1' lists 2", "'fastq_2' 1"]),
        ("SRR1; SRR2", "GSM1", ["'GSM1'", "`ssa samples GSE...`"]),
        ("b.bam,,", "b.bam,a.fq,", ["line 7", "'file' and 'fastq_1'"]),
        ("b.bam", "a.bam", ["a.bam", "c1 and c2"]),
        ("b.bam", "a.fq", ["line 7", "under 'fastq_1'"]),
        ("b.bam", "bb.bam", ["line 7", "'sheet/bb.bam'", "mean 'b.bam'"]),
        ("b.bam", "", ["line 7", "'c2'", "'file'"]),
        ("control,30,,b", "control,60,,b", ["assay chip", "time 30", "no 'control'"]),
        (
            "30.0,two,,,,\nNA,rna,control,30,one",
            "30,one,,,,\nNA,rna,control,30,two",
            ["assay rna", "batch", "confounded"],
        ),
        (
            "30.0,two,,,,\nNA,rna,control,30",
            "60,two,,,,\nNA,rna,control,60",
            ["assay rna", "no replicates (007, r4)"],
        ),
        ("30.0,two", "30,three", ["assay rna", "no residual degrees"]),
        (",30,,", ",45,,", ["time 30 lacks chip", "time 45 lacks rna"]),
    ],
)
def test_mistakes(study, old, new, parts):
    with pytest.raises(InputError, match=naming("samples.csv", *parts)):
        study(SHEET.replace(old, new))


def test_a_misspelt_group_is_not_skipped_in_silence(study):
    sheet = re.sub(r",30(\.0)?,", ",amygdala,", SHEET) + "r7,rna,control,amygdla,one,,,,\n"
    with pytest.raises(InputError, match="Did you mean 'amygdala'"):
        study(sheet)


def test_all_problems_are_listed_at_once(study):
    with pytest.raises(InputError, match="has 3 problems"):
        study(SHEET.replace(".bam", ".cram").replace("1e5,", "007,"))


def test_reads_need_a_genome(study):
    with pytest.raises(InputError, match=r"(?s)reference\.annotation.*reference\.genome"):
        study(config=CONFIG.replace("reference: {build: sim1}", ""))


def test_fuzz_sheet(study, tmp_path):
    config = study().plan
    studies = list(
        fuzz(SHEET.encode(), tmp_path / "sheet/samples.csv", lambda _: local_study(config))
    )
    assert studies
    for built in studies:
        assert {sample.condition for sample in built.samples} == {"treated", "control"}


def test_warnings_from_reading_the_sheet_are_kept_for_the_report(study):
    (warning,) = study(SHEET + "#12,rna,treated,30,one,,,,\n").warnings
    assert "start with # are left out (lines 10)" in warning


@pytest.mark.parametrize("batches", [("Aa", "aa"), ("1.1", "1.10"), ("batchA", "batchB")])
def test_similar_categories_stay_apart(study, batches):
    sheet = SHEET.replace("one", batches[0]).replace("two", batches[1])
    assert {sample.cells[:1] for sample in study(sheet).samples[:4]} == {
        (name,) for name in batches
    }


def test_r_s_row_names_name_the_samples(write):
    sheet = write("s.csv", '"","condition","path"\n"s0","a","x"\n"s1","b","x"\n')
    assert [row.cells["sample"] for row in read_sheet(sheet, ["sample"])] == ["s0", "s1"]


@pytest.mark.parametrize("dose", ['"1,200"', "high", "nan", "NA"])
@pytest.mark.parametrize(
    "config",
    [
        CONFIG.replace("covariates", "numeric_covariates"),
        CONFIG.replace("covariates: [batch]", "design: ~ log(batch) + condition"),
    ],
    ids=["covariate", "design"],
)
def test_a_column_of_numbers_needs_a_plain_number_on_each_line(study, config, dose):
    sheet = SHEET.replace("one", "1").replace("30.0,two", f"30,{dose}").replace("two", "2")
    with pytest.raises(InputError, match=naming("samples.csv", "line 3: batch", dose.strip('"'))):
        study(sheet, config)


def test_the_command_tests_one_assay_of_a_sheet(write, capsys):
    rows = [
        f"{assay},s{i},{level}" for assay in ("ribo", "total") for i, level in enumerate("aabb")
    ]
    sheet = write("s.csv", "\n".join(["assay,sample,condition", *rows]))
    words = ["expression", write("c.tsv", ""), "--samples", sheet, "--treated=a", "--control=b"]
    assert main(list(map(str, words))) == 2
    assert mentions(capsys.readouterr().err, "s.csv", "--assay", "ribo, total")


def test_rows_of_one_sample_are_its_lanes(study):
    lanes = SHEET.replace(",,a.fq;b.fq,;c.fq,", ",,a.fq,,\nNA,rna,control,30,one,,b.fq,c.fq,")
    lanes = lanes.replace("SRR1; SRR2", "SRR1\nr4,rna,control,30,two,,,,SRR2")
    assert study(lanes).samples == study().samples


@pytest.mark.parametrize(
    ("column", "joined"), [("lane", True), ("replicate", False), ("run_type", False)]
)
def test_rows_that_differ_in_more_than_their_lane_are_not_joined(write, column, joined):
    rows = [
        f"{name},{level},{k},{name}{k}.fq"
        for name, level in zip("abcd", "ttcc", strict=True)
        for k in (1, 2)
    ]
    sheet = write("s.csv", "\n".join([f"sample,condition,{column},fastq_1", *rows]))
    if joined:
        runs = [row.cells["fastq_1"] for row in read_sheet(sheet, ["sample"])]
        assert runs == [f"{name}1.fq;{name}2.fq" for name in "abcd"]
    else:
        with pytest.raises(InputError, match=naming("s.csv", "lines 2, 3", f"'{column}'")):
            read_sheet(sheet, ["sample"])
