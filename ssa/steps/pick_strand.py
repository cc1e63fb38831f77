from collections.abc import Mapping, Sequence

from ssa.messages import collected
from ssa.output import read_json
from ssa.reads.libraries import add_alignment_report, read_feature_counts, write_counts


def pick_strand(
    by_strand: str,
    summary: str,
    matching: str,
    reports: Sequence[str],
    name: str,
    settings: Mapping[str, str],
    table: str,
    record: str,
) -> None:
    with collected() as messages:
        counts, library = read_feature_counts(
            by_strand, summary, settings["strandedness"], f"Sample {name}"
        )
    earlier = read_json(matching)
    library.chromosomes = earlier["chromosomes"]
    library.notes = earlier["notes"] + messages.notes
    library.warnings = earlier["warnings"] + messages.warnings
    for report in reports:
        add_alignment_report(library, report)
    write_counts(counts, library, table, record)
