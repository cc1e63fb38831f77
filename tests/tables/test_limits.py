"""Files past the real limits are refused in little memory."""

import gzip
import random
import zipfile

import pytest

from ssa import InputError
from ssa.archives import geo
from ssa.cli import discover, main
from ssa.errors import OUT_OF_MEMORY
from ssa.tables import text, workbook
from ssa.tables.annotation import assembly, features, read_annotation
from ssa.tables.peaks import read_regions
from ssa.tables.table import read_table
from tests.fuzzing import capped


def packed(line, copies):
    """About a megabyte of varied lines, `copies` times over."""
    rng = random.Random(0)
    lines = "".join(line.format(rng.randrange(99)) for _ in range(2**20 // len(line)))
    return gzip.compress(lines.encode(), 1) * copies


@pytest.mark.parametrize(
    ("read", "line", "copies", "limit"),
    [
        (read_table, "g{}\t1\n", 30, "2,000,000 lines"),
        (read_table, "g{}\t1\r", 30, "2,000,000 lines"),
        pytest.param(
            read_table,
            "g{}\t1" + "\t" * 1000 + "\n",
            300,
            "300,000,000 cells",
            marks=pytest.mark.slow,
        ),
        (read_regions, "1\t1\t{}" + "\t" * 1000 + "\n", 30, "25,000,000 cells"),
        (read_regions, "1\t1\t{}\n", 30, "2,000,000 lines"),
        (read_annotation, "1\t1\t{}\tg\n", 30, "2,000,000 lines"),
        (read_annotation, "1\t.\texon\t1\t9\t.\t+\t.\ta {}\n", 300, "12,000,000 lines"),
        (geo.read_soft, "!a = {}\n", 20, "2,000,000 lines"),
    ],
)
def test_many_rows_or_cells(write, read, line, copies, limit):
    path = write("large.gz", packed(line, copies))
    with capped(30, 2**28), pytest.raises(InputError, match=f"large.gz: too large.*{limit}"):
        read(path)


def test_a_wide_header_over_short_rows(write):
    path = write("wide.tsv", "gene\tid" + "\tx" * 100_000 + "\n" + "g\t1\n" * 4000)
    with capped(30, 2**28), pytest.raises(InputError, match=r"wide.tsv: too large"):
        read_table(path, ["gene", "id"])


def test_large_files_are_refused_before_they_are_read(tmp_path, monkeypatch):
    with (tmp_path / "huge.tsv").open("wb") as file:
        file.truncate(text.TABLE.size + 1)
    with zipfile.ZipFile(tmp_path / "swollen.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2000)
    monkeypatch.setattr(workbook, "BYTES", 1000)
    for name in ("huge.tsv", "swollen.xlsx"):
        with pytest.raises(InputError, match=f"{name}: too large"):
            read_table(tmp_path / name)


@pytest.mark.parametrize("attribute", ['gene_id "g{}";', "ID=g{}"])
def test_many_genes(write, monkeypatch, attribute):
    monkeypatch.setattr(assembly, "ENTRIES", 10)
    lines = [f"1\tx\tgene\t1\t9\t.\t+\t.\t{attribute.format(i)}\n" for i in range(20)]
    with pytest.raises(InputError, match="10 genes and transcripts"):
        read_annotation(write("genes.txt", "".join(lines)))


def test_many_exons(write, monkeypatch):
    monkeypatch.setattr(features, "EXONS", 10)
    with pytest.raises(InputError, match="10 exons"):
        read_annotation(write("genes.txt", '1\tx\texon\t1\t9\t.\t+\t.\tgene_id "g";\n' * 11))


def test_too_little_memory_is_said_plainly(monkeypatch, capsys):
    monkeypatch.setattr(discover, "main", lambda _: bytes(2**60))
    assert main(["discover", "a", "b"]) == 2
    assert capsys.readouterr().err == f"error: {OUT_OF_MEMORY}\n"
