import ast
import re
import tomllib

import pytest

import ssa
from ssa.cli.parser import build_parser
from ssa.methods.procedures import BOUNDS
from ssa.plan.schema import config_schema
from tests.conftest import ROOT
from tests.workflow.running import SNAKEMAKE, call

PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "config/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


@pytest.mark.slow
@pytest.mark.parametrize("config", ["config", "simulations"])
def test_snakemake_s_lint_finds_nothing(tmp_path, config):
    command = [*SNAKEMAKE, "--configfile", ROOT / f"config/{config}.yaml", "--lint"]
    assert "in a good condition" in call(*command, cwd=tmp_path)


def test_the_manual_has_the_layers_that_are_enforced():
    table = (ROOT / "docs/development.md").read_text().partition("## Conventions")[0]
    cells = "".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE))
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    layers = " ".join(reversed(contracts["contracts"][0]["layers"]))
    assert re.findall(r"`(\w+)(?:/|\.py)`", cells) == re.findall(r"\w+", layers)


def test_only_the_procedures_compare_a_bound_s_name():
    def is_name(node):
        text = isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value
        return text in BOUNDS or getattr(node, "attr", "") == "bound"

    found = []
    for file in (
        set(ROOT.glob("ssa/**/*.py"))
        - set(ROOT.glob("ssa/fdr/*.py"))
        - set(ROOT.glob("ssa/methods/*.py"))
    ):
        for node in ast.walk(ast.parse(file.read_text())):
            if not isinstance(node, ast.Compare | ast.MatchValue):
                continue
            sides = [
                each
                for side in ast.iter_child_nodes(node)
                for each in getattr(side, "elts", [side])
            ]
            if any(map(is_name, sides)):
                found.append(f"{file.name}:{node.lineno}")
    for file in [*ROOT.glob("ssa/report/templates/*"), *ROOT.glob("workflow/rules/*")]:
        found += re.findall(rf"\.bound *[!=]=|[\"'](?:{'|'.join(BOUNDS)})[\"']", file.read_text())
    assert found == []


def test_the_command_offers_each_bound():
    for name in ["auto", *BOUNDS]:
        assert build_parser().parse_args(["discover", "a", "b", "--bound", name]).bound == name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_docs_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_leads_to_every_page():
    links = re.findall(r"\]\(([^)#]*)", PAGES[0].read_text())
    assert set(links) >= {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}


def test_each_python_rule_runs_and_watches_the_step_of_its_name():
    rules = "\n\n".join(file.read_text() for file in ROOT.glob("workflow/rules/*.smk"))
    steps, shared = set(), {"download_reads": "download_file"}
    for name, body in re.findall(r"(?ms)^ *(?:rule|checkpoint) (\w+):(.*?)(?:\n\n\n|\Z)", rules):
        for module, step in re.findall(r'run_step\(\s*"(\w+)\.(\w+)"', body):
            steps.add((module, step))
            assert step == shared.get(name, name)
            # No change of code may fetch anything again, and `samples` always runs.
            unwatched = re.match("download|look_up|unpack|samples", step)
            assert (f'code=code_of("{step}")' in body) != bool(unwatched)
    assert steps == {
        (file.stem, name)
        for file in ROOT.glob("ssa/steps/*.py")
        for name in re.findall(r"(?m)^def ([a-z]\w+)", file.read_text())
    }


def keys_in(schema, root, path=""):
    """The config's keys. An assay's own are named without the assay."""
    if "$ref" in schema:
        schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    entry = schema.get("additionalProperties")
    if isinstance(entry, dict) and "$ref" in entry:
        yield from keys_in(entry, root, path)
    elif "properties" not in schema:
        yield path.rstrip(".")
    for key, part in schema.get("properties", {}).items():
        yield from keys_in(part, root, f"{path}{key}.")


def test_every_config_key_has_a_test_of_its_effect():
    tests = "".join(file.read_text() for file in ROOT.glob("tests/**/test_*.py"))
    marks = "".join(re.findall(r"(?s)mark\.settings\((.*?)\)", tests))
    schema = config_schema()
    assert set(keys_in(schema, schema)) == set(re.findall('"(.*?)"', marks))


def test_the_changelog_starts_with_this_version():
    first = re.search(r"(?m)^## (.*)", (ROOT / "CHANGELOG.md").read_text())
    assert first[1] == ssa.__version__
