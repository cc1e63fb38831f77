"""The methods for a paper: what they say of each kind of study, and what they cite."""

import re

import numpy as np
import pytest
import yaml

import ssa
from ssa.methods.procedures import BOUNDS
from ssa.output import read_tsv
from ssa.report import citations
from ssa.report.methods_paragraph import methods_of
from tests.checks.specimens import simulated
from tests.conftest import ROOT
from tests.messages import mentions, sentences
from tests.report.small_studies import STUDIES, analysed, findings_of, of_counts, result_of
from tests.workflow.running import call

COUNTS = {"chen2016", "robinson2010tmm", "robinson2010edger"}
LINEAR = {"law2014", "smyth2004", "ritchie2015"}
JOINT = COUNTS | LINEAR | {"gagnonbartsch2013"}
BY_P_VALUES = {"zhao2020", "bogomolov2018", "benjamini1995"}


def prose(kind):
    return " ".join(methods_of(findings_of(kind)).paragraphs.values())


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("joint", JOINT),
        ("shuffled", COUNTS | {"mccarthy2012", "lund2012", "zhao2020"}),
        ("ratio", COUNTS | {"mccarthy2012", "zhao2020"}),
        ("proportions", JOINT | {"du2010", "fisher1935", "benjamini1995"}),
        ("five", COUNTS | LINEAR | {"dersimonian1986", "higgins2002"}),
        ("tables", BY_P_VALUES),
        ("two thresholds", {"zhao2020"}),
    ],
)
def test_only_the_methods_that_were_used_are_cited(kind, keys):
    assert {work.key for work in methods_of(findings_of(kind)).references} == keys


@pytest.mark.parametrize("kind", STUDIES)
def test_the_citations_in_the_text_and_the_references_match_both_ways(kind):
    methods = methods_of(findings_of(kind))
    name = r"[A-Z][A-Za-z-]+"
    cited = set(re.findall(rf"({name})(?: and {name}| et al\.)?(?:, | \()(\d{{4}})\)", prose(kind)))
    listed = re.findall(rf"(?m)^({name}) .*?\((\d{{4}})\)\. ", methods.text.split("References")[1])
    assert cited == set(listed)
    assert len(listed) == methods.bibtex.count("@") > 0
    assert not re.search(r"made-up|decoy|\bbound\b|shuffl|\brows?\b|\.\.|  ", prose(kind))


def test_no_two_works_are_cited_alike():
    assert len({str(work) for work in citations.WORKS}) == len(citations.WORKS)
    assert len({work.key for work in citations.WORKS}) == len(citations.WORKS)


@pytest.mark.tools("pdflatex", "bibtex", "pdftotext")
def test_the_bibtex_compiles_with_every_work(tmp_path):
    (tmp_path / "methods.bib").write_text(citations.bibtex(citations.WORKS))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\hyphenpenalty=10000\exhyphenpenalty=10000\pagestyle{empty}"
        r"\begin{document}\nocite{*}\bibliographystyle{plain}\bibliography{methods}\end{document}"
    )
    latex = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    call(*latex, cwd=tmp_path)
    assert "Warning" not in call("bibtex", "paper", cwd=tmp_path)
    call(*latex, cwd=tmp_path)
    text = " ".join(call("pdftotext", "paper.pdf", "-", cwd=tmp_path).split())
    assert [work.key for work in citations.WORKS if work.title not in text] == []
    assert "Y. Chen, A. T. L. Lun, and G. K. Smyth" in text


def test_the_citation_file_agrees_on_the_paper():
    (paper,) = yaml.safe_load((ROOT / "CITATION.cff").read_text())["references"]
    work = citations.ZHAO_NGUYEN
    assert (paper["title"], paper["journal"], paper["year"]) == (
        work.title,
        work.journal,
        work.year,
    )


def test_the_filter_that_is_described_keeps_the_genes_that_were_tested():
    counts = simulated()["rna"]
    counts.iloc[100:600] = np.random.default_rng(0).binomial(counts.iloc[100:600], 1 / 30)
    text = methods_of(analysed(of_counts(simulated() | {"rna": counts}))).text
    pattern = r"(\d+) reads in total.*? of (\d+) reads in a library.*? at least (\d+) samples"
    total, reads, samples = map(int, re.search(pattern, text).groups())
    reaches = counts / counts.sum() >= reads / np.median(counts.sum())
    kept = ((reaches.sum(axis=1) >= samples) & (counts.sum(axis=1) >= total)).sum()
    assert 600 < kept < 900
    assert f"for rna, {kept} of 1,000 genes; for ribo, all 1,000 genes" in text
    assert f"the {kept} genes that were tested in both assays" in text


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("joint", "rna and ribo assays each had 8 samples (control, n = 4; treated, n = 4)."),
        ("joint", "8 specimens contributed to both assays"),
        ("contrasts", "had 10 samples (none, n = 3; low, n = 3; high, n = 4)."),
        ("levels", "had 12 samples (day 0, n = 3; day 3, n = 3; day 7, n = 6)."),
        ("joint", "No gene annotation was used"),
        ("proportions", "The gene annotation was a supplied table (genome build sim1)."),
        ("proportions", "The supplied gene sets with 3 or more"),
        ("joint", "reimplemented in ssa, and neither package was run"),
        ("joint", "100 synthetic null covariates"),
        ("shuffled", "19 permutations of the condition labels"),
        ("shuffled", "It builds on the procedure of Zhao and Nguyen"),
        ("levels", "a moderated F-test of factor(day)"),
        ("ratio", "For rna, the test was a two-sided likelihood-ratio test"),
        ("ratio", "are independent, which was not checked"),
        ("five", "the 1,000 genes that were tested in at least 3 of the 5 assays"),
    ],
)
def test_what_is_said_of_each_kind_of_study(kind, words):
    assert words in prose(kind)


def test_what_five_assays_share_is_said_once():
    said = sentences(prose("five"))
    assert len(set(said)) == len(said)
    assert prose("five").count("moderated t-test") == prose("five").count("null covariates") == 1


@pytest.mark.parametrize("kind", ["joint", "shuffled"])
def test_ssa_s_own_method_is_said_to_be_unreviewed_and_where_it_is_described(kind):
    page = f"docs/{result_of(kind).method.bound}.md"
    assert mentions(sentences(prose(kind)), "not been peer reviewed", page)
    assert f"ssa {ssa.__version__}" in prose(kind)
    assert "peer reviewed" not in prose("ratio")


def test_each_procedure_s_page_describes_it():
    for procedure in BOUNDS.values():
        assert procedure.name in (ROOT / procedure.manual).read_text()


def test_the_page_has_the_references_and_their_bibtex_with_names_as_text(page, awkward):
    page.open(awkward)
    references = page.each("#methods .references li")
    (text,), (bibtex,) = page.each("#methods-text"), page.each("#references")
    assert len(references) == bibtex.count("@") >= 5
    assert all(line in text for line in [*page.each("#methods p.methods"), *references])
    assert page.each("#methods [data-save-text]", "e.dataset.saveText") == ["references"]
    assert page.each("#methods script, #gene-table script") == []
    genes = page.each(".ranked-genes tbody td:first-child")
    assert genes == read_tsv(awkward / "discoveries.tsv")["symbol"][:25].tolist()
