"""GTF: every line names its own gene and transcript."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.tables.annotation.assembly import Gene, Place, Transcript, assemble, check_size
from ssa.tables.annotation.features import entrez_id, read_features, warn_of_unnamed
from ssa.tables.rows import tidy

_ATTRIBUTE = re.compile(r'[\s;]*+([^\s";]++)\s*+(?:"([^"]*+)"(?=[\s;#]|$)|([^";]*+)(?:;|$))')
_EXON_NUMBER = re.compile(r'exon_number "?(\d+)')
_WANTED = {"gene_id", "transcript_id", "gene_name"}
_SYMBOLS = ("gene_name", "gene_symbol", "gene")


def read_gtf(source: str, lines: Iterable[str]) -> Annotation:
    """Read a GTF file, with or without gene and transcript lines."""
    genes: dict[Place, Gene] = defaultdict(Gene)
    transcripts: dict[tuple[str, str, str, str], Transcript] = {}
    symbols: dict[str, str] = {}
    aliases: dict[str, str] = {}
    unnamed = []
    gene = name = prefix = ""
    for number, kind, chrom, span, strand, attributes in read_features(source, lines):
        if not kind:
            continue
        # A transcript's lines follow one another and begin alike, so most need no parsing.
        if not (prefix and attributes.startswith(prefix)):
            values, prefix = _parse(attributes, source, number)
            symbol = next(filter(None, map(values.get, _SYMBOLS)), "")
            name = values.get("transcript_id", "")
            gene = values.get("gene_id") or symbol or name
            check_size(source, len(genes) + len(transcripts))
            if symbol:
                symbols.setdefault(gene, symbol)
            if gene and (entrez := entrez_id(attributes)):
                aliases.setdefault(entrez, gene)
        if not gene:
            unnamed.append(number)
            continue
        if kind == "gene":
            genes[gene, chrom, strand].spans.append(span)
            continue
        transcript = transcripts.get((gene, name, chrom, strand))
        if transcript is None:
            transcript = transcripts[gene, name, chrom, strand] = Transcript(name)
            genes[gene, chrom, strand].transcripts.append(transcript)
        transcript.add(kind, span)
        may_be_copied = kind == "exon" and name and not transcript.spans
        if may_be_copied and (match := _EXON_NUMBER.search(attributes)):
            transcript.exon_numbers[span] = match[1]
    if unnamed and not genes:
        raise InputError(
            f"{source}, line {unnamed[0]}: no gene_id attribute, here or on any other line. "
            "Use a GTF or GFF3 file that names its genes."
        )
    warn_of_unnamed(source, unnamed)
    return replace(assemble(source, genes, symbols), aliases=aliases)


def _parse(attributes: str, source: str, number: int) -> tuple[dict[str, str], str]:
    """The attributes, and the leading text that fixes both IDs, if any does."""
    values: dict[str, str] = {}
    prefix, at = "", 0
    while match := _ATTRIBUTE.match(attributes, at):
        key, at = match[1], match.end()
        if key.startswith("#"):
            break
        values.setdefault(key, tidy(match[2] or match[3] or "").strip())
        if key in _WANTED:
            named = values.get("gene_id") and "transcript_id" in values
            if named and not prefix and attributes[at - 1] in '";':
                prefix = attributes[:at]
            if named and "gene_name" in values:
                break
    else:
        # A stray quote in a later description does no harm; one that may hide an ID does.
        rest = attributes[at:].strip(" \t;")
        hidden = "transcript_id" not in values and "transcript_id" in rest
        if rest and (hidden or not values.get("gene_id")):
            raise InputError(
                f"{source}, line {number}: the quotes don't pair up at {rest[:40]!r}. "
                'Write attributes as gene_id "name";'
            )
    return values, prefix
