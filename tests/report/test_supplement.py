"""results.xlsx, as another library reads it."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ssa.output import read_tsv
from ssa.report.column_meanings import gene_columns
from ssa.report.supplement import write_supplement
from tests.messages import mentions
from tests.report.awkward_study import FORMULAS, NAMES
from tests.report.conftest import in_memory
from tests.report.test_captions import GENES, of_tables, study, table
from tests.workflow.running import call


def sheets_of(results):
    """Each as a table of the cells' own values."""
    book = openpyxl.load_workbook(results / "results.xlsx")
    assert not [c for sheet in book for row in sheet for c in row if c.data_type in ("f", "d", "e")]
    rows = {sheet.title: list(sheet.values) for sheet in book}
    return {name: pd.DataFrame(cells[1:], columns=cells[0]) for name, cells in rows.items()}


def rewritten(results, folder):
    """The sheets of the same study's workbook, written again."""
    findings = in_memory(results.parents[1] / "config.yaml")._findings
    write_supplement(findings, folder / "results.xlsx")
    return sheets_of(folder)


def test_the_sheets_are_the_tables(days):
    sheets = sheets_of(days)
    assert list(sheets) == ["Discoveries", "Tested genes", "Enrichment", "Columns", "About"]
    for name, files in {
        "Discoveries": ["discoveries.tsv"],
        "Tested genes": [f"groups/{day}/genes.tsv" for day in (5, 8, 12)],
        "Enrichment": ["enrichment.tsv"],
    }.items():
        rows = pd.concat([read_tsv(days / file, ("day",)) for file in files], ignore_index=True)
        pd.testing.assert_frame_equal(
            sheets[name].astype(object).mask(pd.isna, ""),
            rows.astype(object).mask(pd.isna, ""),
            check_dtype=False,
            rtol=0,
            atol=0,
        )
    assert "SEPT7" in sheets["Discoveries"]["symbol"].tolist()
    assert "private inputs" not in sheets["About"].to_csv()


def test_names_stay_text_and_the_workbook_says_how_far_to_trust_it(awkward):
    sheets = sheets_of(awkward)
    assert sorted(sheets["Tested genes"]["symbol"]) == sorted(NAMES)
    assert sheets["Tested genes"]["protein_statistic"][0] == "Inf"
    about = sheets["About"].set_index("topic")["text"]
    assert "partly checked" in about["Can it be trusted?"]


def test_every_column_is_explained_in_the_study_s_terms(days, two_of_three, ratio_result, tmp_path):
    write_supplement(ratio_result._findings, tmp_path / "results.xlsx")
    meanings = {}
    for results in (days, two_of_three, tmp_path):
        sheets = pd.read_excel(results / "results.xlsx", sheet_name=None, nrows=100)
        columns = [*sheets["Tested genes"], *sheets.get("Enrichment", [])]
        assert sheets["Columns"]["column"].tolist() == columns
        meanings = dict(sheets["Columns"][["column", "meaning"]].to_numpy()) | meanings
    assert "log2 fold change (infected / mock)" in meanings["atac_effect"]
    assert "natural log ratio" in meanings["h3k27ac_effect"]


def test_what_excel_cannot_hold_goes_on_or_is_marked(awkward, tmp_path, monkeypatch):
    monkeypatch.setattr("ssa.report.supplement._MOST_ROWS", 700)
    monkeypatch.setattr("ssa.report.supplement._MOST_LETTERS", 300)
    sheets = rewritten(awkward, tmp_path)
    assert sorted(
        [*sheets["Tested genes"]["symbol"], *sheets["Tested genes 2"]["symbol"]]
    ) == sorted(NAMES)
    methods = max(sheets["About"].query("topic == 'Methods'")["text"], key=len)
    assert len(methods) == 300 and "TSV file" in methods


def test_of_very_many_tests_the_sheet_keeps_the_best_and_says_so(days, tmp_path, monkeypatch):
    monkeypatch.setattr("ssa.report.supplement._MOST_SETS", 10)
    sheets, every = rewritten(days, tmp_path), read_tsv(days / "enrichment.tsv")
    assert sheets["Enrichment"]["p_value"].tolist() == [p for p in every["p_value"] if p < 0.05]
    assert sheets["About"]["text"].iloc[-1].startswith(f"Of {len(every)} tests")


@pytest.mark.parametrize(
    ("anchor", "distance", "place"),
    [
        ("body", 0, "the gene's body"),
        ("tss", 3000, "the gene's transcription start site"),
        ("promoters", 3000, "the nearest of the gene's annotated transcription start sites"),
    ],
)
def test_a_peak_s_distance_is_explained_by_its_anchor(anchor, distance, place):
    """Each peak lies inside its gene, and begins 3,000 bases after the gene's first."""
    starts = 100_000 * np.arange(1, 401)
    places = {"chrom": "chr1", "start": starts, "end": starts + 5000, "strand": "+"}
    annotation = pd.DataFrame({**places, "gene": GENES})
    peaks = table(range(30), seed=1).drop(columns="gene")
    peaks = peaks.assign(chrom="chr1", start=starts + 3000, end=starts + 3200)
    atac = {"kind": "peaks", "file": peaks, "anchor": anchor, "window": 5000}
    assays = {"rna": {"kind": "table", "file": table(range(30))}, "atac": atac}
    result = in_memory({"assays": assays, "reference": {"annotation": annotation}})
    assert set(result.genes()["atac_distance"]) == {distance}
    assert f"best peak to {place}," in gene_columns(result._findings)["atac_distance"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "column", "words"),
    [
        ("levels", "direction", "Always unknown"),
        ("levels", "rna_effect", "its test has no sign"),
        ("two of three", "responds_in", "at least 2 assays, and not each one"),
        ("two of three", "direction", "in the assays of responds_in"),
        ("two thresholds", "q_value", "Empty"),
        ("gwas", "a_effect", "its table gives no signed effect"),
        ("gwas", "locus_number", "MHC"),
    ],
)
def test_a_column_s_meaning_follows_the_design(name, column, words):
    this = study(name)
    meaning = gene_columns(this.run._findings)[column]
    assert mentions(meaning, words)
    assert meaning.startswith("Empty") == this.genes[column].isna().all()


@pytest.mark.slow
@pytest.mark.tools("soffice")
def test_libreoffice_shows_the_sheets_numbers_and_names_as_they_were_written(tmp_path):
    """The data are simulated, and the first names are ones that a spreadsheet would mangle."""
    awkward = ["SEPT99", "MARCH99", "1-Mar", "2310009E13", "007", "TRUE", *FORMULAS, "a|b é"]
    names = [*awkward, *GENES[len(awkward) :]]
    first, second = (table(range(30), seed=seed).assign(gene=names) for seed in (0, 1))
    first.loc[0, "PValue"] = 0
    result = in_memory(of_tables(first, second, gene_sets={"=SUM(A1)": names[:20]}))
    write_supplement(result._findings, tmp_path / "results.xlsx")
    # Every sheet as UTF-8 with tabs, with quotes around text and nothing else, in full precision.
    as_text = "csv:Text - txt - csv (StarCalc):9,34,76,1,,0,true,true,false,false,false,-1"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    call("soffice", profile, "--headless", "--convert-to", as_text, "results.xlsx", cwd=tmp_path)

    written = sheets_of(tmp_path)
    assert {file.stem for file in tmp_path.glob("*.csv")} == {f"results-{name}" for name in written}
    tables = {"Tested genes": result.genes(), "Enrichment": result.enrichment}
    for name, expected in (written | tables).items():
        file = tmp_path / f"results-{name}.csv"
        shown = pd.read_csv(file, sep="\t", dtype=str, keep_default_na=False)
        assert shown.shape == expected.shape and list(shown) == list(expected)
        for column, values in expected.items():
            if values.dtype == bool:
                assert shown[column].tolist() == [str(value).upper() for value in values]
            elif pd.api.types.is_numeric_dtype(values):
                numbers = shown[column].replace("", "nan").astype(float)
                np.testing.assert_allclose(numbers, values.astype(float), rtol=1e-12)
            else:
                assert (
                    shown[column].tolist()
                    == values.map(str, na_action="ignore").fillna("").tolist()
                )
    genes = (tmp_path / "results-Tested genes.csv").read_text()
    assert all(f'\n"{name}"\t' in genes for name in awkward)  # as text
    assert "\t2\t" in genes and '"2"' not in genes  # and the effects as numbers
