from collections.abc import Sequence

from ssa.models.design import Group
from ssa.output import read_tsv, write_tsv
from ssa.report.sharing import found_in, shared_genes
from ssa.report.sharing_figure import draw_sharing


def compare_groups(
    genes: Sequence[str],
    groups: Sequence[Group],
    simulated: bool,
    table: str,
    pictures: Sequence[str],
) -> None:
    keys = [group.key for group in groups]
    shared = shared_genes(dict(zip(keys, map(read_tsv, genes), strict=True)))
    write_tsv(shared, table)
    draw_sharing(found_in(shared, keys), [group.title for group in groups], simulated, pictures)
