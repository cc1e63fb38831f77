"""Recognising alternate haplotypes and patches, which repeat stretches of a genome's chromosomes.

A read from such a stretch aligns equally well to both copies, and is then counted for neither.
"""

import re

# UCSC's builds whose bigZips/<build>.fa.gz has some.
BUILDS_WITH_ALTERNATES = {"hg17", "hg18", "hg19", "hg38", "danRer11"}

_ALTERNATE = re.compile(
    r"^chr\w+?_\w+_hap\d+\b|^chr\S+_(alt|fix)(\s|$)|^HLA-\w+\*\d"  # UCSC and its analysis sets
    r"|(^|\s)(CHR_)?(HSCHR|ALT_CTG|\w*MMCHR)\w+|\w_PATCH\b|\s(HAP|PATCH_(FIX|NOVEL))$"  # Ensembl
    r"|alternate locus|\bpatch of type (FIX|NOVEL)"  # NCBI
)
# Scaffolds of the primary assembly, whose names at the GRC start as the alternates' do.
_PRIMARY = re.compile(r"HSCHRUN|_RANDOM|_UNLOCALIZED|_UNPLACED|Primary Assembly")


def is_alternate(header: str) -> bool:
    """`header` is a sequence's name, or its whole FASTA header without the `>`."""
    return bool(_ALTERNATE.search(header.strip())) and not _PRIMARY.search(header)
