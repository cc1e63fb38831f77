"""Recognising alternate haplotypes and patches, which repeat stretches of a genome's chromosomes.

A read from such a stretch aligns equally well to both copies, and is then counted for neither.
"""

import logging
import re
from dataclasses import replace

from ssa.genome.annotation import Annotation

log = logging.getLogger(__name__)

LEFT_OUT = "alternates_left_out"  # in an unpacked genome's lengths.json, their number
# UCSC's builds whose bigZips/<build>.fa.gz has some.
BUILDS_WITH_ALTERNATES = {"hg17", "hg18", "hg19", "hg38", "danRer11"}

_ALTERNATE = re.compile(
    r"^chr\S+_(alt|fix)(\s|$)|^HLA-\w+\*\d"  # UCSC and its analysis sets
    r"|^chr\d+_(apd|cox|dbb|mann|mcf|qbl|ssto|hla|h2|ctg\d)_hap\d\b"  # hg19 and earlier
    r"|^(GL00025[0-6]|NT_16724[4-9]|NT_113891)\.\d"  # the human MHC, as a BAM has only accessions
    r"|(^|\s)(CHR_)?(HSCHR|ALT_CTG|\w*MMCHR)\w+|\w_PATCH\b|\s(HAP|PATCH_(FIX|NOVEL))$"  # Ensembl
    r"|alternate locus|\bpatch of type (FIX|NOVEL)"  # NCBI
)
# Scaffolds of the primary assembly, whose names at the GRC start as the alternates' do.
_PRIMARY = re.compile(r"HSCHRUN|_RANDOM|_UNLOCALIZED|_UNPLACED|Primary Assembly")


def is_alternate(header: str) -> bool:
    """`header` is a sequence's name, or its whole FASTA header without the `>`."""
    return bool(_ALTERNATE.search(header.strip())) and not _PRIMARY.search(header)


def without_alternates(annotation: Annotation) -> Annotation:
    loci = annotation.loci
    alternates = list(filter(is_alternate, loci["chrom"].unique()))
    if not alternates:
        return annotation
    kept = {
        name: table[~table["chrom"].isin(alternates)].reset_index(drop=True)
        for name in ("loci", "transcripts", "exons")
        for table in [getattr(annotation, name)]
    }
    log.info(
        "%s: the copies of genes on %d alternate haplotypes and patches are left out, and with "
        "them %d genes that lie nowhere else.",
        *(annotation.source, len(alternates)),
        loci["gene_id"].nunique() - kept["loci"]["gene_id"].nunique(),
    )
    return replace(annotation, **kept)
