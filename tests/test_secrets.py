"""No token, password or folder of a user's reaches the files that are sent to others."""

import base64
import re
import traceback
import zipfile
import zlib
from contextlib import suppress

import pandas as pd
import pytest
import yaml

import ssa
from ssa.archives.download import located
from ssa.cli import main
from ssa.output import read_json
from ssa.paths import digest, short_names
from tests.workflow.mixed_study import write_study
from tests.workflow.running import ALIGNERS, SNAKEMAKE, call, run, write_config, write_sheet
from tests.workflow.two_tables import two_tables
from tests.workflow.user_files import GENES, SAMPLES, write_user_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SECRET, PRIVATE = "HUSHHUSH", "DRSMITH"  # in what opens a server, and in folders' names
FOLDER = f"{PRIVATE} lab/the {PRIVATE} data"


def with_login(url):
    return url.replace("://", f"://{SECRET}user:{SECRET}word@")


def with_secrets(url):
    return f"{with_login(url)}?token={SECRET}/token#{SECRET}part"


def texts_of(file):
    content = file.read_bytes()
    yield content
    if file.suffix == ".xlsx":
        with zipfile.ZipFile(file) as book:
            yield from map(book.read, book.namelist())
    if file.suffix == ".html":
        for blob in re.findall(rb"eJ[\w+/]+=*", content):
            with suppress(ValueError, zlib.error):
                yield zlib.decompress(base64.b64decode(blob))


def files_with(marker, folder, but=()):
    names = [file.relative_to(folder) for file in folder.rglob("*") if file.is_file()]
    assert names
    return sorted(
        str(name)
        for name in names
        if name.parts[0] not in but
        and (marker in str(name) or any(marker.encode() in t for t in texts_of(folder / name)))
    )


def study_in(data, place):
    """Each file has a byte that is warned of by the file's name. `place` gives its location."""
    data.mkdir(parents=True)
    write_user_files(data)
    (data / "sets.gmt").write_text("\t".join(["café", "", *GENES[:30]]) + "\n")
    (data / "published.tsv").write_text("gene\nSIMG001\ncafé\n")
    (data / "steady.txt").write_text("\n".join([*GENES[100:], "café"]))
    pairs = [f"P{number:05d}\t{gene}\n" for number, gene in enumerate(GENES)]
    (data / "features.tsv").write_text("".join(["protein_id\tgene\n", *pairs, "P99999\tcafé\n"]))
    rows = [
        {"sample": name, "assay": assay, "condition": name[:-1], "title": "café with a roll"}
        | ({"file": place("rna_counts.tsv")} if assay == "rna" else {})
        for assay in ("rna", "protein")
        for name in SAMPLES
    ]
    sheet = data / write_sheet(data, rows)
    for name in ("genes.gtf", "rna_counts.tsv", "proteins.tsv", "chip_edger.csv"):
        (data / name).write_text(f"# café\n{(data / name).read_text()}")
    for file in data.iterdir():
        if file.suffix != ".bam":
            file.write_bytes(file.read_text().encode("cp1252"))
    return {
        "samples": str(sheet),
        "shuffles": 0,
        "published": place("published.tsv"),
        "gene_sets": [place("sets.gmt")],
        "reference": {"annotation": place("genes.gtf"), "folder": str(data.parent)},
        "urls": {"ena": with_login("http://127.0.0.1:9/api")},
        "assays": {
            "rna": {"kind": "expression", "steady_genes": place("steady.txt")},
            "protein": {"kind": "continuous", "values": place("proteins.tsv")}
            | {"features": place("features.tsv")},
            "chip": {"kind": "table", "file": place("chip_edger.csv")},
        },
    }


def study_from(source, tmp_path, archive):
    data = tmp_path / FOLDER
    if source == "folder":
        return study_in(data, lambda name: str(data / name))
    settings = study_in(data, lambda name: with_secrets(f"{archive.base}/{name}"))
    archive.files |= {f"/{file.name}": file.read_bytes() for file in data.iterdir()}
    return settings


def assert_every_file_is_still_named(results):
    warnings = (results / "warnings.txt").read_text()
    for name in ("samples.tsv", "genes.gtf", "rna_counts.tsv", "features.tsv", "sets.gmt"):
        assert f"{name} is not UTF-8" in warnings
    inputs = read_json(results / "provenance.json")["inputs"]
    assert len({entry["path"] for entry in inputs}) == len(inputs) >= 9


@pytest.mark.parametrize("source", ["folder", "server"])
def test_python_writes_no_secret(source, tmp_path, archive, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = study_from(source, tmp_path, archive)
    ssa.run(write_config(tmp_path / f"{PRIVATE} study", **settings)).write("out")
    assert files_with(SECRET, tmp_path / "out") == files_with(PRIVATE, tmp_path / "out") == []
    assert_every_file_is_still_named(tmp_path / "out")


@pytest.mark.slow
@pytest.mark.parametrize(("source", "is_plain"), [("folder", True), ("server", False)])
def test_the_workflow_writes_and_logs_no_secret(source, is_plain, tmp_path, archive):
    settings, study = study_from(source, tmp_path, archive), tmp_path / f"{PRIVATE} study"
    data, results = tmp_path / FOLDER, study / "results/study"
    place = settings["published"].replace("published.tsv", "{}").format
    sheet = pd.read_csv(settings["samples"], sep="\t", encoding="cp1252")
    reads = [
        {"sample": name, "assay": assay, "condition": name[:-1], "file": place(f"chip_{name}.bam")}
        for assay in ("windows", "peaks")
        for name in SAMPLES
    ]
    sheet = pd.concat([sheet, pd.DataFrame(reads)])
    sheet.to_csv(settings["samples"], sep="\t", index=False, encoding="cp1252")
    starts = range(300_000, 120_000_001, 300_000)
    peaks = "".join(f"chr1\t{start - 100}\t{start + 100}\n" for start in starts)
    (data / "peaks.bed").write_bytes(f"# café\n{peaks}chr9\t1\t9\n".encode("cp1252"))
    archive.files["/peaks.bed"] = (data / "peaks.bed").read_bytes()
    settings["assays"]["windows"] = {"kind": "windows"}
    settings["assays"]["peaks"] = {"kind": "peaks", "regions": place("peaks.bed")}

    for seed in (1, 2):  # Snakemake logs the parameters that have changed
        config = write_config(study, **settings, seed=seed, accept=["copies"])
        if is_plain:
            printed = call(*SNAKEMAKE, "--configfile", config, "--cores", 1, cwd=study)
        else:
            printed = run(config, "--cores", 1)
        assert SECRET not in printed
    assert files_with(SECRET, results, but=["work"]) == []
    assert files_with(SECRET, study / ".snakemake/log") == []
    assert files_with(PRIVATE, results, but=["work", "logs"]) == []
    assert_every_file_is_still_named(results)


def test_analyse_names_no_folder(tmp_path):
    data = tmp_path / FOLDER
    study_in(data, str)
    tables = {name: pd.read_csv(data / "rna_deseq2.csv") for name in "ab"}
    tables["b"] = pd.read_csv(data / "chip_edger.csv", comment="#", encoding="cp1252")
    warnings = " ".join(ssa.analyse(tables, annotation=data / "genes.gtf").attrs["warnings"])
    assert "genes.gtf is not UTF-8" in warnings and PRIVATE not in warnings


def test_an_error_says_where_the_file_is(tmp_path):
    (data := tmp_path / FOLDER).mkdir(parents=True)
    config = write_config(data, **two_tables(data))
    with (data / "a.csv").open("a") as table:
        table.write("Sim999,1.0,7\n")
    with pytest.raises(ssa.InputError, match=r"a\.csv, line 507") as raised:
        ssa.run(config)
    assert str(data / "a.csv") in str(raised.value) and "b.csv" not in str(raised.value)


@pytest.mark.parametrize("fault", [404, 503, "closed", "scheme", "reads", "mirror"])
def test_an_error_and_its_traceback_have_no_secret(fault, tmp_path, archive, caplog):
    settings = two_tables(tmp_path) | {"downloads": {"attempts": 2, "wait": 0}}
    url = with_secrets(f"{archive.base}/a.csv")
    archive.faults["/a.csv"] = [fault] * 2
    if fault == "closed":
        archive.shutdown()
        archive.server_close()
    elif fault == "scheme":
        url = url.replace("http", "sftp")
    elif fault == "reads":
        url = with_login(f"{archive.base}/a.csv.fastq")
        settings["samples"] = write_sheet(tmp_path, [{"assay": "a", "file": url}])
    elif fault == "mirror":
        settings["urls"] = {"geo": url.replace("http", "ftp")}
    settings["assays"]["a"]["file"] = url
    with pytest.raises(ssa.InputError, match=rf"{archive.server_port}/a\.csv") as raised:
        ssa.run(write_config(tmp_path, **settings))
    assert SECRET not in "".join(traceback.format_exception(raised.value)) + caplog.text


def test_the_commands_repeat_no_secret(archive, capsys):
    archive.add_family("GSE9000000", b"")
    archive.faults[next(iter(archive.files))] = [401]
    assert main(["samples", "GSE9000000", "--geo-url", with_login(archive.urls["geo"])]) == 2
    url = with_secrets(f"{archive.base}/a.csv")
    for words in (["discover", url], ["count", "--genes", url], ["expression", "--samples", url]):
        with suppress(SystemExit):
            main([*words, url])
    printed = capsys.readouterr().err
    assert "answers 401" in printed and printed.count("a.csv is a URL") == 3
    assert SECRET not in printed


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://me:p@ss@host:8/a/b.tsv?key=x@y/z#top", "https://host:8/a/b.tsv"),
        ("https://me:p/s#s@host/b.tsv", "https://host/b.tsv"),
        ("https://token@[::1]:8/a@b.tsv#key", "https://[::1]:8/a@b.tsv"),
        ("https://host:8/a@b.tsv", "https://host:8/a@b.tsv"),
    ],
)
def test_a_download_is_shown_without_secrets_and_keeps_its_file_s_name(url, shown):
    remote = located(url)
    assert (remote.url, remote.label) == (url, shown)
    assert remote.name.startswith(f"{digest(url)}-")


def test_urls_that_differ_only_in_their_queries_keep_apart():
    urls = ["https://host/get.gmt?id=2", "https://host/get.gmt?id=1", "a/b.gmt", "c/b.gmt"]
    assert list(short_names(urls).values()) == ["(2) get.gmt", "(1) get.gmt", "a/b.gmt", "c/b.gmt"]


@pytest.mark.slow
@pytest.mark.tools(*ALIGNERS)
def test_reads_a_genome_and_mirrors_leave_no_secret(archive, tmp_path):
    study = write_study(archive, tmp_path / "study")
    archive.files["/s1.fastq.gz"] = (study / "s1.fastq.gz").read_bytes()
    sheet, url = study / "samples.tsv", with_secrets(f"{archive.base}/s1.fastq.gz")
    sheet.write_text(sheet.read_text().replace("s1.fastq.gz", url))
    settings = yaml.safe_load((study / "config.yaml").read_text())
    settings["urls"] = {key: with_login(mirror) for key, mirror in archive.urls.items()}
    genome = with_secrets(f"{archive.urls['ucsc']}/sim1/bigZips/sim1.fa.gz")
    settings["reference"] |= {"genome": genome, "folder": str(tmp_path / FOLDER)}
    assert SECRET not in run(write_config(study, **settings))
    results = study / "results/study"
    assert files_with(SECRET, results, but=["work"]) == files_with(SECRET, tmp_path / FOLDER) == []
    assert files_with(PRIVATE, results, but=["work", "logs"]) == []
    assert "aligned to sim1.fa.gz with" in (results / "report.html").read_text()
