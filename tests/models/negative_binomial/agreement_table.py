"""Print the agreement with edgeR on every study.

python -m tests.models.negative_binomial.agreement_table
"""

import os
from pathlib import Path

from tests.models.negative_binomial.oracle import live_agreement
from tests.models.negative_binomial.studies import DEPARTURES, PUBLIC, SIMULATED, simulate


def print_row(name, study):
    found = live_agreement(study)
    gaps = [found.factor_gap, found.median_z_gap, found.high_z_gap, found.largest_z_gap]
    cells = [name, f"{found.genes:,}", *(f"{gap:.2g}" for gap in gaps)]
    cells += [f"{found.top_shared} of {found.top}", "met" if found.close else "MISSED"]
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    data = Path(os.environ.get("SSA_TEST_DATA", Path(__file__).parents[4] / "shared" / "data"))
    print("| study | genes | TMM | median z | 99th percentile | largest | top shared | limits |")
    print("|---" * 8 + "|")
    if data.is_dir():
        for name, load in PUBLIC.items():
            print_row(name, load(data))
    for name, settings in (SIMULATED | DEPARTURES).items():
        print_row(f"simulated: {name}", simulate(**settings))
