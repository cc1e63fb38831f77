"""Chromosomes: whether two files describe one genome, and which are alternate haplotypes."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.annotation import Annotation
from ssa.stops import stop

log = logging.getLogger(__name__)

# The right build puts no gene past a chromosome's end. The wrong one puts few there: under 1%
# for mm9 genes on mm10. So the limit is a small number, not a share.
_MANY_BEYOND = 5
# Two naming schemes, such as Roman and Arabic numerals, may share an X by chance.
_CHANCE_SHARE = 0.2
_WORRYING_SHARE = 0.1

USE_THE_SAME_BUILD = "Use the annotation of the build that the reads were aligned to."
LEFT_OUT = "alternates_left_out"  # in an unpacked genome's lengths.json, their number
# UCSC's builds whose bigZips/<build>.fa.gz has some.
BUILDS_WITH_ALTERNATES = {"hg17", "hg18", "hg19", "hg38", "danRer11"}

_HUMAN_ACCESSION = re.compile(r"NC_0000([01]\d|2[0-4])\.\d+")
_ALTERNATE = re.compile(
    r"^chr\S+_(alt|fix)(\s|$)|^HLA-\w+\*\d"  # UCSC and its analysis sets
    r"|^chr\d+_(apd|cox|dbb|mann|mcf|qbl|ssto|hla|h2|ctg\d)_hap\d\b"  # hg19 and earlier
    r"|^(GL00025[0-6]|NT_16724[4-9]|NT_113891)\.\d"  # the human MHC, as a BAM has only accessions
    r"|(^|\s)(CHR_)?(HSCHR|ALT_CTG|\w*MMCHR)\w+|\w_PATCH\b|\s(HAP|PATCH_(FIX|NOVEL))$"  # Ensembl
    r"|[HM]G\d+_(NOVEL|FIX|PATCH)(_|\b)"  # the GRC's other patches, such as HG151_NOVEL_TEST
    r"|alternate locus|\bpatch of type (FIX|NOVEL)"  # NCBI
)
# Scaffolds of the primary assembly, whose names at the GRC start as the alternates' do.
_PRIMARY = re.compile(r"HSCHRUN|_RANDOM|_UNLOCALIZED|_UNPLACED|Primary Assembly")


def match_chromosomes(
    annotation: Annotation, lengths: dict[str, int], source: str
) -> dict[str, str]:
    """Map the annotation's chromosome names to those of `source`, leaving out any that it lacks."""
    loci, unit = annotation.loci, annotation.unit
    matched = _match_names(annotation, lengths, source, "count 0")
    placed = _with_lengths(loci, lengths)
    beyond = placed.query("start >= length").drop_duplicates("gene_id")
    if len(beyond) >= min(_MANY_BEYOND, placed["gene_id"].nunique() / 2):
        raise InputError(
            f"{len(beyond):,} {unit}(s) of {annotation.source} lie beyond the end of their "
            f"chromosome in {source}: {_first_start(beyond)} there. The two are from different "
            f"genome builds. Use the {_file(annotation)} of the build that the reads were aligned "
            "to."
        )
    if overhanging := placed.query("end > length")["gene_id"].unique().tolist():
        log.warning(
            f"{annotation.source}: {len(overhanging)} {unit}(s) run past the end of their "
            f"chromosome in {source} ({listing(overhanging)}). Check that both are from one "
            "genome build."
        )
    return matched


def check_gene_starts(annotation: Annotation, lengths: dict[str, int], source: str) -> None:
    """Stop at even one gene beyond a chromosome's end, since a short list shows only a few.

    Unlike the limit in `match_chromosomes`, the user can accept this.
    """
    beyond = _with_lengths(annotation.loci, lengths).query("start >= length")
    if len(beyond):
        stop(
            "genome_build",
            f"{annotation.source}: {_first_start(beyond)} in {source}, so the two seem to be from "
            "different genome builds.",
            USE_THE_SAME_BUILD,
        )


def _with_lengths(loci: pd.DataFrame, lengths: dict[str, int]) -> pd.DataFrame:
    """The loci that are on any of these chromosomes, with its `length`."""
    matched = _matching(loci["chrom"].unique(), lengths)
    placed = loci[loci["chrom"].isin(matched)]
    return placed.assign(length=[lengths[matched[name]] for name in placed["chrom"].tolist()])


def _first_start(loci: pd.DataFrame) -> str:
    gene, chrom, start, length = loci.iloc[0][["gene_id", "chrom", "start", "length"]]
    return f"{gene} starts at {chrom}:{start + 1:,}, which is {length:,} bases long"


def match_peak_chromosomes(
    annotation: Annotation, peaks: dict[str, int], source: str, unit: str = "peak"
) -> dict[str, str]:
    """As `match_chromosomes`, for a table. `peaks` has their number on each chromosome."""
    matched = _match_names(annotation, peaks, source, "are left out")
    if spare := {name: n for name, n in peaks.items() if name not in matched.values()}:
        lost, total = sum(spare.values()), sum(peaks.values())
        log.log(
            logging.WARNING if lost > _WORRYING_SHARE * total else logging.INFO,
            f"{lost:,} of {total:,} {unit}s of {source} are on no chromosome of "
            f"{annotation.source}, and get no gene (it lacks {listing(spare, 4)}).",
        )
    return matched


def _match_names(
    annotation: Annotation, sizes: dict[str, int], source: str, fate: str
) -> dict[str, str]:
    """Map the annotation's chromosome names to those in `sizes`, and stop if few are shared.

    `fate` is what to say of the genes on the other chromosomes.
    """
    if not annotation.has_positions:
        raise InputError(
            f"{annotation.source} names genes but doesn't say where they are, which {source} "
            "needs. Add columns chr, start, end and strand, or use a GTF or GFF3 file."
        )
    loci = annotation.loci
    names = loci["chrom"].unique().tolist()
    matched = _matching(names, sizes)
    genes = loci["gene_id"].nunique()
    placed = loci.loc[loci["chrom"].isin(matched), "gene_id"].nunique()
    covered = sum(sizes[name] for name in set(matched.values())) / sum(sizes.values())
    if max(placed / genes, covered) < _CHANCE_SHARE:
        raise InputError(
            f"{source} and {annotation.source} share "
            f"{'only ' + listing(matched) if matched else 'no chromosome name'}. "
            f"The first has {listing(sizes)}; the second has {listing(names)}. "
            f"Use the {_file(annotation)} of the genome that the reads were aligned to."
        )
    if renamed := [f"{name} as {to}" for name, to in matched.items() if name != to]:
        log.info(
            f"{source} names chromosomes differently from {annotation.source}; reading "
            f"{listing(renamed, 3)}."
        )
    if absent := genes - placed:
        log.log(
            logging.WARNING if absent > _WORRYING_SHARE * genes else logging.INFO,
            f"{absent:,} of {genes:,} {annotation.unit}s are on no chromosome of {source} and "
            f"{fate} (it lacks {listing([name for name in names if name not in matched], 4)}).",
        )
    return matched


def _matching(names: Iterable[str], others: Collection[str]) -> dict[str, str]:
    """For each name that has one: itself among the others, or their only spelling of it."""
    spellings = _spellings(others)
    options = {name: [name] if name in others else spellings[_plain(name)] for name in names}
    return {name: choices[0] for name, choices in options.items() if len(choices) == 1}


def _spellings(names: Iterable[str]) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for name in names:
        spellings[_plain(name)].append(name)
    return spellings


def _file(annotation: Annotation) -> str:
    return "annotation" if annotation.unit == "gene" else "regions"


def check_same_genome(headers: dict[str, dict[str, int]]) -> None:
    """Stop unless these files, each given with its chromosome lengths, share a genome build."""
    seen: dict[str, tuple[str, int]] = {}
    for file, lengths in headers.items():
        # A genome that has both 1 and chr1, such as one with a spike-in, keeps them apart.
        held = {
            key if len(names) == 1 else f"={name}": name
            for key, names in _spellings(lengths).items()
            for name in names
        }
        if seen and seen.keys().isdisjoint(held):
            first = next(iter(headers))
            raise InputError(
                f"{first} and {file} share no chromosome name: the first has "
                f"{listing(headers[first])}; the second has {listing(lengths)}. "
                "Align all samples to the same genome."
            )
        for key, name in held.items():
            other, length = seen.setdefault(key, (file, lengths[name]))
            if length != lengths[name]:
                raise InputError(
                    f"Chromosome {name} has {lengths[name]:,} bases in {file} but {length:,} in "
                    f"{other}, so they were aligned to different genome builds. "
                    "Align all samples to the same one."
                )


def absent_chromosomes(
    chromosomes: pd.Series, headers: dict[str, dict[str, int]]
) -> dict[str, pd.Series]:
    """By file, those of the `chromosomes` that it lacks and another file has, if there are any.

    `headers` is as for `check_same_genome`.
    """
    held = {file: set(map(_plain, lengths)) for file, lengths in headers.items()}
    anywhere = set().union(*held.values())
    if all(names == anywhere for names in held.values()):
        return {}
    plain = chromosomes.map(_plain)
    absent = {file: chromosomes[plain.isin(anywhere - names)] for file, names in held.items()}
    return {file: names for file, names in absent.items() if len(names)}


def short_name(name: str) -> str:
    """A chromosome as people call it: 7 for chr7, and for RefSeq's human NC_000007.14."""
    if match := _HUMAN_ACCESSION.fullmatch(name):
        return {"23": "X", "24": "Y"}.get(match[1], match[1].lstrip("0"))
    return name[3:] if name.casefold().startswith("chr") else name.removesuffix(".0")


def _plain(name: str) -> str:
    bare = name.casefold().removeprefix("chr")
    return "mt" if bare in ("m", "mito") else bare


def is_alternate(header: str) -> bool:
    """Whether a sequence is an alternate haplotype or a patch, which repeats part of a chromosome.

    A read from such a stretch aligns equally well to both copies, and is then counted for neither.
    `header` is a sequence's name, or its whole FASTA header without the `>`.
    """
    return bool(_ALTERNATE.search(header.strip())) and not _PRIMARY.search(header)


def without_alternates(annotation: Annotation) -> Annotation:
    """The annotation, less what lies on alternate haplotypes and patches."""
    loci = annotation.loci
    alternates = list(filter(is_alternate, loci["chrom"].unique()))
    if not alternates:
        return annotation
    tables = {name: getattr(annotation, name) for name in ("loci", "transcripts", "exons")}
    for name, table in tables.items():
        tables[name] = table[~table["chrom"].isin(alternates)].reset_index(drop=True)
    lost = loci["gene_id"].nunique() - tables["loci"]["gene_id"].nunique()
    log.info(
        f"{annotation.source}: the copies of genes on {len(alternates)} alternate haplotypes and "
        f"patches are left out, and with them {lost} genes that lie nowhere else."
    )
    return replace(annotation, **tables)
