from types import SimpleNamespace

import pytest

from ssa.archives.ena import chosen_files
from ssa.messages import collected
from ssa.output import write_json
from ssa.steps.report import _findings


@pytest.mark.parametrize("stored", [True, False])
def test_unpaired_reads_that_format_1_left_out_unweighed_get_a_warning(tmp_path, stored):
    with collected() as messages:
        chosen_files("SRR1", {"SRR1_1.fastq": 99, "SRR1_2.fastq": 99, "SRR1.fastq": 1})
    old = "Run SRR1 (SRR1.fastq.gz) holds the reads that have no mate, and is left out."
    (note,) = [old] if stored else messages.notes
    write_json({"notes": [note], "warnings": []}, tmp_path / "samples.json")
    config = SimpleNamespace(group_columns=(), results="results/s")
    study = SimpleNamespace(config=config, warnings=[], analysed=[])
    warnings = _findings(study, [], [tmp_path / "samples.json"]).study_warnings
    assert ["Delete results/s/work/samples.json" in text for text in warnings] == [True] * stored
