import re

import jsonschema
import pytest
import yaml

from ssa import InputError
from ssa.models.log_ratio import LogRatio
from ssa.paths import slug
from ssa.plan.checking import SHEET_COLUMNS
from ssa.plan.config_files import load_plan
from ssa.plan.keys import AssayKeys
from ssa.plan.kinds import KINDS
from ssa.plan.schema import config_schema
from ssa.study import loading
from tests.conftest import ROOT
from tests.fuzzing import fuzz
from tests.messages import naming

VALID = """\
name: study
samples: samples.tsv
assays:
  rna:
    kind: expression
  chip:
    kind: windows
"""


@pytest.fixture
def load(write):
    write("study/samples.tsv", "")
    return lambda text, **overrides: load_plan([write("study/config.yaml", text)], overrides)


def test_defaults_and_paths_relative_to_the_file(load, tmp_path):
    config = load(VALID)
    assert config.sheet == str(tmp_path / "study/samples.tsv")
    assert config.method == (0.05, "auto", 0, True, "one", None, "any", None, False, "", False)
    chip = config.assays["chip"]
    assert (chip.window, chip.anchor, chip.min_mapq) == (100_000, "body", 10)
    assert config.assays["chip"].with_samples(2).model == LogRatio(0.5, 20, "median", scaled=True)


def test_yaml_does_not_retype_names(load):
    config = load(VALID + "    window: 1e4\ntreated: 007\ncontrol: no\nrho: 1e-4\nrank: no\n")
    assert config.assays["rna"].formula.known == {"condition": ("no", "007")}
    assert (config.method.rho, config.method.rank) == (1e-4, False)
    assert config.assays["chip"].window == 10_000


@pytest.mark.parametrize(
    "content",
    [
        VALID.encode("utf-16"),
        VALID.replace("\n", "\r\n").encode("utf-8-sig"),
        VALID.replace("  ", "\t"),
    ],
)
def test_files_as_editors_save_them(load, content):
    assert load(content).as_config() == load(VALID).as_config()


def test_overrides_reach_into_the_file(load):
    config = load(VALID, alpha=0.2, assays={"chip": {"looseness": "2"}})
    assert (config.method.alpha, config.method.looseness) == (0.2, (1, 2))


def test_all_problems_are_listed_at_once_with_the_nearest_name(load):
    with pytest.raises(InputError) as error:
        load(VALID + "    windw: 5\n    normalize: medain\nalpah: 0.1\nbound: adaptve\nalpha: 5\n")
    assert sorted(re.findall(r"Did you mean '(\w+)'", str(error.value))) == [
        "adaptive",
        "alpha",
        "median",
        "window",
    ]
    assert "config.yaml has 5 problems" in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VALID + "name: again\n", "line 8: `name` is given twice"),
        (VALID + "alpha: nan\n", "`alpha` must be a number"),
        (VALID + "alpha: [\n", "line 8"),
        (VALID + "x: &a [*a]\n", "aliases unfold"),
        (VALID + "    statistic: log_ratio\n    covariates: [batch]\n", "Set `statistic: z`"),
        (VALID + "    column: p\n", "unknown key `assays.chip.column`"),
        (VALID + "thresholds: two\nbound: adaptive\n", "two thresholds need"),
        (VALID + "    windw: 1\n", "'window'"),
        (
            VALID.replace("expression", "expression\n    window: 1"),
            "unknown key `assays.rna.window`",
        ),
        (VALID.replace("windows", "peaks\n    statistic: log_ratio"), "auto, z"),
        (VALID.replace("kind: windows", "window: 5"), "`assays.chip.kind` is missing"),
        (VALID + "    window: 1.5\n", "`assays.chip.window` must be"),
        (VALID + "treated: [a, a]\n", "`treated` lists"),
        (VALID + "format: 2\n", "`format`"),
        (VALID + "reference: {bild: mm9}\n", "'build'"),
        (VALID + "accept: lables\n", "'labels'"),
        (VALID + "example: true\n", "simulates its own data"),
        (VALID + "control: treated\n", "Name two conditions"),
        (VALID + "group_by: [condition]\n", "has another job"),
        (VALID + "group_by: [gene]\npublished: samples.tsv\n", "has another job"),
        (
            VALID + "geo: {series: GSE1, labels: {condition: {treated: '(', control: c}}}",
            "not a regular",
        ),
        (
            VALID + "geo: {series: GSE1, labels: {condition: {treat: t, control: c}}}",
            "no 'treated'",
        ),
        (VALID.replace("samples.tsv", "sample.tsv"), "Did you mean 'samples.tsv'"),
        (VALID.replace("samples: samples.tsv", ""), "`samples` is missing"),
        (VALID.partition("  chip")[0], "`split_by`"),
    ],
)
def test_mistakes(load, text, message):
    with pytest.raises(InputError, match=naming("config.yaml", message)):
        load(text)


def test_an_input_inside_the_results_is_refused(load, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "study")
    write("study/results/study/discoveries.tsv", "")
    with pytest.raises(InputError, match="where this study writes"):
        load(VALID + "published: results/study/discoveries.tsv\n")


def test_different_labels_get_different_safe_names():
    labels = [("a b",), ("a_b",), ("a/b",), ("..",), ("é",), ("e",), ("$(x)",), ("x" * 300,), ("",)]
    names = [slug(*label) for label in [*labels, ("a-b", "c"), ("a", "b-c")]]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w.-]{0,90}", name, re.ASCII) for name in names)


def test_the_reference_explains_every_key():
    def keys(schema):
        for key, value in schema.items():
            if key == "properties":
                yield from value
            for part in value if isinstance(value, list) else [value]:
                yield from keys(part) if isinstance(part, dict) else []

    explained = set(
        re.findall(r"\w+", " ".join(re.findall("`(.*?)`", (ROOT / "config/README.md").read_text())))
    )
    assert {*keys(config_schema()), *SHEET_COLUMNS} - explained == set()


def test_the_published_schemas_are_those_of_the_code():
    """`python -m ssa.plan.schema` writes the config's."""
    config, sheet = (
        yaml.safe_load((ROOT / f"workflow/schemas/{name}.schema.yaml").read_text())
        for name in ("config", "samples")
    )
    assert config == config_schema()
    assert set(sheet["properties"]) == set(SHEET_COLUMNS)


def test_the_schema_takes_the_shipped_configs_and_refuses_another_kind_s_key():
    validator = jsonschema.Draft202012Validator(config_schema())
    shipped = [ROOT / "config/config.yaml", ROOT / "config/gse80345.yaml"]
    for file in [*shipped, *ROOT.glob("ssa/starters/*/config.yaml")]:
        validator.validate(yaml.safe_load(file.read_text()))
    assert not validator.is_valid(yaml.safe_load(VALID + "    column: p\n"))


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_kind_names_keys_and_readers_that_exist(kind):
    assert set(kind.keys) <= set(AssayKeys.keys_for({}))
    assert all(callable(getattr(loading, name)) for name in (kind.reader, kind.finished) if name)


def test_a_plan_s_settings_are_a_config_for_the_same_plan(load):
    settings = load(VALID + "    treated: ''\ntreated: [a, b]\n").as_config()
    assert settings["assays"]["chip"]["treated"] == ["a", "b"]
    assert load(yaml.safe_dump(settings)).as_config() == settings


def test_fuzz_config(write, tmp_path):
    valid = (ROOT / "config/gse80345.yaml").read_text().replace("published:", "# published:")
    configs = list(fuzz(valid.encode(), tmp_path / "fuzzed.yaml", lambda p: load_plan([p]), 100))
    assert configs
    assert all(0 < config.method.alpha < 1 and len(config.assays) > 1 for config in configs)


@pytest.mark.parametrize(
    "overrides", [{"bound": "s3://me:HUSH@b/x"}, {"urls": {"geo": ["https://me:HUSH@b/x"]}}]
)
def test_a_refused_value_shows_no_password(load, overrides):
    with pytest.raises(InputError) as refused:
        load(VALID, **overrides)
    assert "HUSH" not in str(refused.value) and next(iter(overrides)) in str(refused.value)


def test_an_assay_that_is_named_by_a_number_gets_the_nearest_key(load):
    with pytest.raises(InputError, match=r"assays\.1\.fil`.*'file'"):
        load(VALID, assays={1: {"kind": "table", "fil": "a.tsv"}})
