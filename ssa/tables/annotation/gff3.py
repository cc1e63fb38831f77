"""GFF3: a line names its parent, which may come later in the file."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import unquote

from ssa.genome.annotation import Annotation
from ssa.tables.annotation.assembly import Gene, Place, Transcript, assemble, check_size
from ssa.tables.annotation.features import entrez_id, read_features, warn_of_unnamed
from ssa.tables.annotation.fields import LineError, OddLines

_KEYS = "ID|Parent|Name|gene_id|geneID|gene_name|gene|locus_tag|gbkey|transcript_id"
_ATTRIBUTE = re.compile(rf'; *({_KEYS}) *= *("[^"]*"|[^;]*)|"[^"=]*(?:=[^"=]*)?"(?=;|$)')
_PARENT = re.compile(r"Parent=([^;]*)")
_DEEPEST = 20


class _Node(NamedTuple):
    """What a line says of itself and of the gene that it belongs to."""

    line: int
    kind: str
    parents: list[str]
    gene_id: str
    symbol: str
    transcript_id: str


def read_gff3(source: str, lines: Iterable[str]) -> Annotation:
    """Read a GFF3 file. A gene is a gene line, or the topmost parent of a transcript or exon."""
    nodes: dict[str, _Node] = {}
    first_children: dict[str, _Node] = {}
    # Keyed by ID, chromosome and strand.
    members: dict[Place, Transcript] = defaultdict(lambda: Transcript(""))
    aliases: dict[str, str] = {}
    unnamed = []
    for number, kind, chrom, span, strand, attributes in read_features(source, lines):
        is_piece = kind in ("exon", "part")
        # Most lines are pieces of a transcript already seen, and need only its ID.
        if is_piece and (parent := _PARENT.search(attributes)) and parent[1] in nodes:
            members[parent[1], chrom, strand].add(kind, span)
            continue
        check_size(source, max(len(nodes), len(members), len(first_children)))
        identifier, node = _parse(number, kind, attributes)
        if kind == "gene" and node.gene_id and (entrez := entrez_id(attributes)):
            aliases.setdefault(entrez, node.gene_id)
        if is_piece:
            owners = node.parents or [node.transcript_id or node.gene_id or identifier]
            for owner in owners:
                first_children.setdefault(owner, node)
        else:
            owners = [identifier or (f"line {number}" if node.parents else node.gene_id)]
            if owners[0]:
                nodes.setdefault(owners[0], node)
        if kind and not owners[0]:
            unnamed.append(number)
        elif kind:
            for owner in owners:
                members[owner, chrom, strand].add(kind, span)

    genes: dict[Place, Gene] = defaultdict(Gene)
    symbols: dict[str, str] = {}
    odd = OddLines(source)
    for (identifier, chrom, strand), member in members.items():
        first = nodes.get(identifier) or first_children[identifier]
        try:
            node = first if identifier in nodes else _stand_in(identifier, first)
            owning = _genes_of(identifier, node, nodes)
        except LineError as error:
            odd.add(first.line, error)
            continue
        for gene, symbol in owning:
            if symbol:
                symbols.setdefault(gene, symbol)
            entry = genes[gene, chrom, strand]
            name = node.transcript_id or identifier
            if node.kind == "gene" and not node.parents:
                entry.spans += member.spans
                entry.transcripts.append(Transcript(gene, [], member.exons, member.parts))
            else:
                entry.transcripts.append(Transcript(name, member.spans, member.exons, member.parts))
    odd.settle(len(members))
    warn_of_unnamed(source, unnamed if genes else [])
    return replace(assemble(source, genes, symbols), aliases=aliases)


def _parse(number: int, kind: str, attributes: str) -> tuple[str, _Node]:
    raw = {key: value.strip().strip('"') for key, value in _ATTRIBUTE.findall(";" + attributes)}
    parents = [unquote(name.strip()) for name in raw.get("Parent", "").split(",") if name.strip()]
    values = defaultdict(str, {key: unquote(value) for key, value in raw.items()})
    identifier, gene_id = values["ID"], values["gene_id"] or values["geneID"]
    symbol = values["gene_name"] or values["gene"]
    if kind == "gene":
        symbol = symbol or values["Name"]
        # NCBI's gene-Xkr4 and gene-Xkr4-2 are copies of the gene that its GTF calls Xkr4.
        if not gene_id and values["gbkey"] and identifier.startswith("gene-"):
            gene_id = values["locus_tag"] if values["locus_tag"] in identifier else ""
            gene_id = gene_id or symbol
        gene_id = gene_id or identifier or symbol
    return identifier, _Node(number, kind, parents, gene_id, symbol, values["transcript_id"])


def _stand_in(identifier: str, child: _Node) -> _Node:
    """The transcript of an exon whose parent has no line."""
    if child.parents and not child.gene_id:
        raise LineError(
            f"no line has the ID of its Parent, {identifier!r}, so "
            "its gene is unknown. Use the whole file, with its gene and transcript lines."
        )
    return child._replace(kind="transcript", parents=[])


def _genes_of(identifier: str, node: _Node, nodes: dict[str, _Node]) -> list[tuple[str, str]]:
    """The ID and symbol of each topmost ancestor."""
    genes, level = [], {identifier: node}
    for _ in range(_DEEPEST):
        above = {}
        for name, child in level.items():
            # An operon or a region may be the parent of genes, which stay separate.
            parent_kinds = (nodes[parent].kind for parent in child.parents if parent in nodes)
            if child.kind == "gene" and not any(parent_kinds):
                genes.append((child.gene_id, child.symbol))
                continue
            if not child.parents:
                genes.append((child.gene_id or name, child.symbol))
            for parent in child.parents:
                if parent in nodes:
                    above[parent] = nodes[parent]
                else:
                    genes.append((child.gene_id or parent.removeprefix("gene:"), child.symbol))
        if not above:
            return list(dict.fromkeys(genes))
        level = above
    raise LineError(
        f"the Parent attributes of {identifier!r} go round in a "
        "circle. Give each gene and transcript an ID of its own."
    )
