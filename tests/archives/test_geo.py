import gzip
import re

import pytest

from ssa import InputError
from ssa.archives.geo import collect, read_soft
from tests.fuzzing import fuzz
from tests.standin import soft_family, soft_sample

ONE, TWO = soft_sample(1, "first, 5 µg", "RNA-Seq"), soft_sample(2, "second", "ChIP-Seq")


def test_links_are_followed_both_ways_and_repeats_dropped(archive, client):
    archive.add_family("GSE1001", soft_family("GSE1001", [ONE], ["SubSeries of: GSE1000"]))
    links = ["SuperSeries of: GSE1001", "SuperSeries of: GSE1002", "Reanalysis of: GSE5"]
    archive.add_family("GSE1000", soft_family("GSE1000", [ONE], links))
    archive.add_family("GSE1002", soft_family("GSE1002", [TWO], ["SubSeries of: GSE1000"]))
    family = collect(["GSE1001", "GSE1001"], client)
    assert [sample.text("title") for sample in family.samples.values()] == ["first, 5 µg", "second"]
    assert len(archive.requests) == 3


def test_an_unknown_series_says_what_to_edit(client):
    with pytest.raises(InputError, match=r"GSE1001: .*geo\.series"):
        collect(["GSE1001"], client)


def test_a_private_linked_series_is_a_warning(archive, client, caplog):
    archive.add_family("GSE1001", soft_family("GSE1001", [ONE], ["SubSeries of: GSE1000"]))
    assert len(collect(["GSE1001"], client).samples) == 1
    assert "linked series GSE1000" in caplog.text


def test_a_record_that_lacks_a_listed_sample_is_refused(archive, client):
    archive.add_family("GSE1001", soft_family("GSE1001", [ONE, TWO]).removesuffix(TWO))
    with pytest.raises(InputError, match="lacks GSM9000000002"):
        collect(["GSE1001"], client)


def test_line_ends_repeated_and_numbered_keys_and_data_tables(write):
    extra = ["!Sample_supplementary_file_1 = a", "!Sample_supplementary_file_2 = b = c"]
    extra += ["!sample_table_begin", "ID_REF\tVALUE", "1\t2", "!sample_table_end"]
    text = soft_sample(1, "t", "RNA-Seq", ["a: 1", "b: 2"], extra=extra).replace("\n", "\r\n")
    (sample,) = read_soft(write("a.soft", text)).samples.values()
    assert sample.all("characteristics") == ["a: 1", "b: 2"]
    assert sample.all("supplementary_file") == ["a", "b = c"]


def test_samples_that_ran_together_are_refused(write):
    with pytest.raises(InputError, match="GSM9000000001 doesn't have one title"):
        read_soft(write("a.soft", ONE + TWO[1:]))


@pytest.mark.parametrize("series", ["GSE11897", "GSE123753", "GSE29006", "GSE71229"])
def test_real_family_files(data, series):
    file = data / "archives" / f"{series}_family.soft.gz"
    titles = re.findall(r"!Sample_title = (.*\S)", gzip.decompress(file.read_bytes()).decode())
    assert [sample.text("title") for sample in read_soft(file).samples.values()] == titles


def test_fuzz_soft(tmp_path):
    valid = soft_family("GSE1", [ONE, TWO], ["SubSeries of: GSE2"]).encode()
    families = list(fuzz(valid, tmp_path / "fuzzed.soft", read_soft, 300))
    assert families
    for sample in (sample for family in families for sample in family.samples.values()):
        assert re.fullmatch(r"GSM\d+", sample.accession)
        assert len(sample.all("title")) == 1
