from collections.abc import Sequence

from ssa.output import read_json, read_tsv
from ssa.report import figures


def draw_group(
    record: str,
    genes: str,
    statistics: Sequence[str],
    simulated: bool,
    region: Sequence[str],
    fdp: Sequence[str],
    checks: Sequence[str],
) -> None:
    group = read_json(record)
    heading = figures.title(group, simulated)
    figures.draw_region(group, read_tsv(genes), heading, region)
    figures.draw_fdp(group, heading, fdp)
    figures.draw_checks(group, list(map(read_tsv, statistics)), heading, checks)
