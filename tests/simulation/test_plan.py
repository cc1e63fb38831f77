import pytest
import yaml

from ssa import InputError
from ssa.layout import ROOT
from ssa.simulation.plan import plan


def config(top=None, **study):
    study = {"methods": ["product"], "settings": [{}]} | study
    return {"simulations": {"studies": {"mine": study}} | (top or {})}


def test_the_shipped_config_runs_every_study_at_the_papers_replications():
    path = ROOT / "config" / "simulations.yaml"
    studies = plan(yaml.safe_load(path.read_text()), path).studies
    assert {"ranks", "example1", "example2", "example3", "example4"} < set(studies)
    assert {study["replications"] for study in studies.values()} == {500}


def test_a_setting_inherits_from_its_study():
    given = config(features=100, mean=5, settings=[{"mean": 2}])
    assert plan(given, None).studies["mine"]["settings"] == [{"features": 100, "mean": 2}]


def test_the_matrix_is_relative_to_the_config_and_goes_only_where_it_is_used(tmp_path):
    (tmp_path / "genes.tsv").touch()
    top, source = {"expression_matrix": "genes.tsv"}, tmp_path / "config.yaml"
    used = plan(config(top, model="correlated"), source)
    assert used.matrices == {"mine": [str(tmp_path / "genes.tsv")]}
    assert plan(config(top), source).matrices == {"mine": []}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (config({"replicatons": 5}), "Did you mean 'replications'"),
        (config({"expression_matrix": "absent.tsv"}), "no file absent.tsv"),
        (config({"regions": {"features": 5}}), "3 times as many"),
        (config({"studies": {"a/b": {"methods": ["gpa"], "settings": [{}]}}}), "letters, digits"),
        (config(methods=["GPAA"]), "Did you mean 'gpa'"),
        (config(settings=[{"signals": {"AC": 1}}]), "signals in 'AC'"),
        (config(settings=[{"signals": {11: 1}}]), "signals in '11'"),
        (config(features=10, settings=[{"signals": {"A": 6, "B": 6}}]), "more signals"),
        (config(settings=[{"mean": 2}, {"mean": 3}]), "a `label` of its own"),
        (config(looseness=[1, 2, 3]), "each of its 2 sequences"),
        (config(looseness=[1, 2], rank=False), "rank: false"),
        (config(sequences=3, methods=["gpa"]), "takes two"),
        (config(model="ties", methods=["overlap"]), "no p-values"),
    ],
)
def test_mistakes_are_refused_before_any_job(given, message):
    with pytest.raises(InputError, match=message):
        plan(given, None)
