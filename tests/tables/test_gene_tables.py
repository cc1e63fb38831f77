"""Annotations that are plain tables, and transcripts added up through them. All are simulated."""

import pytest

from ssa import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import match_chromosomes
from ssa.tables.annotation import read_annotation
from ssa.tables.counts import counts_table, read_counts
from tests.fuzzing import fuzz
from tests.messages import mentions, naming

A, B = "ENSG90000000001", "ENSG90000000002"
T1, T2, T3 = (f"ENST9000000000{i}" for i in (1, 2, 3))
SYMBOLS = {A: "Sima", B: "Simb"}
ROWS = f"{A},1,101,200,1,Sima\n{B},X,301,400,-1,Simb\n"
BIOMART = "Gene stable ID,Chromosome/scaffold name,Gene start (bp),Gene end (bp),Strand,Gene name\n"


@pytest.mark.parametrize(
    "text",
    [
        BIOMART + ROWS,
        "Gene.stable.ID,Chromosome.scaffold.name,Gene.start..bp.,Gene.end..bp.,"
        "Strand,Gene.name\n" + ROWS,
        "ensembl_gene_id,chromosome_name,start_position,end_position,strand,mgi_symbol\n" + ROWS,
        "gene_id,seq_name,gene_seq_start,gene_seq_end,seq_strand,gene_name\n" + ROWS,
        "gene_id,chr,start,end,strand,symbol\n" + ROWS,
        BIOMART + ROWS.replace("1,Sim", "1.0,Sim"),
        BIOMART + ROWS.replace("-", "−"),
        "Chromosome Name,Gene Start (bp),Gene End (bp),Ensembl Gene ID,"
        "Associated Gene Name,Strand\n"
        f"1,101,200,{A},Sima,1\nX,301,400,{B},Simb,-1\n",
    ],
)
def test_positions_and_symbols(write, text):
    annotation = read_annotation(write("genes.csv", text))
    assert annotation.loci.to_numpy().tolist() == [[A, "1", 100, 200, "+"], [B, "X", 300, 400, "-"]]
    assert annotation.symbols == SYMBOLS


@pytest.mark.parametrize(
    "text",
    [
        f"Gene stable ID\tGene name\n{A}\tSima\n{B}\tSimb\n",
        f"hgnc_symbol,ensembl_gene_id\nSima,{A}\nSimb,{B}\n,ENSG90000000003\n",
        f'"SYMBOL" "ENTREZID"\n"{A}" "Sima" 71\n"{B}" "Simb" NA\n',
        f"V1,V2\n{A},Sima\n{B},Simb\n",
        f"{A}\tSima\tGene Expression\n{B}\tSimb\tGene Expression\n",
        f"{T1}\t{A}\tSima\n{T2}\t{A}\tSima\n{T3}\t{B}\tSimb\n",
    ],
)
def test_names_alone(write, tmp_path, text):
    read_annotation(write("map.txt", text)).save(tmp_path / "saved")
    annotation = Annotation.load(tmp_path / "saved")
    assert annotation.symbols == SYMBOLS
    with pytest.raises(InputError, match=naming("map.txt", "where", "GTF")):
        match_chromosomes(annotation, {"1": 1000}, "a.bam")


@pytest.mark.parametrize(
    ("text", "known"),
    [
        ("g1\tg1_i1\ng1\tg1_i2\ng2\tg2_i1\n", {"g1_i1": "g1", "g1_i2": "g1", "g2_i1": "g2"}),
        ("AT9.1 AT9\nAT8.1 AT8\n", {"AT9.1": "AT9", "AT8.1": "AT8"}),
        ("71\tSima\n72\tSimb\n", {"71": "Sima", "72": "Simb"}),
    ],
)
def test_two_columns_with_no_header(write, text, known):
    annotation = read_annotation(write("map.txt", text))
    assert annotation.transcript_genes | annotation.symbols == known


def test_another_id_counts_if_it_has_one_gene(write):
    text = f"ENSEMBL,ENTREZID\n{A},71\n{A},72\n{B},72\n{B},73\n"
    assert read_annotation(write("map.csv", text)).genes_of(["71", "72", "73"]) == [A, "", B]


def test_a_gene_with_no_position_keeps_its_symbol(write, caplog):
    annotation = read_annotation(
        write("genes.csv", f"{BIOMART}{ROWS}ENSG90000000003,,NA,NA,,Simc\n")
    )
    assert (len(annotation.loci), len(annotation.symbols)) == (2, 3)
    assert mentions(caplog.messages, "genes.csv", "no position", "ENSG90000000003")


@pytest.mark.parametrize(
    ("line", "odd"),
    [
        ("1\t{0}00\t{0}50\tg{0}\t0\t+\n", "1\t90\t80\todd\t0\t+\n"),
        (
            '1\tx\texon\t{0}00\t{0}50\t.\t+\t.\tgene_id "g{0}";\n',
            '1\tx\texon\t9\t1\t.\t+\t.\tgene_id "odd";\n',
        ),
        (
            "1\tx\tgene\t{0}00\t{0}50\t.\t+\t.\tID=g{0}\n",
            "1\tx\texon\t1\t9\t.\t+\t.\tParent=lost\n",
        ),
    ],
)
def test_one_odd_gene_is_left_out_but_many_stop_the_file(write, caplog, line, odd):
    text = "".join(map(line.format, range(1, 31)))
    assert len(read_annotation(write("genes.txt", text + odd)).loci) == 30
    assert "genes.txt, line 31" in caplog.text
    with pytest.raises(InputError, match=r"genes.txt, line 31"):
        read_annotation(write("genes.txt", text + odd + odd.replace("lost", "other")))


def test_fuzz_gene_tables(tmp_path):
    assert list(fuzz((BIOMART + ROWS).encode(), tmp_path / "fuzzed.txt", read_annotation))


OWNERS = [(T1, A), (T2, A), (T3, B)]
SALMON = f"Name\tLength\tTPM\tNumReads\n{T1}.2\t9\t1\t10.5\n{T2}.1\t9\t1\t20\n{T3}.1\t9\t1\t40\n"


@pytest.mark.parametrize(
    "annotation",
    [
        "TXNAME,GENEID\n" + "".join(f"{t},{g}\n" for t, g in OWNERS),
        "".join(f"{t}.9\t{g}\n" for t, g in OWNERS),
        "".join(
            f'1\tx\ttranscript\t1\t9\t.\t+\t.\tgene_id "{g}"; transcript_id "{t}";\n'
            for t, g in OWNERS
        ),
        "".join(
            f"1\tx\tmRNA\t1\t9\t.\t+\t.\tID=transcript:{t};Parent=gene:{g}\n" for t, g in OWNERS
        ),
    ],
)
def test_transcripts_are_added_up_through_the_annotation(write, caplog, annotation):
    known = read_annotation(write("genes.txt", annotation))
    path = write("quant.sf", f"{SALMON}ENST90000000009\t9\t1\t7\n")
    assert read_counts(path, ["s"], annotation=known).values["s"].to_dict() == {A: 30.5, B: 40}
    assert mentions(caplog.messages, "quant.sf", "1 transcripts", "9.0%", "ENST90000000009")
    chosen = counts_table(path, ["s"]).keyed_by("Name")
    assert len(read_counts(chosen, ["s"], annotation=known).values) == 4


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("transcript_id\tgene_id\tlength\texpected_count\tTPM", "{}\t{}\t9\t10\t1"),
        ("gene_name\tgene_id\ttranscript_id\ts", "Y_RNA\t{1}\t{0}\t10"),
        ("\tgene_id\ts", "{}\t{}\t10"),
        ("target_id\tlength\test_counts\ttpm", "{}|{}|-|-|Sim-201|Sim|9|lncRNA|\t9\t10\t1"),
    ],
)
def test_transcripts_that_name_their_genes_need_no_annotation(write, header, row):
    path = write("counts.txt", "\n".join([header, *(row.format(*pair) for pair in OWNERS)]))
    assert read_counts(path, ["s"]).values["s"].to_dict() == {A: 20, B: 10}


def test_transcripts_with_no_annotation_are_named_as_such(write, caplog):
    assert len(read_counts(write("quant.sf", SALMON), ["s"]).values) == 3
    assert "its rows are transcripts" in caplog.text
