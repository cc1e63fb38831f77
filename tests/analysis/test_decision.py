import numpy as np
import pandas as pd
import pytest

from ssa import InputError
from ssa.analysis.decision import advise, decide, gene_rows
from ssa.analysis.design import Group
from ssa.analysis.joining import join
from ssa.analysis.method import Method
from ssa.analysis.published import against_published, normalizations, read_published
from ssa.analysis.sample_checks import warn_if_off_centre

METHOD = Method(0.1)


def simulated(n, shared):
    values = np.random.default_rng(0).normal(size=(n, 2))
    values[:shared] += 4
    return pd.DataFrame(np.abs(values), columns=["a", "b"])


@pytest.mark.parametrize(
    ("statistics", "method", "warning"),
    [
        (simulated(2000, 10), METHOD, None),
        (simulated(8, 2), METHOD, "impossible here: 8 genes are too few"),
        (simulated(2000, 10).clip(upper=1), METHOD, "too many genes tie at the top"),
        (simulated(2000, 10), METHOD._replace(rho=0.05), "too few at rho = 0.05"),
        (simulated(5000, 450), METHOD, "`bound: adaptive`"),
        (simulated(5000, 450), METHOD._replace(bound="adaptive"), None),
        (simulated(2000, 0).assign(b=lambda table: table["a"]), METHOD, "rank correlation of 1.00"),
        (simulated(2000, 10), METHOD._replace(thresholds="two"), "don't control the FDR"),
        (simulated(0, 0), METHOD, "nothing could be tested"),
    ],
)
def test_advice(caplog, statistics, method, warning):
    advise(statistics, decide(statistics, method), method)
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize(("centre", "warned"), [(0, False), (0.02, False), (-0.3, True)])
def test_log_ratios_off_centre(caplog, centre, warned):
    warn_if_off_centre(np.random.default_rng(0).normal(centre, 0.2, 1000))
    assert ("favours decreases" in caplog.text) == warned


def test_published_genes_are_ranked_with_and_without_normalisation():
    n = 400
    names = [f"Sim{i}" for i in range(n)]
    rna = pd.DataFrame(
        {"symbol": "", "effect": 1.0, "statistic": np.arange(n, 0, -1.0)}, index=names
    )
    # Depth shifts every ratio up by 1, which hides Sim0's fall.
    centred = np.append([-1, 2], np.linspace(0.001, 0.2, n - 2))
    chip = rna.assign(raw_log_ratio=centred + 1, normalized_log_ratio=centred)
    rows = {}
    for label, tables in normalizations({"rna": rna, "chip": chip}).items():
        joined = join(tables, {"rna": "", "chip": ""})
        genes = gene_rows(joined, decide(joined.statistics, METHOD), METHOD)
        rows[label] = [
            list(row.values())[:4] for row in against_published(genes, ["SIM0", "Gone"], tables)
        ]
    assert rows == {
        "without": [["SIM0", "not found", 1, n], ["Gone", "not tested"], ["Sim1", "new", 2, 1]],
        "with": [["SIM0", "found", 1, 2], ["Gone", "not tested"], ["Sim1", "new", 2, 1]],
    }
    assert genes["direction"][:2].tolist() == ["mixed", "up"]


def test_a_published_group_must_be_one_of_the_study_s(write):
    groups = [Group(("liver", "30"), ())]
    listed = write("p.tsv", "tissue\ttime\tgene\nLiver\t30.0\tSim1\n")
    assert read_published(listed, ["tissue", "time"], groups) == {("liver", "30"): ["Sim1"]}
    with pytest.raises(InputError, match=r"line 2.*Did you mean 'liver, 30'"):
        read_published(
            write("p.tsv", "tissue\ttime\tgene\nlivr\t30\tSim1\n"), ["tissue", "time"], groups
        )
