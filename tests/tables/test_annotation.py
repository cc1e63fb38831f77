import csv
import gzip
import os
import random

import openpyxl
import pandas as pd
import pytest

from ssa import InputError
from ssa.genome.annotation import Annotation
from ssa.tables.annotation import read_annotation
from ssa.tables.annotation.assembly import LONGEST_INTRON
from tests.fuzzing import fuzz
from tests.messages import mentions, naming

# Simulated transcripts: gene, transcript, chromosome, strand, 0-based half-open exons.
TRANSCRIPTS = [
    ("NA", "t1", "chr1", "+", [(0, 200), (300, 400)]),
    ("NA", "t2", "chr1", "+", [(300, 400), (900, 1000)]),
    ("007", "t3", "chr1", "-", [(500, 600), (700_000, 700_100)]),
    ("copied", "t4", "chr1", "+", [(2000, 2100), (2200, 2300)]),
    ("copied", "t4", "chr1", "+", [(9_000_000, 9_000_100), (9_000_200, 9_000_300)]),
    ("copied", "t4", "chr1", "-", [(2000, 2100)]),
    ("copied", "t4", "chrX", "+", [(99_999, 100_000)]),
]
LOCI = [
    ("NA", "chr1", 0, 1000, "+"),
    ("007", "chr1", 500, 700_100, "-"),
    ("copied", "chr1", 2000, 2300, "+"),
    ("copied", "chr1", 9_000_000, 9_000_300, "+"),
    ("copied", "chr1", 2000, 2100, "-"),
    ("copied", "chrX", 99_999, 100_000, "+"),
]
EXONS = {(g, c, *exon, strand) for g, _, c, strand, exons in TRANSCRIPTS for exon in exons}


def tsv(*rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def feature(kind, start, end, attributes, chrom="chr1", strand="+"):
    return tsv([chrom, "made", kind, start + 1, end, ".", strand, ".", attributes])


def gtf(kinds):
    text = "#!genome-build simulated\n"
    if "gene" in kinds:
        text += "".join(
            feature("gene", start, end, f'gene_id "{gene}"; transcript_id "";', chrom, strand)
            for gene, chrom, start, end, strand in LOCI
        )
    for gene, name, chrom, strand, exons in TRANSCRIPTS:
        ids = f'note "a; gene_id b"; gene_id "{gene}"; tag ""; transcript_id "{name}";  '
        if "transcript" in kinds:
            text += feature("transcript", exons[0][0], exons[-1][1], ids, chrom, strand)
        for kind in sorted({"exon", "CDS"} & kinds):
            text += "".join(feature(kind, *exon, ids, chrom, strand) for exon in exons)
    return text


def gff3():
    text = "##gff-version 3\n" + feature("chromosome", 0, 10**7, "ID=chr1")
    for gene, chrom, start, end, strand in LOCI:
        text += feature("gene", start, end, f"ID={gene};Note=a%3Bb", chrom, strand)
    for i, (gene, _, chrom, strand, exons) in enumerate(TRANSCRIPTS):
        text += feature("mRNA", exons[0][0], exons[-1][1], f"ID=t{i};Parent={gene}", chrom, strand)
        text += "".join(feature("exon", *exon, f"Parent=t{i}", chrom, strand) for exon in exons)
    return text


def table(columns, header=False):
    rows = []
    for gene, name, chrom, strand, exons in TRANSCRIPTS:
        start, end = exons[0][0], exons[-1][1]
        values = {
            **dict.fromkeys(["name2", "geneName"], gene),
            **dict.fromkeys(["txStart", "cdsStart", "chromStart"], start),
            **dict.fromkeys(["txEnd", "cdsEnd", "chromEnd"], end),
            **{"bin": 585, "score": 0, "name": name, "chrom": chrom, "strand": strand},
            "exonCount": len(exons),
            "exonStarts": "".join(f"{low}," for low, _ in exons),
            "exonEnds": "".join(f"{high}," for _, high in exons),
            "blockSizes": ",".join(str(high - low) for low, high in exons),
            "blockStarts": ",".join(str(low - start) for low, _ in exons),
        }
        rows.append([values[column] for column in columns.split()])
    return ("#" + tsv(columns.split()) if header else "") + tsv(*rows)


GENEPRED = "name chrom strand txStart txEnd cdsStart cdsEnd exonCount exonStarts exonEnds"
BED = "chrom chromStart chromEnd name2 score strand"
SAF = tsv(*([g, c, low + 1, high, s] for g, _, c, s, exons in TRANSCRIPTS for low, high in exons))
FEATURES = {
    "GTF": gtf({"gene", "transcript", "exon", "CDS"}),
    "GTF of exons": gtf({"exon"}),
    "GTF of CDS": gtf({"gene", "CDS"}),
    "GFF3": gff3(),
}
TABLES = {
    "BED6": table(BED),
    "BED12": table(f"{BED} cdsStart cdsEnd score exonCount blockSizes blockStarts"),
    "SAF": tsv(["GeneID", "Chr", "Start", "End", "Strand"]) + SAF,
    "SAF without header": SAF,
    "UCSC": table("name chrom strand txStart txEnd name2", header=True),
    "UCSC in full": table(f"bin {GENEPRED} score name2", header=True),
    "refGene": table(f"bin {GENEPRED} score name2"),
    "genePredExt": table(f"{GENEPRED} score name2"),
    "refFlat": table(f"geneName {GENEPRED}"),
}
FORMS = FEATURES | TABLES


def rows(frame):
    return list(frame.itertuples(index=False, name=None))


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "genes.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_annotation(path)

    return read


def assert_sound(annotation):
    """Each transcript lies in one locus, and a gene's loci on a strand don't overlap."""
    loci = rows(annotation.loci)
    assert all(gene and chrom and 0 <= start < end for gene, chrom, start, end, _ in loci)
    homes = {}
    for gene, name, chrom, start, end, strand in rows(annotation.exons):
        (home,) = [
            locus
            for locus in loci
            if (*locus[:2], locus[4]) == (gene, chrom, strand)
            and locus[2] <= start < end <= locus[3]
        ]
        assert not name or homes.setdefault(name, home) == home


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_genes(read, form):
    annotation = read(FORMS[form])
    assert rows(annotation.loci) == LOCI
    exons = annotation.exons
    assert set(rows(exons.drop(columns="transcript_id"))) == (
        set() if form in ("BED6", "UCSC") else EXONS
    )
    assert set(exons["transcript_id"] == "") <= {form.startswith("SAF")}
    assert_sound(annotation)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "  \r\n\r\n").encode("utf-16"),
        lambda text: ("Mouse genes, 2024\ntrack name=genes\n" + text.rstrip()).encode("utf-8-sig"),
    ],
)
def test_ways_of_saving(read, form, save):
    assert rows(read(save(FORMS[form])).loci) == LOCI


@pytest.mark.parametrize("form", FEATURES)
def test_line_order_is_free(read, form):
    lines = FORMS[form].splitlines(keepends=True)
    random.Random(0).shuffle(lines)
    annotation = read("".join(lines))
    assert sorted(rows(annotation.loci)) == sorted(LOCI)
    assert set(rows(annotation.exons.drop(columns="transcript_id"))) == EXONS


@pytest.mark.parametrize("form", TABLES)
@pytest.mark.parametrize("delimiter", [",", ";", " ", "xlsx"])
def test_tables_from_spreadsheets(tmp_path, form, delimiter):
    path, cells = tmp_path / "genes.xlsx", [line.split("\t") for line in FORMS[form].splitlines()]
    if delimiter == "xlsx":
        book = openpyxl.Workbook()
        for row in cells:
            book.active.append([int(c) if c.isdigit() and c != "007" else c for c in row])
        book.save(path)
    else:
        with path.open("w", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(cells)
    assert rows(read_annotation(path).loci) == LOCI


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_gtf_quoted_by_a_spreadsheet(tmp_path, quoting):
    with (tmp_path / "genes.gtf").open("w", newline="") as file:
        lines = FORMS["GTF"].splitlines()
        writer = csv.writer(file, delimiter="\t", quoting=quoting)
        writer.writerows(line.split("\t") for line in lines)
    assert rows(read_annotation(tmp_path / "genes.gtf").loci) == LOCI


@pytest.mark.parametrize(
    ("text", "loci"),
    [
        ("chr1\t5\t9\tg\n", [("g", "chr1", 5, 9, ".")]),
        ("1\t1e+05\t200000.0\t12\t0\t-\n", [("12", "1", 100_000, 200_000, "-")]),
        ("chr1\t1.234E+03\t1.234.567\tg\n", [("g", "chr1", 1234, 1_234_567, ".")]),
        (",chrom,start,end,name\n0,chr1,5,9,g\n", [("g", "chr1", 5, 9, ".")]),
        ("seqnames,start,end,strand,gene_id\nchr1,6,9,*,g\n", [("g", "chr1", 5, 9, ".")]),
        ("chr1\t7\t7\tg\t0\t+\n", [("g", "chr1", 7, 8, "+")]),
        ("chr\tstart\tend\tgene\nchr1\t1,000\t2,000\tg\n", [("g", "chr1", 1000, 2000, ".")]),
        ("Chr\tStart\tEnd\tGeneID\tStrand\nchr1\t6\t9\tg\t+\n", [("g", "chr1", 5, 9, "+")]),
        ("GeneID\tChr\tStart\tEnd\tStrand\n1\tg\t2\t6\t9\t+\n", [("g", "2", 5, 9, "+")]),
        ("g\t1\t6\t9\t+\nh\tX\t6\t9\t+\n", [("g", "1", 5, 9, "+"), ("h", "X", 5, 9, "+")]),
        ("t\tchr1\t+\t5\t9\t5\t9\t1\t5,\t9,\n", [("t", "chr1", 5, 9, "+")]),
        ("585\tt\tchr1\t+\t5\t9\t5\t9\t1\t5,\t9,\n", [("t", "chr1", 5, 9, "+")]),
        ("497097\tt\tchr1\t+\t5\t9\t5\t9\t1\t5,\t9,\n", [("497097", "chr1", 5, 9, "+")]),
    ],
)
def test_layouts(read, text, loci):
    assert rows(read(text).loci) == loci


def extents(annotation):
    return rows(annotation.loci[["start", "end"]])


@pytest.mark.parametrize(("gap", "copies"), [(LONGEST_INTRON, 1), (LONGEST_INTRON + 1, 2)])
def test_exons_are_joined_up_to_the_longest_intron(read, gap, copies):
    saf = tsv(["g", "chr1", 1, 10, "+"], ["g", "chr1", 11 + gap, 20 + gap, "+"])
    assert len(read(saf).loci) == copies


def test_a_transcript_line_bridges_any_intron(read):
    ids, far = 'gene_id "g"; transcript_id "t";', 3 * LONGEST_INTRON
    text = feature("transcript", 0, far, ids) + feature("exon", 0, 9, ids)
    assert extents(read(text + feature("exon", far - 9, far, ids))) == [(0, far)]


def test_near_copies_with_one_transcript_id_are_told_apart(read):
    ids, starts = 'gene_id "g"; transcript_id "t";', [0, 90, 5000, 5090]
    plain = "".join(feature("exon", at, at + 10, ids) for at in starts)
    numbered = "".join(
        feature("exon", at, at + 10, f'{ids} exon_number "{i % 2 + 1}";')
        for i, at in enumerate(starts)
    )
    copies = [(0, 100), (5000, 5100)]
    declared = ("".join(feature(kind, *c, ids) for c in copies) for kind in ("gene", "transcript"))
    assert extents(read(plain)) == [(0, 5100)]
    for text in (numbered, *(lines + plain for lines in declared)):
        annotation = read(text)
        assert extents(annotation) == copies
        assert annotation.exons["transcript_id"].tolist() == ["t", "t", "t_2", "t_2"]


@pytest.mark.parametrize(("far", "joined"), [(500_000, True), (9_000_000, False)])
def test_a_gene_line_counts_unless_it_wraps_distant_copies(read, far, joined):
    text = feature("gene", 0, far + 10, 'gene_id "g";')
    for at in (0, far):
        text += feature("exon", at, at + 10, f'gene_id "g"; transcript_id "t{at}";')
    assert extents(read(text)) == ([(0, far + 10)] if joined else [(0, 10), (far, far + 10)])


def test_gtf_attributes(read, caplog):
    lines = [
        "gene_id a; transcript_id t1",
        "gene_id a; transcript_id t11",
        'gene_id "b"; transcript_id "t2"; gene_name "5\' B;x"; # a comment',
        'ref_gene_id "no"; gene_id "c" ; transcript_id "t3"; gene "C"; note "a 5" gap";',
        'gene_id ""; transcript_id "t4"; gene_name "D";',
        "",
    ]
    annotation = read("".join(feature("exon", 0, 9, line) for line in lines))
    names = rows(annotation.exons[["gene_id", "transcript_id"]])
    assert names == [("a", "t1"), ("a", "t11"), ("b", "t2"), ("c", "t3"), ("D", "t4")]
    assert annotation.symbols == {"b": "5' B;x", "c": "C", "D": "D"}
    assert mentions(caplog.messages, "genes.txt: 1 line", "no gene", "line 6")


def test_gff3_dialects(read):
    annotation = read(
        feature("biological_region", 0, 9, "logic_name=cpg")
        + feature("ncRNA_gene", 0, 50, "ID=gene:E1;Name=A%2Cb;gene_id=E1")
        + feature("lnc_RNA", 0, 50, "ID=transcript:T1;Parent=gene:E1;transcript_id=T1")
        + feature("lnc_RNA", 0, 50, "ID=transcript:T2;Parent=gene:E1;transcript_id=T2")
        + feature("exon", 0, 50, "Parent=transcript:T1,transcript:T2")
        + feature("gene", 60, 90, "ID=gene-Mir1-2;Name=Mir1;gbkey=Gene;gene=Mir1")
        + feature("primary_transcript", 60, 90, "ID=rna-1;Parent=gene-Mir1-2")
        + feature("miRNA", 70, 80, "ID=rna-2;Parent=rna-1")
        + feature("exon", 70, 80, "ID=exon-1;Parent=rna-2")
        + feature("operon", 100, 200, "ID=op")
        + feature("gene", 100, 150, "ID=b1;Parent=op")
        + feature("CDS", 100, 150, "ID=cds1;Parent=b1")
        + feature("transcript", 300, 400, "ID=T5;geneID=G5")
        + feature("exon", 300, 400, "Parent=T5")
        + "##FASTA\n>chr1\nACGT\n"
    )
    names = rows(annotation.exons[["gene_id", "transcript_id"]])
    assert names == [("E1", "T1"), ("E1", "T2"), ("Mir1", "rna-2"), ("b1", "b1"), ("G5", "T5")]
    assert extents(annotation) == [(0, 50), (60, 90), (100, 150), (300, 400)]
    assert annotation.symbols == {"E1": "A,b", "Mir1": "Mir1"}


EXON = feature("exon", 0, 9, 'gene_id "g";')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (">chr1\nACGT\n", "not a gene annotation"),
        ("GeneID\tChr\tStart\tEnd\tStrand\n", "no genes"),
        ("chr1\t5\t9\n", "line 1.*gene name"),
        ("chr1\t5\t9\t+\n", "line 1.*gene name"),
        ("chr1\t5\t9\tg\nchr1\t5\t9\t.\n", "line 2.*no name"),
        ("chr1\t5\t9\tg\nchr1\t5\n", "line 2.*2 columns"),
        ("chr1\t5\t9\tg\nchr1\t9\t5\th\n", "line 2.*before the start"),
        ("chr1\t5\t9\tg\nchr1\t5\t1.34E+08\th\n", "line 2.*not a position"),
        ("chr1\t1.34E+08\t1.35E+08\tg\t0\t+\nchr1\t5\t9\th\t0\t+\n", "line 1"),
        ("chr1\t1.34E+08\t1.35E+08\tg\nchr1\t5\t9\th\n", "line 1"),
        ("chr1\t5\t9\tg\t0\tup\n", "line 1.*not a strand"),
        ("chr1\t5\t9\tg\t0\t+\t5\t9\t0\t1\t40\t0\n", "line 1.*lists of exons"),
        ("g\tchr1\t0\t9\t+\n", "line 1.*counts from 1"),
        ("7\t1\t6\t9\t+\n", "BED or SAF"),
        (EXON + "chr1\tmade\texon\t1", "line 2.*cut short"),
        (EXON + feature("exon", 0, 9, 'gene_id "ENSG00'), "line 2.*quotes"),
        (feature("exon", 0, 9, 'peak "p";'), "line 1.*no gene_id"),
        (feature("exon", 0, 9, "Parent=t"), "line 1.*its gene is unknown"),
        (feature("mRNA", 0, 9, "ID=a;Parent=b") + feature("mRNA", 0, 9, "ID=b;Parent=a"), "circle"),
    ],
)
def test_faults_name_the_file_and_place(read, text, message):
    with pytest.raises(InputError, match=rf"genes\.txt.*{message}"):
        read(text)


def test_names_turned_into_dates_are_reported(read, caplog):
    read("chr1\t5\t9\t2-Mar\nchr1\t5\t9\tMarch3\n")
    assert "turned into dates: 2-Mar." in caplog.text


def test_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match=naming("pipe: a pipe", "as a file")):
        read_annotation(tmp_path / "pipe")


@pytest.mark.parametrize("text", [FORMS["BED6"], SAF, EXON.replace(";", '; gene_name "é";')])
def test_save_and_load(tmp_path, read, text):
    annotation, path = read(text), tmp_path / "saved"
    annotation.save(path)
    loaded = Annotation.load(path)
    assert (loaded.source, loaded.symbols) == (annotation.source, annotation.symbols)
    pd.testing.assert_frame_equal(loaded.loci, annotation.loci)
    pd.testing.assert_frame_equal(loaded.exons, annotation.exons)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=naming("saved: not", "annotation")):
        Annotation.load(path)


def test_real_ucsc_table_equals_a_merge_in_pandas(data):
    path, keys = data / "annotation" / "mm9_refseq.tsv.gz", ["name2", "chrom", "strand"]
    raw = pd.read_csv(path, sep="\t", keep_default_na=False).sort_values([*keys, "txStart"])
    reach = raw.assign(end=raw.groupby(keys)["txEnd"].cummax()).groupby(keys)["end"].shift()
    merged = raw.groupby([*keys, (~(raw["txStart"] <= reach)).cumsum().rename("locus")])
    expected = merged.agg({"txStart": "min", "txEnd": "max"}).reset_index()
    columns = ["name2", "chrom", "txStart", "txEnd", "strand"]
    assert sorted(rows(read_annotation(path).loci)) == sorted(rows(expected[columns]))


@pytest.mark.parametrize("form", ["GTF", "GTF of exons", "GFF3", "BED12", "SAF", "refGene"])
def test_fuzz_annotations(tmp_path, form):
    accepted = list(fuzz(FORMS[form].encode(), tmp_path / "genes.txt", read_annotation, 100))
    assert accepted
    for annotation in accepted:
        assert_sound(annotation)
