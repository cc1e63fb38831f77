import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from tests.analysis.counts import GENES, analysed


@pytest.mark.parametrize("column", ["PValue", "FDR"])
def test_a_finished_peak_table_s_p_values_are_adjusted_only_if_they_are_raw(column):
    p = np.random.default_rng(0).random(len(GENES)) ** 2
    genes = pd.DataFrame({"logFC": 1.0, "PValue": p}, GENES)
    # Two peaks with one p-value give their gene that p-value.
    peaks = pd.DataFrame({"gene": GENES.repeat(2), "logFC": 1.0, column: p.repeat(2)})
    peaks.index = [f"peak_{k}" for k in peaks.index]
    significant = analysed(genes, peaks, kinds={"b": "peaks"}, accept=["copies"]).attrs[
        "b_significant"
    ]
    assert significant == np.sum((p if column == "FDR" else false_discovery_control(p)) <= 0.1)
