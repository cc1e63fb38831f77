import numpy as np
import pandas as pd
import pytest

from ssa.simulation.replication import Study, read_pooled, replicate
from ssa.simulation.setting import Setting
from ssa.steps.simulations import simulate_study, summarise_simulations


def measured(methods, replications, **keys):
    study = Study([keys], methods, draws=1, replications=replications, alpha=0.05, seed=1)
    rows = replicate(study, Setting(**keys), 1, np.empty(0))
    return pd.DataFrame(rows).set_index("method")


def test_the_error_rate_of_twenty_null_features_is_the_chance_that_the_top_ranks_meet():
    row = measured(["product"], 4000, features=20).loc["product"]
    assert row.fdr == pytest.approx(1 / 20, abs=3 * row.fdr_se)
    assert row.fdr_se == pytest.approx(np.sqrt(0.05 * 0.95 / 4000), rel=0.1)
    assert row.true_discoveries == 0


@pytest.mark.parametrize(
    "keys",
    [
        {"signals": {}},
        {"signals": {"A": 50}, "model": "unequal_nulls"},
        {"signals": {"AB": 20, "A": 30, "B": 30}, "model": "ties"},
        {"signals": {"AB": 5}, "sequences": 3},
        {"signals": {"AB": 5}, "sequences": 3, "rank": False},
        {"signals": {"AB": 5}, "sequences": 3, "looseness": [1, 1, 5]},
    ],
)
def test_the_adaptive_bound_holds_the_error_rate(keys):
    row = measured(["adaptive"], 1000, features=500, mean=5, **keys).loc["adaptive"]
    assert row.fdr <= 0.05 + 3 * row.fdr_se


def test_the_adaptive_bound_finds_dense_signals_that_the_product_bound_misses():
    rows = measured(["product", "adaptive"], 20, signals={"AB": 500, "A": 100, "B": 100})
    assert rows.true_discoveries["product"] < 20
    assert rows.true_discoveries["adaptive"] > 100


def test_a_settings_results_depend_on_the_seed_and_not_on_its_neighbours(tmp_path):
    def last_row(signals, methods, seed):
        settings = [{"features": 500, "signals": {"AB": count}} for count in signals]
        path = tmp_path / "study.tsv"
        keys = {"draws": 2, "replications": 30, "alpha": 0.2, "seed": seed}
        simulate_study([], keys | {"settings": settings, "methods": methods}, path)
        return path.read_text().splitlines()[-1]

    alone = last_row([20], ["product"], 1)
    assert alone == last_row([5, 20], ["overlap", "product"], 1)
    assert alone != last_row([20], ["product"], 2)


def test_draws_are_pooled_and_an_excess_is_marked(tmp_path):
    table, tsv, markdown = (tmp_path / name for name in ("study.tsv", "all.tsv", "all.md"))
    draws = {
        "setting": "AB 9",
        "method": ["product", "adaptive"] * 2,
        "draw": [1, 1, 2, 2],
        "replications": 50,
        "simultaneous": 9,
        "fdr": [0.05, 0.06, 0.06, 0.08],
        "fdr_se": [0.006, 0.006, 0.008, 0.008],
        "discoveries": 7,
        "true_discoveries": [2, 5, 4, 6],
    }
    pd.DataFrame(draws).to_csv(table, sep="\t", index=False)
    assert read_pooled(table)["replications"].tolist() == [100, 100]
    summarise_simulations([table], {"study": "A study"}, 0.05, tsv, markdown)
    assert pd.read_csv(tsv, sep="\t")["above_alpha"].tolist() == [False, True]
    assert markdown.read_text().endswith(
        "| AB 9 | 3.0 [2.0, 4.0], FDR 0.055 ± 0.005 | 5.5 [5.0, 6.0], FDR **0.070 ± 0.005** |\n"
    )
