"""results.xlsx, as another library reads it."""

import openpyxl
import pandas as pd

from ssa.output import read_tsv
from ssa.report.supplement import write_supplement
from tests.report.awkward_study import NAMES
from tests.report.conftest import in_memory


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
        table = pd.concat([read_tsv(days / file, ("day",)) for file in files], ignore_index=True)
        pd.testing.assert_frame_equal(
            sheets[name].astype(object).mask(pd.isna, ""),
            table.astype(object).mask(pd.isna, ""),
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
    methods = sheets["About"].set_index("topic")["text"]["Methods"]
    assert len(methods) == 300 and "TSV file" in methods


def test_of_very_many_tests_the_sheet_keeps_the_best_and_says_so(days, tmp_path, monkeypatch):
    monkeypatch.setattr("ssa.report.supplement._MOST_SETS", 10)
    sheets, every = rewritten(days, tmp_path), read_tsv(days / "enrichment.tsv")
    assert sheets["Enrichment"]["p_value"].tolist() == [p for p in every["p_value"] if p < 0.05]
    assert sheets["About"]["text"].iloc[-1].startswith(f"Of {len(every)} tests")
