"""The works that the methods may cite, as citations, as a reference list and as BibTeX."""

from collections.abc import Iterable
from typing import NamedTuple


class Work(NamedTuple):
    key: str  # for BibTeX
    authors: str  # as in "Robinson MD, Oshlack A"
    year: int
    title: str
    journal: str = ""
    volume: str = ""  # of a report, its number
    pages: str = ""  # or the article's number
    doi: str = ""
    institution: str = ""  # of a technical report, which has no journal
    note: str = ""

    @property
    def surnames(self) -> str:
        """Its authors as a citation names them."""
        first, *others = (author.rpartition(" ")[0] for author in self.authors.split(", "))
        return f"{first} et al." if len(others) > 1 else " and ".join([first, *others])

    def __str__(self) -> str:
        """The citation to put in parentheses, such as `Simes, 1986`."""
        return f"{self.surnames}, {self.year}"

    @property
    def in_prose(self) -> str:
        """The citation as part of a sentence, such as `Simes (1986)`."""
        return f"{self.surnames} ({self.year})"

    @property
    def reference(self) -> str:
        """Its entry in a list of references."""
        place = f"Technical Report {self.volume}, {self.institution}"
        if self.journal:
            place = self.journal + (f" {self.volume}:{self.pages}" if self.volume else "")
        parts = [f"{self.authors} ({self.year})", self.title, place, self.note]
        text = " ".join(f"{part}." for part in parts if part)
        return f"{text} doi:{self.doi}" if self.doi else text

    @property
    def bibtex(self) -> str:
        names = (author.rpartition(" ") for author in self.authors.split(", "))
        fields = {
            "author": " and ".join(
                f"{name}, {'. '.join(initials)}." for name, _, initials in names
            ),
            "title": f"{{{self.title}}}",  # the inner braces keep its capitals
            "journal": self.journal,
            "institution": self.institution,
            "year": str(self.year),
            "volume" if self.journal else "number": self.volume,
            "pages": self.pages.replace("-", "--"),
            "doi": self.doi,
            "note": self.note,
        }
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@{'article' if self.journal else 'techreport'}{{{self.key},\n{lines}}}\n"


def cited_in(text: str) -> list[Work]:
    """The works that a text cites, in the order of a reference list."""
    cited = [work for work in WORKS if str(work) in text or work.in_prose in text]
    return sorted(cited, key=lambda work: (work.authors.casefold(), work.year))


def bibtex(works: Iterable[Work]) -> str:
    return "\n".join(work.bibtex for work in works)


BENJAMINI_HOCHBERG = Work(
    key="benjamini1995",
    authors="Benjamini Y, Hochberg Y",
    year=1995,
    title="Controlling the false discovery rate: a practical and powerful approach to multiple "
    "testing",
    journal="Journal of the Royal Statistical Society Series B",
    volume="57",
    pages="289-300",
    doi="10.1111/j.2517-6161.1995.tb02031.x",
)
BOGOMOLOV_HELLER = Work(
    key="bogomolov2018",
    authors="Bogomolov M, Heller R",
    year=2018,
    title="Assessing replicability of findings across two studies of multiple features",
    journal="Biometrika",
    doi="10.1093/biomet/asy029",
)
BOWTIE2 = Work(
    key="langmead2012",
    authors="Langmead B, Salzberg SL",
    year=2012,
    title="Fast gapped-read alignment with Bowtie 2",
    journal="Nature Methods",
    volume="9",
    pages="357-359",
    doi="10.1038/nmeth.1923",
)
COUNT_FILTER = Work(
    key="chen2016",
    authors="Chen Y, Lun ATL, Smyth GK",
    year=2016,
    title="From reads to genes to pathways: differential expression analysis of RNA-Seq "
    "experiments using Rsubread and the edgeR quasi-likelihood pipeline",
    journal="F1000Research",
    volume="5",
    pages="1438",
    doi="10.12688/f1000research.8987.2",
)
COUNT_MODEL = Work(
    key="mccarthy2012",
    authors="McCarthy DJ, Chen Y, Smyth GK",
    year=2012,
    title="Differential expression analysis of multifactor RNA-Seq experiments with respect to "
    "biological variation",
    journal="Nucleic Acids Research",
    volume="40",
    pages="4288-4297",
    doi="10.1093/nar/gks042",
)
DERSIMONIAN_LAIRD = Work(
    key="dersimonian1986",
    authors="DerSimonian R, Laird N",
    year=1986,
    title="Meta-analysis in clinical trials",
    journal="Controlled Clinical Trials",
    volume="7",
    pages="177-188",
    doi="10.1016/0197-2456(86)90046-2",
)
EDGER = Work(
    key="robinson2010edger",
    authors="Robinson MD, McCarthy DJ, Smyth GK",
    year=2010,
    title="edgeR: a Bioconductor package for differential expression analysis of digital gene "
    "expression data",
    journal="Bioinformatics",
    volume="26",
    pages="139-140",
    doi="10.1093/bioinformatics/btp616",
)
FASTP = Work(
    key="chen2018",
    authors="Chen S, Zhou Y, Chen Y, Gu J",
    year=2018,
    title="fastp: an ultra-fast all-in-one FASTQ preprocessor",
    journal="Bioinformatics",
    volume="34",
    pages="i884-i890",
    doi="10.1093/bioinformatics/bty560",
)
FEATURECOUNTS = Work(
    key="liao2014",
    authors="Liao Y, Smyth GK, Shi W",
    year=2014,
    title="featureCounts: an efficient general purpose program for assigning sequence reads to "
    "genomic features",
    journal="Bioinformatics",
    volume="30",
    pages="923-930",
    doi="10.1093/bioinformatics/btt656",
)
FISHER = Work(
    key="fisher1935",
    authors="Fisher RA",
    year=1935,
    title="The logic of inductive inference",
    journal="Journal of the Royal Statistical Society Series A",
    volume="98",
    pages="39-54",
    doi="10.2307/2342435",
)
GEO = Work(
    key="edgar2002",
    authors="Edgar R, Domrachev M, Lash AE",
    year=2002,
    title="Gene Expression Omnibus: NCBI gene expression and hybridization array data repository",
    journal="Nucleic Acids Research",
    volume="30",
    pages="207-210",
    doi="10.1093/nar/30.1.207",
)
HISAT2 = Work(
    key="kim2019",
    authors="Kim D, Paggi JM, Park C, Bennett C, Salzberg SL",
    year=2019,
    title="Graph-based genome alignment and genotyping with HISAT2 and HISAT-genotype",
    journal="Nature Biotechnology",
    volume="37",
    pages="907-915",
    doi="10.1038/s41587-019-0201-4",
)
I_SQUARED = Work(
    key="higgins2002",
    authors="Higgins JPT, Thompson SG",
    year=2002,
    title="Quantifying heterogeneity in a meta-analysis",
    journal="Statistics in Medicine",
    volume="21",
    pages="1539-1558",
    doi="10.1002/sim.1186",
)
LIMMA = Work(
    key="ritchie2015",
    authors="Ritchie ME, Phipson B, Wu D, Hu Y, Law CW, Shi W, Smyth GK",
    year=2015,
    title="limma powers differential expression analyses for RNA-sequencing and microarray studies",
    journal="Nucleic Acids Research",
    volume="43",
    pages="e47",
    doi="10.1093/nar/gkv007",
)
M_VALUES = Work(
    key="du2010",
    authors="Du P, Zhang X, Huang CC, Jafari N, Kibbe WA, Hou L, Lin SM",
    year=2010,
    title="Comparison of Beta-value and M-value methods for quantifying methylation levels by "
    "microarray analysis",
    journal="BMC Bioinformatics",
    volume="11",
    pages="587",
    doi="10.1186/1471-2105-11-587",
)
MODERATION = Work(
    key="smyth2004",
    authors="Smyth GK",
    year=2004,
    title="Linear models and empirical Bayes methods for assessing differential expression in "
    "microarray experiments",
    journal="Statistical Applications in Genetics and Molecular Biology",
    volume="3",
    pages="Article 3",
    doi="10.2202/1544-6115.1027",
)
QUASI_LIKELIHOOD = Work(
    key="lund2012",
    authors="Lund SP, Nettleton D, McCarthy DJ, Smyth GK",
    year=2012,
    title="Detecting differential expression in RNA-sequence data using quasi-likelihood with "
    "shrunken dispersion estimates",
    journal="Statistical Applications in Genetics and Molecular Biology",
    volume="11",
    pages="Article 8",
)
RUV = Work(
    key="gagnonbartsch2013",
    authors="Gagnon-Bartsch JA, Jacob L, Speed TP",
    year=2013,
    title="Removing unwanted variation from high dimensional data with negative controls",
    volume="820",
    institution="Department of Statistics, University of California, Berkeley",
)
SAMTOOLS = Work(
    key="danecek2021",
    authors="Danecek P, Bonfield JK, Liddle J, Marshall J, Ohan V, Pollard MO, Whitwham A, Keane "
    "T, McCarthy SA, Davies RM, Li H",
    year=2021,
    title="Twelve years of SAMtools and BCFtools",
    journal="GigaScience",
    volume="10",
    pages="giab008",
    doi="10.1093/gigascience/giab008",
)
SIMES = Work(
    key="simes1986",
    authors="Simes RJ",
    year=1986,
    title="An improved Bonferroni procedure for multiple tests of significance",
    journal="Biometrika",
    volume="73",
    pages="751-754",
    doi="10.1093/biomet/73.3.751",
)
TMM = Work(
    key="robinson2010tmm",
    authors="Robinson MD, Oshlack A",
    year=2010,
    title="A scaling normalization method for differential expression analysis of RNA-seq data",
    journal="Genome Biology",
    volume="11",
    pages="R25",
)
VOOM = Work(
    key="law2014",
    authors="Law CW, Chen Y, Shi W, Smyth GK",
    year=2014,
    title="voom: precision weights unlock linear model analysis tools for RNA-seq read counts",
    journal="Genome Biology",
    volume="15",
    pages="R29",
    doi="10.1186/gb-2014-15-2-r29",
)
ZHAO_NGUYEN = Work(
    key="zhao2020",
    authors="Zhao SD, Nguyen YT",
    year=2020,
    title="Nonparametric false discovery rate control for identifying simultaneous signals",
    journal="Electronic Journal of Statistics",
    volume="14",
    pages="110-142",
    note="arXiv:1512.04499",
)

WORKS = [work for work in list(globals().values()) if isinstance(work, Work)]
