import gzip
import re
from pathlib import Path

import pytest
import yaml

from ssa import InputError
from ssa.archives.resolution import resolve
from ssa.cli import main
from ssa.messages import collected
from ssa.output import read_tsv
from ssa.plan.config_files import load_plan
from tests.standin import experiment, soft_family, soft_sample

TITLES = ["ko RNA 1", "ko RNA 2", "wt RNA 1", "wt RNA 2", "ko H3K27ac", "wt H3K27ac", "wt input"]


@pytest.fixture
def configured(archive, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def configure(series="GSE1000", rna=None, treated="ko", control="wt", **more):
        geo = more | {
            "series": series,
            "assays": {"rna": rna or {}, "chip": {"antibody": "H3K27ac"}},
            "labels": {"condition": {"treated": treated, "control": control}},
        }
        assays = {"rna": {"kind": "expression"}, "chip": {"kind": "windows"}}
        settings = {"name": "s", "assays": assays, "geo": geo, "urls": archive.urls}
        settings |= {"reference": {"build": "sim1"}, "downloads": {"wait": 0, "attempts": 2}}
        return load_plan([write("config.yaml", yaml.safe_dump(settings))])

    return configure


def publish(archive, titles, extra=lambda n: ()):
    samples = [
        soft_sample(n, title, "RNA-Seq" if "RNA" in title else "ChIP-Seq", extra=extra(n))
        for n, title in enumerate(titles)
    ]
    archive.add_family("GSE1000", soft_family("GSE1000", samples))
    for n in range(len(titles)):
        archive.add_run(experiment(n), f"SRR{9_000_000_000 + n}", {"": b"reads"})


@pytest.fixture
def setd2(data, archive):
    """The real GSE146583 records, by the viewer. ENA's side is made up."""
    for file in (data / "archives").glob("GSE*.soft"):
        series, target = file.stem.split("_")
        archive.files[f"/viewer/{series}/{target.lower()}"] = file.read_bytes()
        for name in re.findall(r"SRX\d+", file.read_text()):
            if f"/ena/{name}" not in archive.files:
                archive.add_run(name, f"SRR900{name[3:]}", {"": b"reads"})


@pytest.mark.usefixtures("setd2")
@pytest.mark.parametrize("series", ["GSE146583", "GSE146540"])
def test_the_real_setd2_series_resolves_from_patterns_alone(configured, client, series):
    config = configured(series, {"match": "JHRCC12"}, "mut", "rescue")
    rows = [row.cells for row in resolve(config, client).rows]
    assert [(row["assay"], row["condition"], row["title"]) for row in rows] == [
        (assay, condition, title.format(level, n))
        for assay, title, replicates in [
            ("chip", "ChIP-Seq SETD2_{}_H3K27ac_rep{}", 2),
            ("rna", "RNA-Seq JHRCC12_SETD2_{}_rep{}", 3),
        ]
        for condition, level in [("treated", "mut"), ("control", "rescue")]
        for n in range(1, replicates + 1)
    ]
    assert len(read_tsv("results/s/samples_left_out.tsv")) == 40


@pytest.mark.usefixtures("setd2")
def test_a_series_count_table_gives_each_sample_its_column(configured, archive, client):
    config = configured("GSE146583", {"match": "JHRCC12", "counts": "gene_counts"}, "mut", "rescue")
    soft = archive.files["/viewer/GSE146540/gsm"].decode()
    names = [name for name in re.findall(r"description = (\S+)", soft) if "counts" not in name]
    table = "\t".join(["gene", *names]) + "\nSim1" + "\t5" * 6
    path = "/geo/series/GSE146nnn/GSE146540/suppl/GSE146540_All_gene_counts.txt.gz"
    archive.files[path] = gzip.compress(table.encode())
    rows = [row.cells for row in resolve(config, client).rows if row.cells["assay"] == "rna"]
    assert [row["column"] for row in rows] == names
    assert not any("accession" in row for row in rows)


def test_an_array_series_says_that_it_has_no_reads(data, archive, capsys):
    archive.add_family("GSE11897", (data / "archives/GSE11897_family.soft.gz").read_bytes())
    assert main(["samples", "GSE11897", "--geo-url", archive.urls["geo"]]) == 2
    assert "GSE11897 has no reads" in capsys.readouterr().err


def test_an_ambiguous_sample_stops_the_run_until_the_sheet_is_mended(configured, archive, client):
    publish(archive, [*TITLES, "mystery RNA"])
    config = configured()
    with pytest.raises(
        InputError, match=r'(?s)"mystery RNA".*geo\.labels\.condition.*samples\.tsv'
    ):
        resolve(config, client)
    assert not archive.asked("/ena/")
    sheet = Path(config.sheet)
    mended = sheet.read_text().replace("rna\t\t", "rna\tcontrol\t")
    sheet.write_text(mended)
    archive.requests.clear()
    assert len(resolve(config, client).rows) == 7
    assert sheet.read_text() == mended
    assert not archive.asked("/geo/")


def test_named_samples_are_left_out_and_that_is_said(configured, archive, client):
    publish(archive, [*TITLES, "mystery RNA", "wt RNA 11"])
    with collected() as messages:
        rows = resolve(configured(leave_out=["gsm9000000007", "wt RNA 1"]), client).rows
    kept = [title for title in [*TITLES[:6], "wt RNA 11"] if title != "wt RNA 1"]
    assert [row.cells["title"] for row in rows] == kept
    assert 'GSM9000000007 "mystery RNA", GSM9000000002 "wt RNA 1"' in "".join(messages.notes)
    reasons = read_tsv("results/s/samples_left_out.tsv").set_index("title")["reason"]
    assert "geo.leave_out" in reasons["wt RNA 1"]
    assert not archive.asked(experiment(2))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("wt_RNA_2", 'no sample of GSE1000.*nearest are GSM9000000003 "wt RNA 2", GSM'),
        ("wt RNA", 'nearest are GSM9000000002 "wt RNA 1", GSM9000000003 "wt RNA 2"'),
        ("GSM900000004", 'nearest are GSM9000000004 "ko H3K27ac"'),
        ("wt input", r"title of 2 samples \(GSM9000000006, GSM9000000007\)"),
    ],
)
def test_a_name_to_leave_out_must_be_one_sample_s(configured, archive, client, name, message):
    publish(archive, [*TITLES, "wt input"])
    with pytest.raises(InputError, match=f"config.yaml: '{name}' in `geo.leave_out`.*{message}"):
        resolve(configured(leave_out=name), client)
    assert not Path("results/s/samples.tsv").exists()


def test_named_samples_are_left_out_of_an_edited_sheet_too(configured, archive, client):
    publish(archive, [*TITLES, "wt RNA 3", "wt RNA 4", "wt RNA 5"])
    resolve(configured(leave_out="wt RNA 5"), client)
    sheet = Path("results/s/samples.tsv")
    sheet.write_text(edited := sheet.read_text().replace("GSM9000000007", "renamed"))
    rows = resolve(configured(leave_out=["wt RNA 5", "wt RNA 4", "GSM9000000007"]), client).rows
    assert [row.cells["title"] for row in rows] == TITLES[:6]
    assert sheet.read_text() == edited


def test_an_untouched_sheet_follows_the_patterns(configured, archive, client):
    publish(archive, TITLES)
    resolve(configured(), client)
    resolve(configured(treated="wt", control="ko"), client)
    assert read_tsv("results/s/samples.tsv")["condition"][0] == "control"


def test_an_incomplete_design_shows_the_titles(configured, archive, client):
    publish(archive, [title for title in TITLES if title != "wt H3K27ac"])
    with pytest.raises(InputError, match=r"(?s)assay chip.*control.*\"ko H3K27ac\".*\"wt input\""):
        resolve(configured(), client)


def test_every_sample_without_reads_is_listed_at_once(configured, archive, client):
    publish(archive, TITLES)
    archive.faults[f"/ena/{experiment(0)}"] = [204]
    archive.faults[f"/ena/{experiment(5)}"] = [204]
    with pytest.raises(InputError, match=r"(?s)2 problems.*GSM9000000005.*GSM9000000000"):
        resolve(configured(), client)


def test_once_ena_is_out_of_reach_no_other_sample_is_tried(configured, archive, client):
    publish(archive, TITLES)
    archive.faults |= {f"/ena/{experiment(n)}": [503] * 9 for n in range(len(TITLES))}
    with pytest.raises(InputError, match=r"503.*`urls\.ena`"):
        resolve(configured(), client)
    assert len(archive.asked("/ena/")) == client.attempts


def test_the_samples_command(configured, archive, capsys):
    publish(archive, TITLES)
    configured()
    assert main(["samples", "GSE1000", "--geo-url", archive.urls["geo"]]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + len(TITLES)

    command = ["samples", "--config", "config.yaml", "-o", "sheet.tsv"]
    assert main(command) == 0
    assert read_tsv("sheet.tsv")["accession"].tolist() == [f"SRR900000000{n}" for n in range(6)]
    assert "input control" in Path("sheet_left_out.tsv").read_text()
    Path("sheet.tsv").write_text("mine")
    assert main(command) == 2
    assert Path("sheet.tsv").read_text() == "mine"


def test_a_sample_that_links_only_a_biosample_gets_its_runs(configured, archive, client):
    link = "!Sample_relation = BioSample: https://www.ncbi.nlm.nih.gov/biosample/SAMN900000000{}"
    publish(archive, TITLES, lambda n: [link.format(n)])
    (path,) = [path for path in archive.files if "family" in path]
    text = re.sub(".*SRA: .*\n", "", gzip.decompress(archive.files[path]).decode())
    archive.add_family("GSE1000", text)
    archive.files = {p.replace("/ena/SRX", "/ena/SAMN"): body for p, body in archive.files.items()}
    rows = resolve(configured(), client).rows
    assert [row.cells["accession"] for row in rows] == [f"SRR900000000{n}" for n in range(6)]


def test_a_biosample_that_the_input_shares_is_not_taken_whole(configured, archive, client):
    link = "!Sample_relation = BioSample: https://www.ncbi.nlm.nih.gov/biosample/SAMN9000000005"
    publish(archive, TITLES, lambda n: [link] * (n >= 5))
    (path,) = [path for path in archive.files if "family" in path]
    text = re.sub(f".*{experiment(5)}\n", "", gzip.decompress(archive.files[path]).decode())
    archive.add_family("GSE1000", text)
    with pytest.raises(InputError, match=r'"wt H3K27ac".* SAMN9000000005, which others share'):
        resolve(configured(), client)


def publish_siblings(archive, sources, titles=(TITLES, TITLES)):
    parts = {}
    for k, (name, source) in enumerate(zip(["GSE1001", "GSE1002"], sources, strict=True)):
        parts[name] = []
        for n, title in enumerate(titles[k], 10 * k):
            strategy = "RNA-Seq" if "RNA" in title else "ChIP-Seq"
            parts[name].append(soft_sample(n, title, strategy, source=source.format(n)))
            archive.add_run(experiment(n), f"SRR{9_000_000_000 + n}", {"": b"reads"})
        archive.add_family(name, soft_family(name, parts[name], ["SubSeries of: GSE1000"]))
    links = [f"SuperSeries of: {name}" for name in parts]
    archive.add_family("GSE1000", soft_family("GSE1000", [*parts["GSE1001"], *parts[name]], links))


@pytest.mark.settings("geo.linked")
def test_a_sibling_s_other_tissue_is_not_taken_for_replicates(configured, archive, client):
    publish_siblings(archive, ["liver, mouse {}", "kidney"])
    with pytest.raises(InputError, match=r"(?s)'kidney' in GSE1002.*`geo.linked: false`"):
        resolve(configured("GSE1001"), client)
    with collected() as messages:
        resolve(configured("GSE1001", linked=False), client)
    sheet = read_tsv("results/s/samples.tsv")
    assert sheet["series"].tolist() == ["GSE1001"] * 6
    assert sheet["source"].tolist() == [f"liver, mouse {n}" for n in range(6)]
    assert messages.warnings == []


@pytest.mark.parametrize(
    ("series", "sources"),
    [("GSE1001", ["liver", "liver"]), ("GSE1000", ["liver", "kidney"])],
    ids=["one source", "both asked for"],
)
def test_replicates_from_two_series_get_a_warning(configured, archive, client, series, sources):
    publish_siblings(archive, sources)
    with collected() as messages:
        assert len(resolve(configured(series), client).rows) == 12
    (warning,) = messages.warnings
    assert f"'liver' in GSE1001, '{sources[1]}' in GSE1002" in warning


@pytest.mark.parametrize("other", ["liver", "kidney"])
def test_a_whole_assay_of_another_tissue_gets_a_warning(configured, archive, client, other):
    publish_siblings(archive, ["liver", other], [TITLES[:4], TITLES[4:]])
    with collected() as messages:
        resolve(configured("GSE1001"), client)
    named = ["'liver' in GSE1001, 'kidney' in GSE1002" in text for text in messages.warnings]
    assert named == [True] * (other == "kidney")


def test_the_one_other_word_in_the_condition_s_place_is_suggested(configured, archive, client):
    publish(archive, [title.replace("ko", "Mut") for title in TITLES])
    with pytest.raises(InputError, match=r"`geo.labels.condition.treated`:\n +- 'Mut'"):
        resolve(configured(), client)
    assert len(resolve(configured(treated=["ko", "Mut"]), client).rows) == 6


def test_nothing_is_suggested_where_two_words_take_that_place(configured, archive, client):
    publish(archive, ["het RNA 1", "hom RNA 2", *TITLES[2:]])
    with pytest.raises(InputError, match="can't be labelled") as stop:
        resolve(configured(), client)
    assert "condition's place" not in str(stop.value)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        (["wt.RNA.2", "ko_RNA_1.bam", "KO-RNA-2", "GSM9000000002"], [1, 2, 3, 0]),
        (["ko_RNA_11", "ko_RNA_2", "wt_RNA_1", "wt_RNA_2"], None),
        (["ko_RNA_1_a", "ko_RNA_1_b", "ko_RNA_2", "wt_RNA_1", "wt_RNA_2"], None),
        (["ko RNA 1 LPS", "ko RNA 2", "wt RNA 1", "wt RNA 2"], None),  # an excluded sample's
        (["S1", "S2", "S3", "S4"], None),
    ],
)
def test_deposited_counts_are_matched_by_name_or_shown(
    configured, archive, client, header, columns
):
    file = "!Series_supplementary_file = ftp://ftp.ncbi.nlm.nih.gov/geo/series/all_counts.txt"
    publish(archive, [*TITLES, "ko RNA 1 LPS"])
    (path,) = [path for path in archive.files if "family" in path]
    text = gzip.decompress(archive.files[path]).decode()
    archive.add_family("GSE1000", text.replace("\n", f"\n{file}\n", 1))
    table = "\t".join(["gene", *header]) + "\nSim1" + "\t5" * len(header)
    archive.files["/geo/series/all_counts.txt"] = table.encode()
    config = configured(rna={"counts": "counts", "exclude": "LPS"})
    if columns:
        rows = resolve(config, client).rows[:4]
        assert [row.cells["column"] for row in rows] == [header[k] for k in columns]
    else:
        with pytest.raises(
            InputError, match=f'(?s)"ko RNA 1".*Fill in their `column`.*{header[0]}'
        ):
            resolve(config, client)
        assert not archive.asked("/ena/")
