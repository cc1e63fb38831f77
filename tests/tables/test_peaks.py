"""Simulated peaks, in the layouts that the common tools document."""

import numpy as np
import pytest

from ssa import InputError
from ssa.tables.annotation import read_annotation
from ssa.tables.counts import counts_table, read_counts
from ssa.tables.peaks import read_peaks, read_regions
from ssa.tables.statistics import read_statistics, results_table
from tests.fuzzing import fuzz
from tests.messages import mentions, naming

PEAKS = ["chr1:101-300", "chrUn_KI270742v1:100000-100250", "chr2:5001-5400"]
COUNTS = [[5, 7], [0, 3], [40, 2]]
EFFECTS, P_VALUES = [1.5, -2.0, 0.1], [0.01, 1e-5, 0.8]


def text(header, row):
    lines = [header] * bool(header)
    for n, (peak, counts, e, p) in enumerate(zip(PEAKS, COUNTS, EFFECTS, P_VALUES, strict=True)):
        c, span = peak.split(":")
        s, t = map(int, span.split("-"))
        lines.append(row.format(*counts, n=n + 1, c=c, s=s, z=s - 1, t=t, e=e, p=p))
    return "\n".join(lines).replace("|", "\t") + "\n"


HOMER = "PeakID (cmd=annotatePeaks.pl a.txt hg38 -raw)|Chr|Start|End|Strand|Gene Name"
TAGS = "Tag Count in given bp (93.0 Total, normalization factor = 1, effective total = 10000000)"
COUNT_LAYOUTS = {
    "IDs": ("peakID|a|b", "{c}:{s}-{t}|{0}|{1}"),
    "IDs with commas": ("a|b", "{c}:{s:,}-{t:,}|{0}|{1}"),
    "Signac": (",a,b", "{c}-{s}-{t},{0},{1}"),
    "a prefix": ("id|a|b", "peak_{c}_{s}_{t}|{0}|{1}"),
    "underscores": ("id|b|a", "{c}_{s}_{t}|{1}|{0}"),
    "featureCounts": (
        "# Program:featureCounts v2.0.3\nGeneid|Chr|Start|End|Strand|Length|bams/a.bam|bams/b.bam",
        "sample_peak_{n}|{c}|{s}|{t}|.|9|{0}|{1}",
    ),
    "nf-core": (
        "Geneid|Chr|Start|End|Strand|Length|b.mLb.clN.sorted.bam|a.mLb.clN.sorted.bam",
        "Interval_{n}|{c}|{s}|{t}|+|9|{1}|{0}",
    ),
    "DiffBind": ('"","CHR","START","END","a","b"', '"{n}","{c}",{s},{t},{0},{1}'),
    "GRanges": ("seqnames|start|end|width|strand|a|b", "{n}|{c}|{s}|{t}|9|*|{0}|{1}"),
    "BED": ("#chrom|start|end|a|b", "{c}|{z}|{t}|{0}|{1}"),
    "BED with #chr": ("#chr|start|end|a|b", "{c}|{z}|{t}|{0}|{1}"),
    "deepTools": ("#'chr'|'start'|'end'|'a.bam'|'b.bam'", "{c}|{z}|{t}|{0}.0|{1}.0"),
    "deepTools, edited": ("note|#'chr'|'start'|'end'|'a'|'b'", "x|{c}|{z}|{t}|{0}|{1}"),
    "HOMER": (f"{HOMER}|tags/a/ {TAGS}|tags/b {TAGS}", "chr1-{n}|{c}|{s}|{t}|+|Sim|{0}.00|{1}.00"),
}
RESULT_LAYOUTS = {
    "DiffBind": (
        ",seqnames,start,end,width,strand,Conc,Conc_ko,Conc_wt,Fold,p.value,FDR",
        "{n}7,{c},{s},{t},9,*,5,6,4,{e},{p},0.9",
    ),
    "DiffBind's data frame": ("Chr|Start|End|Conc|Fold|p-value|FDR", "{c}|{s}|{t}|5|{e}|{p}|0.9"),
    "DESeq2": (
        ",baseMean,log2FoldChange,lfcSE,stat,pvalue,padj",
        "{c}:{s}-{t},50,{e},0.3,2,{p},0.9",
    ),
    "csaw": (
        "seqnames|start|end|num.tests|num.up.logFC|num.down.logFC|PValue|FDR|direction|rep.test"
        "|rep.logFC|best.logFC",
        "{c}|{s}|{t}|4|2|1|{p}|0.9|up|7|{e}|9",
    ),
    "HOMER": (
        f"#{HOMER}|wt vs. ko Log2 Fold Change|wt vs. ko p-value|wt vs. ko adj. p-value",
        "chr1-{n}|{c}|{s}|{t}|+|Sim|{e}|{p}|0.9",
    ),
    "a neighbour's place first": (
        "closest_region|query_region|logFC|p",
        "{c}-9000{n}-9900{n}|{c}-{s}-{t}|{e}|{p}",
    ),
    "a gene's place first": ("gene_locus|site|logFC|p", "{c}:9000{n}-99000|{c}:{s}-{t}|{e}|{p}"),
    "a gene's positions": ("chr|start|end|peak|logFC|p", "{c}|9000{n}|99000|{c}:{s}-{t}|{e}|{p}"),
    "a shared gene's positions": ("chr|start|end|id|logFC|p", "chr1|9|99000|{c}:{s}-{t}|{e}|{p}"),
    "a shared gene joined on": (
        "chr|start|end|chr.1|start.1|end.1|logFC|p",
        "chr9|9|99000|{c}|{s}|{t}|{e}|{p}",
    ),
    "two sets of positions": (
        "chr|start|end|peak_chr|peak_start|peak_end|logFC|p",
        "chr9|9000{n}|99000|{c}|{s}|{t}|{e}|{p}",
    ),
}
REGION_LAYOUTS = {
    "BED3": ("", "{c}|{z}|{t}"),
    "narrowPeak": ('track type=narrowPeak name="a b"', "{c}|{z}|{t}|a_peak_{n}|9|.|4.1|8.2|6.3|50"),
    "BED with #chr": ("#chr|start|end", "{c}|{z}|{t}"),
    "broadPeak": ("", "{c}|{z}|{t}|.|9|.|4.1|8.2|6.3"),
    "SAF": ("GeneID|Chr|Start|End|Strand", "Interval_{n}|{c}|{s}|{t}|+"),
    "HOMER": ("# HOMER Peaks\n#PeakID|chr|start|end|strand", "chr1-{n}|{c}|{s}|{t}|+"),
}


def counts_in(path, **options):
    peaks = read_peaks(counts_table(path, ["a", "b"]), **options)
    return read_counts(peaks.table, ["a", "b"]).values


@pytest.mark.parametrize("layout", COUNT_LAYOUTS)
def test_counts(write, layout, caplog):
    counts = counts_in(write("peaks.txt", text(*COUNT_LAYOUTS[layout])))
    assert (counts.index.tolist(), counts.to_numpy().tolist()) == (PEAKS, COUNTS)
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize("layout", RESULT_LAYOUTS)
def test_finished_tables(write, layout):
    peaks = read_peaks(results_table(write("peaks.txt", text(*RESULT_LAYOUTS[layout]))))
    results = read_statistics(peaks.table)
    assert (results.values.index.tolist(), results.p_values) == (PEAKS, "raw")
    values = results.values[["effect", "statistic", "p_value"]]
    np.testing.assert_allclose(values.T, [EFFECTS, -np.log10(P_VALUES), P_VALUES])
    assert peaks.genes is None


@pytest.mark.parametrize("layout", REGION_LAYOUTS)
def test_regions_and_their_repeats(write, layout):
    content = text(*REGION_LAYOUTS[layout])
    loci = read_regions(write("peaks.txt", content + content.splitlines()[-1])).loci
    assert loci["gene_id"].tolist() == PEAKS
    assert loci.loc[0, ["chrom", "start", "end"]].tolist() == ["chr1", 100, 300]


@pytest.mark.parametrize(
    "content",
    ["p1|1|101|300|0\np2|2|501|900|1\n", "1|7|101|300|1\n2|7|501|900|0\n"],
    ids=["named", "numbered"],
)
def test_positions_from_homer_with_no_header(write, content):
    path = write("peaks.txt", content.replace("|", "\t"))
    assert read_regions(path).loci[["start", "end"]].to_numpy().tolist() == [[100, 300], [500, 900]]
    genes = read_annotation(path).loci
    assert genes[["start", "end"]].to_numpy().tolist() == [[100, 300], [500, 900]]
    assert genes["strand"].tolist() == ["+-"[int(line[-1])] for line in content.split()]


def test_a_row_of_totals_is_no_region(write):
    path = write("peaks.bed", text(*REGION_LAYOUTS["BED3"]) + "Total\t105099\t105950\n")
    assert read_regions(path).loci["gene_id"].tolist() == PEAKS


def test_genes_in_a_bed_headed_chr(write):
    path = write("genes.bed", "#chr\tstart\tend\tgene_id\tstrand\nchr1\t100\t300\ta\t+\n")
    assert read_annotation(path).loci.loc[0, ["start", "end"]].tolist() == [100, 300]


def test_counts_from_bedtools_by_number(write):
    table = counts_table(write("multicov.txt", text("", "{c}|{z}|{t}|{1}|{0}")), ["5", "4"])
    counts = read_counts(read_peaks(table).table, ["5", "4"], given=["5", "4"]).values
    assert (counts.index.tolist(), counts.to_numpy().tolist()) == (PEAKS, COUNTS)


def test_two_places_that_could_each_be_the_peak_stop_the_run(write):
    path = write("peaks.tsv", text("a|b|p", "{c}:9000{n}-99000|{c}:{s}-{t}|{p}"))
    with pytest.raises(InputError, match=naming("peaks.tsv", "(a, b)", "`peak`")):
        read_peaks(results_table(path))


def test_a_lifted_peak_has_its_new_positions(write, caplog):
    path = write("peaks.tsv", "peak,chr,start,end,p\nchr1:101-300,chr1,90101,90300,0.1\n")
    assert read_peaks(results_table(path)).table.column(-1) == ["chr1:90101-90300"]
    assert mentions(caplog.messages, "peaks.tsv", "chr, start, end are used", "columns 2, 3, 4")


@pytest.mark.parametrize(
    "layout",
    [
        REGION_LAYOUTS["narrowPeak"],
        ("chr|start|end|pileup|-log10(pvalue)|fold_enrichment", "{c}|{s}|{t}|9|8.{n}|4"),
        ("#PeakID|chr|start|end|findPeaks Score|p-value vs Local", "p{n}|{c}|{s}|{t}|9|{p}"),
        ("", "{c}|{z}|{t}|a_peak_{n}|9"),
    ],
    ids=["narrowPeak", "MACS", "HOMER", "BED"],
)
def test_one_samples_calls_are_no_comparison(write, layout):
    with pytest.raises(InputError, match=naming("peaks.txt", "one sample", "DiffBind")):
        read_statistics(read_peaks(results_table(write("peaks.txt", text(*layout)))).table)


def test_one_samples_calls_are_no_counts(write):
    with pytest.raises(InputError, match=naming("a.narrowPeak", "one sample", "DiffBind")):
        counts_in(write("a.narrowPeak", text(*REGION_LAYOUTS["narrowPeak"])))


@pytest.mark.parametrize("gap", [" ", "."])
def test_which_way_round_homer_compares_is_said(write, caplog, gap):
    header, row = RESULT_LAYOUTS["HOMER"]
    read_statistics(
        read_peaks(results_table(write("a", text(header.replace(" ", gap), row)))).table
    )
    assert mentions(caplog.messages, "HOMER", "ko over wt", "higher in ko")


def test_named_peaks_are_looked_up_among_the_regions(write):
    table = write("counts.tsv", "id\ta\tb\na_peak_3\t1\t2\na_peak_1\t3\t4\n")
    regions = str(write("a.narrowPeak", text(*REGION_LAYOUTS["narrowPeak"])))
    assert counts_in(table, regions=regions).index.tolist() == [PEAKS[2], PEAKS[0]]
    with pytest.raises(InputError, match=naming("counts.tsv", "a_peak_3", "`regions`")):
        counts_in(table)
    with pytest.raises(InputError, match=r"line 2.*has 0 regions named 'a_peak_3'"):
        counts_in(table, regions=str(write("b.bed", text(*REGION_LAYOUTS["BED3"]))))


ANNOTATED = """\
seqnames,start,end,p.value,geneChr,geneStart,geneEnd,geneId,ENSEMBL,SYMBOL,GENENAME
chr1,11,90,0.1,1,5,900,77,SIMG01,Sima,a long name
chr1,111,190,0.2,1,5,900,77,SIMG01;SIMG02,Sima;Simb,a long name
chr1,211,290,0.3,1,5,900,78,NA,NA,NA
"""


def test_a_gene_column_serves_where_it_is_named_or_there_is_no_annotation(write):
    table = results_table(write("chipseeker.csv", ANNOTATED))
    assert read_peaks(table).genes is None
    assert read_peaks(table, "geneId").genes["gene_id"].tolist() == ["77", "77", "78"]
    fullest = read_peaks(table, can_place=False).genes
    assert fullest["gene_id"].tolist() == ["77", "77", "78"]
    matching = read_peaks(table, can_place=False, known={"Sima", "Simb"}).genes
    assert matching.to_numpy().tolist() == [
        ["chr1:11-90", "SIMG01", "Sima", "77"],
        ["chr1:111-190", "SIMG01", "", ""],
        ["chr1:111-190", "SIMG02", "Simb", ""],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("chr2:5001-5400", "chr2:5001", "line 4: 'chr2:5001' is not like chr1:100-200"),
        ("5001-5400", "5401-5400", "line 4: the end .* is before the start"),
    ],
)
def test_a_bad_place_is_named(write, old, new, message):
    with pytest.raises(InputError, match=message):
        counts_in(write("peaks.tsv", text(*COUNT_LAYOUTS["IDs"]).replace(old, new)))


def test_stacked_comparisons_are_not_taken_for_more_peaks(write):
    header, row = RESULT_LAYOUTS["DESeq2"]
    path = write("peaks.csv", text(header, row) + text("", row.replace("{p}", "0.5")))
    with pytest.raises(InputError, match=naming("peaks.csv", "3 peaks", "several rows", "one row")):
        read_statistics(read_peaks(results_table(path)).table)


def test_normalised_counts_get_a_warning(write, caplog):
    counts_in(write("peaks.tsv", text("id|a|b", "{c}:{s}-{t}|{0}.25|{1}")))
    assert "DBA_SCORE_READS" in caplog.text


@pytest.mark.parametrize("layout", ["IDs", "nf-core", "BED"])
def test_fuzz_counts(tmp_path, layout):
    for counts in fuzz(text(*COUNT_LAYOUTS[layout]).encode(), tmp_path / "peaks.tsv", counts_in):
        assert counts.index.is_unique and (counts.to_numpy() >= 0).all()


def test_fuzz_regions(tmp_path):
    valid = text(*REGION_LAYOUTS["narrowPeak"]).encode()
    for regions in fuzz(valid, tmp_path / "peaks.bed", read_regions):
        assert regions.loci.eval("0 <= start < end").all()
