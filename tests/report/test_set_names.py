"""What gene sets are called."""

import pytest

from ssa.report.set_names import set_labels


@pytest.mark.parametrize(
    ("name", "label"),
    [
        (
            "GOCC_MITOCHONDRIAL_PROTEIN_CONTAINING_COMPLEX",
            "Mitochondrial protein containing complex (GO component)",
        ),
        ("HALLMARK_TNFA_SIGNALING_VIA_NFKB", "TNFA signaling via NFkB (Hallmark)"),
        ("HALLMARK_IL6_JAK_STAT3_SIGNALING", "IL6 JAK STAT3 signaling (Hallmark)"),
        ("HALLMARK_E2F_TARGETS", "E2F targets (Hallmark)"),
        ("HALLMARK_P53_PATHWAY", "p53 pathway (Hallmark)"),
        ("GOBP_MRNA_EXPORT_FROM_NUCLEUS", "mRNA export from nucleus (GO process)"),
        ("GOMF_ATP_DEPENDENT_DNA_BINDING", "ATP dependent DNA binding (GO function)"),
        ("REACTOME_RNA_POLYMERASE_II_TRANSCRIPTION", "RNA polymerase II transcription (Reactome)"),
        ("KEGG_CELL_CYCLE", "Cell cycle (KEGG)"),
        ("KEGG_MEDICUS_REFERENCE_WNT_SIGNALING", "Reference Wnt signaling (KEGG Medicus)"),
        ("WP_VITAMIN_A_AND_CAROTENOIDS", "Vitamin A and carotenoids (WikiPathways)"),
    ],
)
def test_msigdb_s_names_become_words(name, label):
    assert set_labels([name], ["https://example.org/card"], ["sets.gmt"]) == [label]


def test_other_names_stay_and_an_accession_gets_its_description():
    names = ["MY_TARGETS", "Cell cycle", "KEGG_my_own", "GO_", "GO_0005739", "WP254"]
    labels = set_labels(names, [""] * 5 + ["Apoptosis"], ["sets.gmt"] * 6)
    assert labels == [*names[:5], "Apoptosis (WP254)"]


def test_no_two_sets_get_one_label():
    names = ["KEGG_CELL_CYCLE", "KEGG_CELL__CYCLE", "Cell cycle (KEGG)", "KEGG_CELL_CYCLE"]
    labels = set_labels(names, [""] * 4, ["old.gmt"] * 3 + ["new.gmt"])
    assert len(set(labels)) == 4
    assert labels[3] == "Cell cycle (KEGG) (new.gmt)"
