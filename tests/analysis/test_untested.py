"""Why genes weren't tested, where the assays name them in different ways. All are simulated."""

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.analysis.untested import Untested

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

IDS = [f"ENSSIMG{k:011}" for k in range(300)]
NAMES = [f"Sim{k}" for k in range(300)]
GENES = pd.DataFrame({"gene_id": IDS, "symbol": NAMES})


def table(names, *, lacking=(), missing=(), **columns):
    p = np.random.default_rng(len(lacking) + sum(missing)).random(300)
    p[list(missing)] = np.nan
    frame = pd.DataFrame({"gene_id": names, **columns, "logFC": 1, "PValue": p})
    return {"kind": "table", "file": frame.drop(list(lacking))}


def reasons(assays, **settings):
    study = ssa.run({"assays": assays, "accept": ["copies"], **settings})
    (result,) = study._findings.results.values()
    untested = Untested(study._annotation).of(result)
    assert untested["symbol"].is_unique
    return dict(zip(untested["symbol"], untested["reason"], strict=True))


@pytest.mark.parametrize("linked_by", ["annotation", "column"])
def test_three_tables_by_id_and_by_symbol(linked_by):
    own = {"symbol": NAMES} if linked_by == "column" else {}
    assays = {
        "a": table([f"{each}.4" for each in IDS], lacking=[1, 5], missing=[2], **own),
        "b": table(NAMES, lacking=[3, 5], missing=[1]),
        "c": table(IDS, lacking=[2, 4, 5], **own),
    }
    expected = {
        "Sim1": "absent from the a data; no statistic in b",
        "Sim2": "no statistic in a; absent from the c data",
        "Sim3": "absent from the b data",
        "Sim4": "absent from the c data",
    }
    if own:
        assert reasons(assays) == expected
        partly = reasons(assays, bound="joint", at_least=2)
        assert partly == {name: expected[name] for name in ("Sim1", "Sim2")}
    else:
        expected["Sim5"] = "; ".join(f"absent from the {name} data" for name in "abc")
        assert reasons(assays, reference={"annotation": GENES}) == expected


def test_a_symbol_that_two_ids_have_is_not_called_absent():
    """Scores with no p-values can't be combined."""
    genes, scores = GENES.replace("Sim8", "Sim7"), table(IDS)
    scores["file"] = scores["file"].rename(columns={"PValue": "stat"})
    study = ssa.run(
        {
            "assays": {"a": scores, "b": table(NAMES, lacking=[8])},
            "reference": {"annotation": genes},
        }
    )
    (result,) = study._findings.results.values()
    untested = Untested(study._annotation).of(result)
    assert untested["gene_id"].tolist() == IDS[7:9]
    assert set(untested["reason"]) == {"b has its symbol, but several genes share that"}
