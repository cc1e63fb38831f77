"""The commands' arguments."""

import argparse
import os
import sys
from typing import Any

import ssa
from ssa.paths import is_url, public_url
from ssa.stops import STOPS

STARTING_POINTS = (
    *("tables", "peaks", "proteins", "time-course", "cells", "replication", "gwas"),
    *("bams", "fastqs", "geo", "example", "macrophage"),
)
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
    """Join a name such as -Log(P-value) to its flag with =, or argparse takes it for an option."""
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
            summary = "go on past a stop that you have looked into, by the name in its message"
            _add_list(command, "--accept", "STOP", summary, choices=STOPS)
    return parser


def _add_choice(parser: argparse.ArgumentParser, flag: str, choices: list[str], help: str) -> None:
    """An option whose default is the first of its choices."""
    parser.add_argument(flag, choices=choices, default=choices[0], help=help)


def _add_list(
    parser: argparse.ArgumentParser, flag: str, metavar: str, help: str, **settings: Any
) -> None:
    """An option that may be given any number of times."""
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=help, **settings)


def _init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER")
    parser.add_argument(
        "--from",
        dest="start",
        choices=STARTING_POINTS,
        default="tables",
        help="finished tables (the default), counts in peaks, RNA with proteins, a time course, "
        "single cells, a replication in another cohort or species, gene-level GWAS, BAMs and "
        "counts, FASTQs, a GEO series, the simulated example, or a real one of human macrophages",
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

    def add_by_table(flag: str, what: str, blank: str = "", **settings: Any) -> None:
        """`blank` is the kind of table that '' may be given for."""
        usage = "give it once for all tables, or once for each"
        usage += f", with '' for {blank}" if blank else ""
        add(flag, action="append", help=f"{what}; {usage}", **settings)

    add(
        "tables",
        nargs="+",
        metavar="TABLE",
        help="two or more tables, with a row for each gene or peak",
    )
    add("--alpha", type=float, default=0.05, help="the false discovery rate (default: 0.05)")
    _add_choice(
        parser,
        "--bound",
        ["auto", "product", "adaptive", "calibrated", "joint"],
        "the method: auto (the default) lets ssa choose, and product is Zhao and Nguyen's",
    )
    signs = "which signs of change count as a joint response (default: any)"
    _add_choice(parser, "--direction", ["any", "same", "opposite"], signs)
    recognised = "one that is recognised"
    add_by_table("--column", "the statistic's column, by header or number", metavar="NAME")
    add_by_table("--effect-column", "the column of signed effects", recognised, metavar="NAME")
    scales = ["auto", "p_value", "log_p_value", "signed", "larger"]
    add_by_table("--scale", "what that column holds", choices=scales)
    add(
        "--looseness",
        action="append",
        type=float,
        metavar="C",
        help="let a table's top C*k genes pass where another's top k do; give it once for each",
    )
    add("--rho", type=float, default=0.0, help="a constant added to the bound (default: 0)")
    add("--no-rank", dest="rank", action="store_false", help="keep the statistics' own scale")
    _add_choice(parser, "--thresholds", ["one", "two"], "two: one for each of two tables")
    add_by_table("--gene-column", "the column that names the genes", recognised, metavar="NAME")
    features = "a table of each row's gene, for isoforms, sites, probes or orthologs"
    add_by_table("--features", features, "one that needs none", metavar="FILE")
    add(
        "--genes",
        metavar="FILE",
        help="an annotation, to link peaks to genes and to match gene IDs with symbols",
    )
    _window(parser)
    parser.set_defaults(window=None, anchor=None)  # so that it can tell if they were asked for


def _window(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--window",
        type=int,
        default=100_000,
        help="bases on each side of a gene's anchor (default: 100000)",
    )
    anchors = "the whole gene (the default), its outermost start site, or all of its start sites"
    _add_choice(parser, "--anchor", ["body", "tss", "promoters"], anchors)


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
    _add_list(parser, "--baseline", "COLUMN=LEVEL", "a factor's reference level")
    kinds = "read counts (the default), or intensities, logarithms or proportions"
    _add_choice(parser, "--kind", ["expression", "continuous"], kinds)
    add("--transform", choices=["auto", "none", "log2", "logit"], help="of continuous values")
    add("--normalize", choices=["median", "none"], help="of continuous values")
    add("--assay", metavar="NAME", help="the rows to use, if the sheet has several assays")
    _add_list(parser, "--covariate", "COLUMN", "categories to adjust for")
    _add_list(parser, "--numeric-covariate", "COLUMN", "numbers to adjust for")
    ignored = "a column of the sheet that you have chosen not to adjust for"
    _add_list(parser, "--ignore-column", "COLUMN", ignored)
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
