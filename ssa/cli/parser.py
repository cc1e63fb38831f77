"""The commands' arguments."""

import argparse
import os
import sys
from typing import Any

import ssa
from ssa.paths import is_url, public_url
from ssa.stops import STOPS

STARTING_POINTS = (
    *("tables", "peaks", "proteins", "time-course"),
    *("bams", "fastqs", "geo", "example", "macrophage"),
)
_EACH = "; give it once for all tables, or once for each"
_TAKING_NAMES = (
    *("--column", "--effect-column", "--gene-column", "--covariate", "--numeric-covariate"),
    *("--treated", "--control", "--baseline", "--assay", "--ignore-column"),
)


class _Parser(argparse.ArgumentParser):
    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        if words[:1] == ["run"] and words[1:2] not in ([], ["-h"], ["--help"]):
            # Only Snakemake's parser can tell the config from the values of its options.
            return argparse.Namespace(command="run", words=words[1:])
        arguments = super().parse_args(_with_names_attached(words), namespace)
        output = getattr(arguments, "output", None)
        for key in ("tables", "counts", "samples", "bam", "genes", "features", "config"):
            value = getattr(arguments, key, None)
            for file in filter(None, value if isinstance(value, list) else [value]):
                if is_url(file):
                    self.error(f"{public_url(file)} is a URL. Download it, and give its path.")
                if output and os.path.realpath(file) == os.path.realpath(output):
                    self.error(f"-o would overwrite the input {file}. Name another file.")
        return arguments


def _with_names_attached(words: list[str]) -> list[str]:
    """argparse takes a name such as -Log(P-value) for an option, unless = joins it to its flag."""
    joined: list[str] = []
    for word in words:
        is_option = word.startswith("--") or word in ("-o", "-h")
        if joined and joined[-1] in _TAKING_NAMES and word.startswith("-") and not is_option:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ssa",
        description="Find genes that respond in two or more assays at once, with FDR control.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ssa {ssa.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, add, summary in [
        ("init", _init, "write a starter config and sample sheet"),
        ("run", _run, "run a study, from its data to its report"),
        ("discover", _discover, "find simultaneous signals in tables of statistics"),
        ("expression", _expression, "test each gene of one assay, as edgeR or limma does"),
        ("count", _count, "count reads in a window around each gene"),
        ("samples", _samples, "write a sample sheet for GEO series"),
    ]:
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        add(command)
        if name not in ("init", "run"):
            command.add_argument("-o", "--output", metavar="FILE", help="a TSV (default: stdout)")
        if name in ("discover", "expression"):
            command.add_argument(
                "--accept",
                action="append",
                default=[],
                choices=STOPS,
                metavar="STOP",
                help="go on past a stop that you have looked into, by the name in its message",
            )
    return parser


def _init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER")
    parser.add_argument(
        "--from",
        dest="start",
        choices=STARTING_POINTS,
        default="tables",
        help="finished tables (the default), counts in peaks, RNA with proteins, a time course, "
        "BAMs and counts, FASTQs, a GEO series, the simulated example, or a real one of human "
        "macrophages",
    )
    parser.add_argument("--slurm", action="store_true", help="also write a SLURM profile")


def _run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CONFIG", help="results go to results/<name>/ beside it")
    parser.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        metavar="...",
        help="targets and options for Snakemake, such as samples, -n, --cores 8 or --sdm conda; "
        "options may also come before the config",
    )
    parser.add_argument(
        "--verbose",
        action="store_true",
        help="show Snakemake's own text; given twice, its debugging text too",
    )


def _discover(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "tables",
        nargs="+",
        metavar="TABLE",
        help="two or more tables, with a row for each gene or peak",
    )
    add("--alpha", type=float, default=0.05, help="the false discovery rate (default: 0.05)")
    add(
        "--bound",
        choices=["auto", "product", "adaptive", "calibrated", "joint"],
        default="auto",
        help="the method: auto (the default) lets ssa choose, and product is Zhao and Nguyen's",
    )
    add(
        "--direction",
        choices=["any", "same", "opposite"],
        default="any",
        help="which signs of change count as a joint response (default: any)",
    )
    add(
        "--column",
        action="append",
        metavar="NAME",
        help=f"the statistic's column, by header or number{_EACH}",
    )
    add(
        "--effect-column",
        action="append",
        metavar="NAME",
        help=f"the column of signed effects{_EACH}, with '' for one that is recognised",
    )
    add(
        "--scale",
        action="append",
        choices=["auto", "p_value", "log_p_value", "signed", "larger"],
        help=f"what that column holds{_EACH}",
    )
    add(
        "--looseness",
        action="append",
        type=float,
        metavar="C",
        help="let a table's top C*k genes pass where another's top k do; give it once for each",
    )
    add("--rho", type=float, default=0.0, help="a constant added to the bound (default: 0)")
    add("--no-rank", dest="rank", action="store_false", help="keep the statistics' own scale")
    add(
        "--thresholds",
        choices=["one", "two"],
        default="one",
        help="two: one for each of two tables",
    )
    add(
        "--gene-column",
        action="append",
        metavar="NAME",
        help=f"the column that names the genes{_EACH}, with '' for one that is recognised",
    )
    add(
        "--features",
        action="append",
        metavar="FILE",
        help=f"a table of each row's gene, for isoforms, sites, probes or orthologs{_EACH}, with "
        "'' for one that needs none",
    )
    add(
        "--genes",
        metavar="FILE",
        help="an annotation, to link peaks to genes and to match gene IDs with symbols",
    )
    _window(parser)
    parser.set_defaults(window=None, anchor=None)  # so that it can tell if they were asked for


def _window(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--window",
        type=int,
        default=100_000,
        help="bases on each side of a gene's anchor (default: 100000)",
    )
    add(
        "--anchor",
        choices=["body", "tss", "promoters"],
        default="body",
        help="the whole gene (the default), its outermost start site, or all of its start sites",
    )


def _expression(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("counts", metavar="COUNTS", help="a table of genes by samples")
    add(
        "--samples",
        required=True,
        metavar="SHEET",
        help="a table with a sample column, and a condition column or those of the design",
    )
    add("--treated", metavar="LEVEL", help="the condition whose response is tested")
    add("--control", metavar="LEVEL", help="the condition that it is compared with")
    add("--design", metavar="FORMULA", help="in place of those two, such as '~ sex + timepoint'")
    add("--test", default="", metavar="TERM", help="the design's term to test (default: the last)")
    add(
        "--baseline",
        action="append",
        default=[],
        metavar="COLUMN=LEVEL",
        help="a factor's reference level",
    )
    add(
        "--kind",
        choices=["expression", "continuous"],
        default="expression",
        help="read counts (the default), or intensities, logarithms or proportions",
    )
    add("--transform", choices=["auto", "none", "log2", "logit"], help="of continuous values")
    add("--normalize", choices=["median", "none"], help="of continuous values")
    add("--assay", metavar="NAME", help="the rows to use, if the sheet has several assays")
    for flag, kind in [("--covariate", "categories"), ("--numeric-covariate", "numbers")]:
        add(flag, action="append", default=[], metavar="COLUMN", help=f"{kind} to adjust for")
    add(
        "--ignore-column",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column of the sheet that you have chosen not to adjust for",
    )
    add("--gene-column", default="", metavar="NAME", help="the column that names the genes")
    add("--genes", metavar="FILE", help="an annotation, for symbols and to add up transcripts")


def _count(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bam", metavar="BAM", help="BAM, SAM or CRAM, in any order, with or without an index")
    add("--genes", required=True, metavar="FILE", help="GTF, GFF3, BED, SAF or a table of genes")
    _window(parser)
    add("--min-mapq", type=int, default=10, help="the least mapping quality (default: 10)")
    add("--threads", type=int, default=1, metavar="N", help="default: 1")


def _samples(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("series", nargs="*", metavar="GSE", help="default: those of the config")
    add(
        "--config",
        help="a study's config, whose patterns label the samples and whose URLs are used",
    )
    add("--geo-url", metavar="URL", help="a mirror of GEO's files")
    add("--ena-url", metavar="URL", help="a mirror of ENA's portal API, used with --config")
