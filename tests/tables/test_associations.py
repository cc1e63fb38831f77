"""Tables of tests of association, and of z-scores. Headers are the tools'; rows are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from ssa.messages import collected
from ssa.tables.annotation import read_annotation
from ssa.tables.statistics import read_statistics
from ssa.tables.table import Table
from tests.messages import mentions

GENES = 300
Z = np.random.default_rng(0).normal(size=GENES).round(4)
P = 2 * norm.sf(np.abs(Z))
STARTS = 100_000 * np.arange(1, GENES + 1)
CELLS = {
    "number": 900_000_000 + np.arange(GENES),
    "id": [f"ENSG9{k:010d}" for k in range(GENES)],
    "symbol": [f"SIMG{k}" for k in range(GENES)],
    "probe": [f"ILMN_9{k:06d}" for k in range(GENES)],
    "snp": [f"rs9{k}" for k in range(GENES)],
    "start": STARTS,
    "end": STARTS + 500,
    "p": P,
    "z": Z,
    "upper_z": norm.isf(P),
    "other_p": np.random.default_rng(1).random(GENES),
    "other_z": np.random.default_rng(2).normal(size=GENES),
}
MAGMA = "CHR=7 START=start STOP=end NSNPS=9 NPARAM=3 N=5000 ZSTAT=upper_z"
FUSION = (
    "PANEL=NA FILE=probe ID=symbol CHR=7 P0=start P1=end HSQ=other_p BEST.GWAS.ID=snp "
    "BEST.GWAS.Z=other_z EQTL.ID=snp EQTL.R2=other_p EQTL.Z=other_z EQTL.GWAS.Z=other_z NSNP=400 "
    "NWGT=1 MODEL=top1 MODELCV.R2=other_p MODELCV.PV=other_p TWAS.Z=z TWAS.P=p"
)
SMR = (
    "ProbeChr=7 Gene=symbol Probe_bp=start topSNP=snp topSNP_chr=7 topSNP_bp=end A1=G A2=C "
    "Freq=other_p b_GWAS=other_z se_GWAS=other_p p_GWAS=other_p b_eQTL=other_z se_eQTL=other_p "
    "p_eQTL=other_p b_SMR=z se_SMR=1 p_SMR=p p_HEIDI=other_p nsnp_HEIDI=20"
)
GCTA = "Gene=symbol Chr=7 Start=start End=end No.SNPs=9 SNP_start=snp SNP_end=snp"
# Each tool's columns, separator and names of genes, and whether it has signs and positions.
TOOLS = {
    "MAGMA": (f"GENE=number {MAGMA} P=p", " ", "number", False, True),
    "MAGMA, z alone": (f"GENE=number {MAGMA}", " ", "number", False, True),
    "MAGMA, multi": (
        f"GENE=number {MAGMA} P_MULTI=p P_SNPWISE_MEAN=other_p P_SNPWISE_TOP1=other_p",
        *(" ", "number", False, True),
    ),
    "MAGMA, joint": (
        f"GENE=number {MAGMA} P_JOINT=p P_SNPWISE_MEAN=other_p",
        *(" ", "number", False, True),
    ),
    "FUMA": (f"GENE=id {MAGMA} P=p SYMBOL=symbol", "\t", "id", False, True),
    "S-PrediXcan": (
        "gene=id gene_name=symbol zscore=z effect_size=other_z pvalue=p var_g=other_p "
        "pred_perf_r2=other_p pred_perf_pval=other_p pred_perf_qval=other_p n_snps_used=3 "
        "n_snps_in_cov=3 n_snps_in_model=3",
        *(",", "id", True, False),
    ),
    "S-MultiXcan": (
        "gene=id gene_name=symbol pvalue=p n=8 n_indep=6 p_i_best=other_p t_i_best=Liver "
        "p_i_worst=other_p t_i_worst=Lung eigen_max=3 eigen_min=1 eigen_min_kept=1 z_min=other_z "
        "z_max=other_z z_mean=other_z z_sd=other_p tmi=6 status=0",
        *("\t", "id", False, False),
    ),
    "FUSION": (FUSION, "\t", "symbol", True, True),
    "FUSION, in lower case": (FUSION.lower().replace("twas.", "twas_"), "\t", "symbol", True, True),
    "SMR": (f"probeID=probe {SMR}", "\t", "symbol", True, True),
    "SMR, by ID": (f"probeID=id {SMR}", "\t", "id", True, True),
    "fastBAT": (
        f"{GCTA} Chisq(Obs)=end Pvalue=p TopSNP.Pvalue=other_p TopSNP=snp",
        *("\t", "symbol", False, True),
    ),
    "mBAT-combo": (
        f"{GCTA} TopSNP=snp TopSNP_Pvalue=other_p No.Eigenvalues=3 Chisq_mBAT=end P_mBATcombo=p "
        "P_mBAT=other_p Chisq_fastBAT=end P_fastBAT=other_p",
        *("\t", "symbol", False, True),
    ),
}


def frame_of(columns):
    pairs = (column.split("=") for column in columns.split())
    return pd.DataFrame({header: CELLS.get(cells, cells) for header, cells in pairs})


def read(frame, **options):
    return read_statistics(Table.from_frame(frame, "simulated"), **options)


@pytest.mark.parametrize("tool", TOOLS)
def test_a_tool_s_own_test_is_read(write, tool):
    columns, separator, genes, has_signs, has_positions = TOOLS[tool]
    text = frame_of(columns).to_csv(sep=separator, index=False).replace(" ", "    ")
    with collected() as messages:
        results = read_statistics(write("trait.out", text))
    assert results.is_gwas and results.p_values == "raw" and not messages.warnings
    assert results.values.index.tolist() == list(map(str, CELLS[genes]))
    np.testing.assert_allclose(results.minus_log10_p, -np.log10(P), atol=1e-9)
    np.testing.assert_array_equal(results.values["effect"], Z if has_signs else np.nan)
    if has_positions:
        assert set(results.positions["chrom"]) == {"7"}
        np.testing.assert_array_equal(results.positions["start"], STARTS)
    else:
        assert results.positions is None


def test_a_gene_s_panels_are_combined_by_simes_method():
    first = frame_of(FUSION)
    second = first.assign(**{"TWAS.Z": Z[::-1], "TWAS.P": P[::-1]})
    second.loc[0, ["TWAS.Z", "TWAS.P"]] = np.nan
    results = read(pd.concat([first, second], ignore_index=True))
    low, high = np.sort([P, P[::-1]], axis=0)
    expected = np.r_[P[0], np.minimum(2 * low, high)[1:]]
    np.testing.assert_allclose(10**-results.minus_log10_p, expected)
    np.testing.assert_allclose(results.values["p_value"], expected)
    best = np.where(P[::-1] >= P, Z, Z[::-1])
    np.testing.assert_array_equal(results.values["effect"][1:], best[1:])
    np.testing.assert_array_equal(results.positions["start"], STARTS)
    assert mentions(results.steps, "panels", "Simes")


def scores(kind):
    rng = np.random.default_rng(3)
    z = rng.normal(size=5000)
    with_signals = np.r_[z[:4000], z[4000:] + rng.choice([-4, 4], 1000)]
    changes = rng.standard_t(5, 5000)
    deviations = changes - np.median(changes)
    return {
        "null": z,
        "signals": with_signals,
        "wide": 1.5 * z,
        "narrow": 0.5 * z,
        "shifted": z + 0.6,
        "sizes": np.abs(z),
        "scaled": (changes - changes.mean()) / changes.std(ddof=1),
        "scaled by the median": deviations / np.median(np.abs(deviations)) * norm.ppf(0.75),
    }[kind]


def read_scores(values, header="zscore", **options):
    genes = [f"SIMG{k}" for k in range(len(values))]
    return read(pd.DataFrame({"gene": genes, header: values}), **options)


@pytest.mark.parametrize("kind", ["null", "signals"])
def test_z_scores_give_two_sided_p_values(kind):
    results = read_scores(z := scores(kind))
    assert results.p_values == "raw" and not results.is_gwas
    np.testing.assert_allclose(10**-results.minus_log10_p, 2 * norm.sf(np.abs(z)))
    np.testing.assert_array_equal(results.values[["effect", "statistic"]], np.c_[z, np.abs(z)])


@pytest.mark.parametrize(
    "kind", ["wide", "narrow", "shifted", "sizes", "scaled", "scaled by the median"]
)
def test_scores_that_are_not_standard_normal_only_rank(kind):
    with collected() as messages:
        assert not read_scores(scores(kind)).p_values
    assert mentions(messages.notes, "'zscore'", "ranks", "add a column")


def test_other_scores_and_a_declared_scale_only_rank():
    assert not any(
        read_scores(scores("null"), header).p_values for header in ("t", "stat", "score")
    )
    assert not read_scores(scores("null"), scale="signed").p_values


@pytest.mark.parametrize(
    ("columns", "is_gwas"),
    [
        ("chr=7 start=start end=end p=p", True),
        ("chr=7 start=start end=end z=z", True),
        ("n_snps=9 pvalue=p", True),
        ("pvalue=p", False),
        ("chr=7 start=start end=end log2FoldChange=z pvalue=p", False),
        ("chr=7 start=start end=end logCPM=end PValue=p", False),
        ("chr=7 start=start end=end beta=z pvalue=p", False),
    ],
)
def test_a_table_of_no_known_tool_is_a_gwas_by_its_columns(columns, is_gwas):
    assert read(frame_of(f"gene=symbol {columns}")).is_gwas == is_gwas


def test_or_by_its_neighbours_agreeing():
    linked = np.convolve(Z, np.ones(5) / 5**0.5, "same")
    table = frame_of("gene=symbol chr=7 start=start end=end")
    assert read(table.assign(beta=linked, p=2 * norm.sf(np.abs(linked)))).is_gwas


ANNOTATIONS = {
    "NCBI.gene.loc": "9001\t1\t100\t900\t+\tSIMA\n9002\t1\t2000\t2900\t-\tSIMB\n",
    "gene_info": (
        "#tax_id\tGeneID\tSymbol\tLocusTag\tSynonyms\tdbXrefs\tchromosome\tmap_location\t"
        "description\ttype_of_gene\tSymbol_from_nomenclature_authority\n"
        "9606\t9001\tSIMA\t-\tSA|SA1\tMIM:1|HGNC:HGNC:5\t1\t1q1\ta gene\tprotein-coding\tSIMA\n"
        "9606\t9002\tSIMB\t-\t-\t-\t1\t1q2\tanother gene\tncRNA\t-\n"
    ),
    "refseq.gtf": "".join(
        f'NC_000001.11\tsim\tgene\t100\t900\t.\t+\t.\tgene_id "{gene}"; transcript_id ""; '
        f'db_xref "GeneID:{number}"; db_xref "HGNC:HGNC:1"; gbkey "Gene"; gene "{gene}";\n'
        for number, gene in [(9001, "SIMA"), (9002, "SIMB")]
    ),
    "refseq.gff": "".join(
        f"NC_000001.11\tsim\tgene\t100\t900\t.\t+\t.\tID=gene-{gene};Dbxref={links};Name={gene};"
        f"gbkey=Gene;gene={gene}\n"
        for links, gene in [("GeneID:9001,HGNC:HGNC:1", "SIMA"), ("MIM:2,GeneID:9002", "SIMB")]
    ),
}


@pytest.mark.parametrize("name", ANNOTATIONS)
def test_entrez_ids_get_symbols_from_an_annotation(write, tmp_path, name):
    annotation = read_annotation(write(name, ANNOTATIONS[name]))
    annotation.save(tmp_path / "stored.npz")
    stored = type(annotation).load(tmp_path / "stored.npz")
    assert [stored.symbols[gene] for gene in stored.genes_of(["9002", "9001"])] == ["SIMB", "SIMA"]
