import datetime
import gzip
import zipfile

import numpy as np
import openpyxl
import pytest

from ssa import InputError
from ssa.tables import text
from ssa.tables.numbers import parse_numbers
from ssa.tables.table import read_table
from tests.fuzzing import fuzz

CLEAN = "gene\tlogFC\tPValue\nCafé\t1.5\t0.01\nNA\t-2.25\t0.5\n007\t3\t1e-8\n"
COMMAS = CLEAN.replace("\t", ",")
SEMICOLONS = CLEAN.replace("\t", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-16 under a title in Cyrillic": (f"# {'Таблица' * 20}\n{CLEAN}").encode("utf-16"),
    "a padded header again": CLEAN + "gene \tlogFC \tPValue\n",
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "commas": COMMAS,
    "quoted": "".join(f'"{line}"\n'.replace(",", '","') for line in COMMAS.splitlines()),
    "semicolons": SEMICOLONS,
    "excel's hint": "sep=;\n" + SEMICOLONS,
    "tabs with decimal commas": CLEAN.replace(".", ","),
    "aligned by spaces": CLEAN.replace("\t", "   "),
    "stray spaces": CLEAN.replace("\t", " \t\u00a0"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\t\t\n\n"),
    "title": "Table S2, all genes\n\n" + COMMAS,
    "title with a year": "Results,2024,\n" + COMMAS,
    "comments": '# made by "edgeR\n# 3\t40\t2\n' + CLEAN + "# end\n",
    "commented header": "#" + CLEAN,
    "upper-case header": CLEAN.replace("logFC\tPValue", "LOGFC\tP VALUE"),
    "r row names": CLEAN.removeprefix("gene\t"),
    "r row names saved by excel": CLEAN.removeprefix("gene\t").replace("PValue", "PValue\t"),
    "empty first header": CLEAN.removeprefix("gene"),
    "margins": "".join(f",{line},,\n" for line in COMMAS.splitlines()),
    "header repeated": CLEAN + CLEAN.splitlines()[0],
    "total row": CLEAN + "Total\t2.25\t\n",
}


def contents(path):
    table = read_table(path, ["gene"], ["logFC", "PValue"])
    columns = [table.column(table.require(name)) for name in ("logFC", "PValue")]
    return table.column(0), [parse_numbers(cells, str).tolist() for cells in columns]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(write, form):
    expected = (["Café", "NA", "007"], [[1.5, -2.25, 3], [0.01, 0.5, 1e-8]])
    assert contents(write("table.txt", FORMS[form])) == expected


@pytest.mark.parametrize("mark", " \t,")
def test_a_quote_as_r_escapes_it_and_a_folder_that_ends_in_a_backslash(write, mark):
    rows = [["gene", "note", "n"], ["a", r"B\" subunit, alpha", "1"], ["b", r"\"x\"", "2"]]
    rows += [["c", "C:\\data\\", "3"]]
    lines = [mark.join(f'"{cell}"' for cell in row) for row in rows]
    table = read_table(write("table.txt", "\n".join(lines)), ["gene"], ["note", "n"])
    assert table.column(1) == ['B" subunit, alpha', '"x"', "C:\\data\\"]
    assert table.column(2) == ["1", "2", "3"]


def test_a_workbook_reads_as_a_person_sees_it(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name in ("day 1", "day 2"):
        sheet = book.create_sheet(name)
        for row in (
            ["Title"],
            [],
            ["gene", "logFC", "PValue"],
            [7, 1.5, 0.01],
            [datetime.date(2024, 3, 2), 3.0, 1],
        ):
            sheet.append(row)
        sheet["A4"].number_format, sheet["A5"].number_format = "000", "d-mmm"
    book.save(tmp_path / "book.xlsx")
    assert contents(tmp_path / "book.xlsx") == (["007", "2-Mar"], [[1.5, 3], [0.01, 1]])
    assert "'day 1' is read, not 'day 2'" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of data"),
        ("gene\tlogFC\tPValue\n", "no rows of data"),
        (COMMAS + "a,b,1,2\n", "line 5: 4 cells where the table has 3"),
        (COMMAS.replace("NA", '"NA'), "line 3: a quote"),
        (COMMAS.replace("Café", '"Café').replace("007", '007"'), "line 2: a quote"),
        (CLEAN.replace("logFC", "PValue").replace("gene", "logFC"), "both named 'PValue'"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (b"PK\3\4 and nothing more", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0\0\0", "not text"),
        ("x" * (text.LINE_CHARACTERS + 1), "line 1: over"),
        (gzip.compress(b"a\tb\n" * 2**18) * 70, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusals_name_the_file_and_the_place(write, content, message):
    with pytest.raises(InputError, match=f"table.txt.*{message}"):
        contents(write("table.txt", content))


def test_text_is_whole_across_chunk_boundaries(write, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 5)
    for shift in range(5):
        lines = ["x" * shift, "é€é", "", "end"]
        assert list(text.read_lines(write("a.txt", "\r\n".join(lines)))) == lines


@pytest.mark.parametrize(
    ("cells", "counts", "expected"),
    [
        (["1,234", "12", "1,234,567"], True, [1234, 12, 1234567]),
        (["1.234.567", "1.234"], True, [1234567, 1234]),
        (["1 234", "1'234"], True, [1234, 1234]),
        (["1,234", "0,500"], True, [1.234, 0.5]),
        (["1,234", "5000"], True, [1.234, 5000]),
        (["1,234", "2,345"], False, [1.234, 2.345]),
        (["1.234,5", "2,5"], False, [1234.5, 2.5]),
        (["1,234.5", "2.5"], False, [1234.5, 2.5]),
        (
            ["−1", "< 2e-16", "1,5E-3", "Inf", "#N/A", ""],
            False,
            [-1, 2e-16, 0.0015, np.inf, np.nan, np.nan],
        ),
    ],
)
def test_numbers(cells, counts, expected):
    np.testing.assert_array_equal(parse_numbers(cells, str, counts=counts), expected)


@pytest.mark.parametrize("cell", ["1_000", "5%", "1.2.3", "²", "٣", "0x10"])
def test_what_is_not_a_number_is_refused(cell):
    with pytest.raises(InputError, match=r"row 1: .* is not a number"):
        parse_numbers(["1", cell], "row {}".format)


def test_points_that_could_group_thousands_are_not_guessed():
    with pytest.raises(InputError, match="could be a fraction or a count"):
        parse_numbers(["12", *["1.234"] * 5], str, counts=True)


def test_an_exponent_does_not_turn_grouped_counts_into_fractions(write):
    table = read_table(write("counts.tsv", "gene\ts1\nSima\t1E+03\nSimb\t1,432\nSimc\t7\n"))
    assert table.matrix([1], counts=True).ravel().tolist() == [1000, 1432, 7]


def test_only_a_line_of_its_own_ends_illuminas_table(write):
    text = "gene,s1\nSima,1\n[Controls],2\nSimb,3\n[Controls],\nSimc,4\n"
    assert read_table(write("table.csv", text)).column(0) == ["Sima", "[Controls]", "Simb"]


def test_fuzz_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["gene", "logFC", "PValue"], ["a", 1.5, 0.01], ["b", 2, 0.5]):
        book.active.append(row)
    book.save(tmp_path / "valid.xlsx")
    with zipfile.ZipFile(tmp_path / "valid.xlsx") as valid:
        members = {name: valid.read(name) for name in valid.namelist()}
    sheet = "xl/worksheets/sheet1.xml"

    def packed(xml):
        with zipfile.ZipFile(tmp_path / "scratch", "w") as archive:
            for name, content in (members | {sheet: xml}).items():
                archive.writestr(name, content)
        return (tmp_path / "scratch").read_bytes()

    tables = list(fuzz(members[sheet], tmp_path / "fuzzed.xlsx", read_table, wrap=packed))
    assert tables
    assert all(
        len(row) == len(table.header) for table in tables for _, row in table.numbered_rows()
    )
