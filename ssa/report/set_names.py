"""What to call each gene set. MSigDB's names, which are in capitals, are turned into words."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

_ACCESSION = re.compile(r"[A-Za-z:_-]*\d+")
_COLLECTIONS = {
    "BIOCARTA": "BioCarta",
    "GO": "GO",
    "GOBP": "GO process",
    "GOCC": "GO component",
    "GOMF": "GO function",
    "HALLMARK": "Hallmark",
    "HP": "human phenotype",
    "KEGG_MEDICUS": "KEGG Medicus",
    "KEGG": "KEGG",
    "MP": "mouse phenotype",
    "PID": "PID",
    "REACTOME": "Reactome",
    "WP": "WikiPathways",
}
_MSIGDB_NAME = re.compile(rf"({'|'.join(_COLLECTIONS)})_([A-Z0-9_]*[A-Z][A-Z0-9_]*)")

# Capitals don't tell a word from a symbol. One of up to four letters is taken for a symbol, unless
# it is among these, and a longer one for a word, unless it has a digit or is in the next list.
_LONGEST_SYMBOL = 4
_SHORT_WORDS = """
    acid acne acyl age aged air all an and anal anti anus apex arch area arm arms aryl as at
    axes axis axon back band base bed beta bile bind bleb blue body bond bone born box bud bulb by
    cap care cell cis clot coat coil cold cone cord core cup cyst dark day de dead deep diet disc
    disk dome down drug dual duct ear ears eat edge egg end ends endo exit exon eye eyes face fast
    fat fate feet fine flat flow flux foam fold food foot for fork form four free from full gain
    gait gap gas gate gene germ glia gut hair half hand hard head heat held heme high hip holo horn
    host in into ion ions iris iron is its jaw keto kill knee late leaf left leg lens lid life like
    limb line link lip lobe long loop loss low lung main male mass mast meta mild milk mono nail
    neck node non nose not novo of off on one onto open or oral out over oxo pad pain pair palm
    part pass peak pit plus pole poly pons pool poor pore post pre pro pump raft rate red rest rib
    ribs rich ring risk rod role root sac salt self sex side sign site size skin slit slow soft
    soma spot stem step tail tau term that the thin tip to toe toes tone tree tri tube two type
    unit up upon urea use vein very via wall wave weak wide with zeta zinc zona zone
"""
_SPELLINGS = """
    Alzheimer ATPase ATPases BBSome Cajal cAMP cGMP CoA COMPASS COPII CORVET CREBBP ERGIC ESCRT
    Fanconi GABAergic Golgi GPCRs GTPase GTPases Hedgehog Hippo Huntington IgA IgE IgG IgM IkappaB
    kappaB Krebs lncRNA MAPKs MICOS miRNA miRNAs mRNA mRNAs mTOR mTORC1 mTORC2 NADPH ncRNA NFkB
    Notch p38 p53 Parkinson PDGFR piRNA PPARA PPARG Purkinje Ranvier RNAi RNAs RNase rRNA Schaffer
    Schwann siRNA SMADs SNARE snoRNA snoRNP snRNA snRNP SREBF SREBP SUMOylation TFIID TFIIH TFIIIC
    TRAIL TRAPP TRAPPII TRAPPIII tRNA tRNAs VEGFA VEGFR Wnt
"""
_SPELLING_OF = {word.upper(): word for word in (_SHORT_WORDS + _SPELLINGS).split()}


def set_labels(
    names: Sequence[str], descriptions: Sequence[str], sources: Sequence[str]
) -> list[str]:
    """A different label for each set. `sources` are the files that the sets are from."""
    labels = list(map(_label, names, descriptions))
    for details in (sources, names):
        distinct = Counter(label for label, _ in set(zip(labels, details, strict=True)))
        labels = [
            f"{label} ({detail})" if distinct[label] > 1 else label
            for label, detail in zip(labels, details, strict=True)
        ]
    return labels


def _label(name: str, description: str) -> str:
    """An accession, such as GO:0005739, comes with its description. Other names stay."""
    if description and _ACCESSION.fullmatch(name):
        return f"{description} ({name})"
    if not (match := _MSIGDB_NAME.fullmatch(name)):
        return name
    first, *others = map(_spelling, filter(None, match[2].split("_")))
    if first.isalpha() and first.islower():
        first = first.capitalize()
    return f"{' '.join([first, *others])} ({_COLLECTIONS[match[1]]})"


@cache
def _spelling(capitals: str) -> str:
    if capitals in _SPELLING_OF:
        return _SPELLING_OF[capitals]
    is_word = capitals.isalpha() and len(capitals) > _LONGEST_SYMBOL
    return capitals.lower() if is_word and re.search("[AEIOUY]", capitals) else capitals
