"""The ways in which tools spell a gene's name: versions, prefixes, pairs, and R's changes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

_VERSION = r"\.\d+(?:_\d+(?![A-Za-z\d]))?"
_VERSIONED = re.compile(rf"^(ENS[A-Z]*[GT]\d{{6,}}|[NX][MR]_\d+){_VERSION}")
_STABLE_GENE = (
    r"ENS[A-Z]*G\d{6,}|FBgn\d{7}|WBGene\d{8}|AT[1-5CM]G\d{5}|Y[A-P][LR]\d{3}[CW](?:-[A-Z]\b)?"
)
_STABLE_TRANSCRIPT = r"ENS[A-Z]*T\d{6,}|[NX][MR]_\d+|FBtr\d{7}"
# Cufflinks, StringTie, Iso-Seq, Trinity, Corset and Bambu number their loci anew in each run.
_RUN_ID = (
    r"(?:XLOC|TCONS)_\d+|(?:M?STRG|CUFF|PB|novel)\.\d+(?:\.\d+)?"
    r"|TRINITY_DN\d+_c\d+_g\d+(?:_i\d+)?|Cluster-\d+\.\d+|Bambu(?:Gene|Tx)\d+"
)
STABLE_GENE = re.compile(rf"(?:{_STABLE_GENE})(?:{_VERSION})?")
STABLE_TRANSCRIPT = re.compile(rf"(?:{_STABLE_TRANSCRIPT})(?:{_VERSION})?")
RUN_ID = re.compile(_RUN_ID)
ANY_ID = re.compile(
    rf"(?:{_STABLE_GENE}|{_STABLE_TRANSCRIPT})(?:{_VERSION}(?![A-Za-z\d]))?|{_RUN_ID}"
)

_PREFIX = re.compile(r"(?:gene|rna|transcript)[-:](?=.*[a-z])|(?:geneid|entrez|ncbigene):", re.I)
_JOINT = r"[|_:/ ,;.(-]++"
_PAIRS = [
    re.compile(rf"(?P<id>(?>{ANY_ID.pattern})){_JOINT}(?!PAR_Y)(?P<symbol>[^|]+?)\)?"),
    re.compile(rf"(?P<symbol>[^|]+?){_JOINT}(?P<id>{ANY_ID.pattern})\)?"),
    re.compile(r"(?P<symbol>[^|]*?[^|\d][^|]*?)(?:\|| \()(?P<id>\d+)\)?"),  # TCGA's and DepMap's
]
_ANY_PAIR = re.compile(r"(?P<id>[^|]+)\|(?:(?P<symbol>[^|]+)|.*)")
_LONGEST = 300
_MANY_HYPHENS = 20
_SEEN = 1000
_COPY = re.compile(r"(.+)([._-])([1-9]\d{0,5})")


def unversioned(gene: str) -> str:
    """Drop the version of an Ensembl or RefSeq ID. Symbols such as `AC004556.1` keep theirs."""
    if gene.endswith(".0") and gene[:-2].isdigit():  # an Entrez ID that pandas made a float
        return gene[:-2]
    return _VERSIONED.sub(r"\1", gene) if "." in gene else gene


def unprefixed(gene: str) -> str:
    """An ID without its version, or a prefix such as GFF3's `gene-`."""
    return unversioned(gene[match.end() :] if (match := _PREFIX.match(gene)) else gene)


def split_names(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each name's bare ID, and its symbol if it is made of both, as `ENSG00000012048|BRCA1` is."""
    # In a few cells, a bar may stand between two genes.
    patterns = [*_PAIRS, _ANY_PAIR] if _most_match(names, _ANY_PAIR) else _PAIRS
    ids, symbols = [], []
    for name in names:
        gene, symbol = name, ""
        if not (name.isalnum() or len(name) > _LONGEST or ANY_ID.fullmatch(name)):
            for match in filter(None, (pattern.fullmatch(name) for pattern in patterns)):
                other = match["symbol"] or ""
                if "|" in name or (re.search("[A-Za-z]", other) and not ANY_ID.match(other)):
                    gene, symbol = match["id"], other.strip("?")
                break
        ids.append(unprefixed(gene))
        symbols.append(symbol)
    filled = [symbol for symbol in symbols if symbol]
    # The same word on every ID is a prefix or a suffix, not a symbol.
    return ids, symbols if len(set(filled)) > min(len(filled) - 1, 3) else [""] * len(names)


def without_shared_prefix(names: Sequence[str]) -> list[str] | None:
    """The names without a prefix like `mouse_`, if all have it and more than numbers are left."""
    match = re.match(r".{1,30}?[-:_|]+", next(filter(None, names), ""))
    if not match or not all(name.startswith(match[0]) for name in names if name):
        return None
    rest = [name[match.end() :] for name in names]
    return rest if _most_match(rest, re.compile(".*[A-Za-z].*")) else None


def without_copy_numbers(names: Sequence[str]) -> list[str]:
    """Undo R's make.unique, which turns a second and third `Xkr4` into `Xkr4.1` and `Xkr4.2`."""
    present = set(names)

    def original(name: str) -> str:
        match = _COPY.fullmatch(name) if len(name) <= _LONGEST and not name.isalnum() else None
        if not match or match[1] not in present:
            return name
        return match[1] if match[3] == "1" or f"{match[1]}{match[2]}1" in present else name

    # scanpy puts a hyphen there, but so do a few real symbols, such as Krtap13-1 beside Krtap13.
    originals = list(map(original, names))
    hyphened = {base for name, base in zip(names, originals, strict=True) if name == f"{base}-1"}
    if len(hyphened) > _MANY_HYPHENS:
        return originals
    pairs = zip(names, originals, strict=True)
    return [name if name.startswith(f"{base}-") else base for name, base in pairs]


def as_r_name(name: str) -> str:
    """What R's make.names does: `007` becomes `X007`, and `H2-K1` becomes `H2.K1`."""
    if name.isalnum() and name[0].isalpha():
        return name
    return re.sub(r"[^\w.]", ".", re.sub(r"^(?=[\d_])", "X", name))


def are_ids(names: Sequence[str]) -> bool:
    """Whether most are numbers, or IDs of a kind that we know."""
    return _most_match(names, ANY_ID) or _most_match(names, re.compile(r"\d+(\.0)?"))


def are_stable_genes(names: Sequence[str]) -> bool:
    return _most_match(names, STABLE_GENE)


def are_transcripts(names: Sequence[str]) -> bool:
    return _most_match(names, STABLE_TRANSCRIPT)


def are_serial(names: Sequence[str]) -> bool:
    """Whether they differ in their digits alone, and are no database's IDs."""
    shapes = Counter(re.sub(r"\d+", "0", name) for name in _sample(names))
    alike = len(shapes) == 1 and next(iter(shapes)).endswith("0")
    return alike and not are_stable_genes(names) and not are_transcripts(names)


def _sample(names: Sequence[str]) -> list[str]:
    return [name for name in names[:: len(names) // _SEEN + 1] if name]


def _most_match(names: Sequence[str], pattern: re.Pattern[str]) -> bool:
    return most(map(pattern.fullmatch, _sample(names)))


def most(tests: Iterable[object]) -> bool:
    """Whether over half are true."""
    truths = list(map(bool, tests))
    return 2 * sum(truths) > len(truths)
