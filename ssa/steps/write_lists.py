from ssa.atomic import write_text
from ssa.genome.spellings import unprefixed
from ssa.output import read_tsv


def write_lists(
    genes: str, discovered_ids: str, discovered_symbols: str, tested_ids: str, tested_symbols: str
) -> None:
    """IDs lose their versions, which enrichment tools don't recognise."""
    tested = read_tsv(genes)
    found = tested[tested["discovered"].astype(bool)]
    for path, names in {
        discovered_ids: map(unprefixed, found["gene_id"]),
        discovered_symbols: found["symbol"],
        tested_ids: map(unprefixed, tested["gene_id"]),
        tested_symbols: tested["symbol"],
    }.items():
        write_text(path, "".join(f"{name}\n" for name in dict.fromkeys(names)))
