"""Each setting of a design, a continuous assay and its features changes the right result."""

import re

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.stats import chi2

import ssa
from ssa.output import read_tsv
from tests.checks.specimens import methods_of
from tests.messages import mentions, naming, sentences
from tests.wiring import peak_study
from tests.wiring.design_study import (
    COURSE,
    GENES,
    IN_MALES,
    INTENSITIES,
    LOGS,
    MALE,
    MAP,
    NAMES,
    RNA,
    SHARED,
    SHEET,
    on_disk,
    settings,
)
from tests.wiring.results import findings_of, scores_of
from tests.workflow.running import planned, run, write_config

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ENDS = settings()["samples"].query("time != 'mid'")


@pytest.fixture(scope="module")
def usual():
    return ssa.run(settings())


def rows_of(study, assay="protein"):
    return scores_of(study, assay).rows_table().set_index("feature")


def found(study):
    return set(study.discoveries["gene_id"])


def slopes(values, *columns):
    """The last column's coefficient in each row, by plain least squares."""
    matrix = np.column_stack([np.ones(len(NAMES)), *columns])
    return np.linalg.lstsq(matrix, values.to_numpy().T)[0][-1]


@pytest.mark.settings("design", "test", "assays.values")
def test_each_question_finds_its_own_genes(usual):
    assert set(SHARED) <= found(usual)
    assert len(found(usual) - {*SHARED, *IN_MALES}) <= 6
    assert set(usual.genes()["direction"]) == {"unknown"}
    assert usual.summary.loc[0, ["rna_null", "protein_null"]].tolist() == ["shuffles"] * 2
    assert mentions(repr(usual), "rest, mid and late", "any difference")

    by_sex = ssa.run(settings(design="~ sex * time", test="time:sex"))
    assert set(IN_MALES) <= found(by_sex)
    assert len(found(by_sex) - set(IN_MALES)) <= 3
    assert by_sex.summary.loc[0, ["rna_null", "protein_null"]].tolist() == ["p_values"] * 2
    assert mentions(by_sex.warnings, "no null", "interaction")

    sexes = ssa.run(settings(test="sex", baseline={"sex": "male"}, protein={"normalize": "none"}))
    expected = slopes(LOGS[:100], COURSE == 1, COURSE == 0, ~MALE)
    assert_allclose(rows_of(sexes)["effect"][:100], expected, atol=1e-9)


def test_a_slope_is_a_change_for_each_unit():
    study = ssa.run(settings({"normalize": "none"}, design="~ sex + day", direction="same"))
    assert_allclose(rows_of(study)["effect"][:100], slopes(LOGS[:100], MALE, 6 * COURSE), atol=1e-9)
    genes = study.genes().set_index("gene_id")
    assert genes.loc[SHARED, "rna_effect"].mean() == pytest.approx(1.5 / 6, abs=0.03)
    assert set(genes.loc[SHARED, "direction"]) == {"up"}
    assert mentions(study.summary.at[0, "protein_unit"], "log2 fold change", "unit of day")
    assert mentions(sentences(repr(study)), "positive effect", "rises with day")


@pytest.mark.settings("baseline")
def test_the_baseline_sets_every_sign():
    forward, backward, unsaid = (
        ssa.run(settings(samples=ENDS, baseline=baseline))
        for baseline in ({"Time": "rest"}, {"time": "late"}, {})
    )
    for study, way in [(forward, "up"), (backward, "down"), (unsaid, "up")]:
        assert set(study.genes().set_index("gene_id").loc[SHARED, "direction"]) == {way}
    assert "Comparing late with rest," in repr(forward)


@pytest.mark.parametrize("bound", ["product", "adaptive", "calibrated"])
def test_two_levels_give_what_treated_and_covariates_give(bound):
    sheet, by_sex = ENDS.assign(condition=ENDS["time"]), {"covariates": ["sex"]}
    plain = settings(by_sex, by_sex, samples=sheet, treated="late", control="rest", bound=bound)
    del plain["design"], plain["baseline"]
    genes = ssa.run(settings(samples=sheet, bound=bound)).genes()
    assert_frame_equal(genes, ssa.run(plain).genes())


@pytest.mark.parametrize(
    ("bound", "design"),
    [
        ("product", "~ sex + time"),
        ("adaptive", "~ sex + poly(day, 2)"),
        ("product", "~ sex * time"),
        ("adaptive", "~ sex * time"),
    ],
)
def test_the_bounds_on_ranks_take_every_design(bound, design):
    study = ssa.run(settings(design=design, bound=bound, alpha=0.3))
    tables = {name: scores_of(study, name).table["statistic"] for name in ("rna", "protein")}
    expected = ssa.discover(pd.DataFrame(tables).dropna(), 0.3, bound).rejected
    genes = found(study)
    assert genes == set(expected.index[expected])
    true = set(IN_MALES) if "*" in design else {*SHARED, *IN_MALES}
    assert len(genes & true) > 0.7 * len(genes)


@pytest.mark.settings("assays.design")
def test_an_assay_s_own_design_adds_its_batches():
    sheet = settings()["samples"]
    sheet["plex"] = sheet["plex"].where(sheet["assay"] == "protein")
    shifts = np.random.default_rng(0).normal(0, 3, (310, 3))[:, SHEET["plex"].factorize()[0]]
    protein = {"values": LOGS + shifts}
    assert len(found(ssa.run(settings(protein, samples=sheet))) & set(SHARED)) < 10
    study = ssa.run(settings(protein | {"design": "~ time + sex + plex"}, samples=sheet))
    assert set(SHARED) <= found(study)
    methods = methods_of(study)
    assert re.findall(r"design (~.*?)\.", methods) == ["~ sex + time", "~ time + sex + plex"]
    assert mentions(sentences(methods), "20 permutations", "time labels", "strata")


@pytest.mark.settings("assays.transform", "assays.normalize")
def test_each_scale_gives_the_same_effects_in_its_own_unit():
    odds = 2 ** ((LOGS - 23) / 2)
    expected = slopes(LOGS[:100], MALE, 6 * COURSE)
    for protein, factor, unit in [
        ({"normalize": "none"}, 1, "log2 fold change"),
        ({"values": LOGS, "normalize": "none"}, 1, "log fold change"),
        ({"values": (LOGS / 4).fillna(0), "normalize": "none"}, 0.25, "log fold change"),
        ({"values": 2**LOGS / 2**24, "transform": "log2", "normalize": "none"}, 1, "log2 fold"),
        ({"values": odds / (1 + odds)}, 0.5, "M-value change"),
        ({"values": 100 * odds / (1 + odds), "transform": "logit"}, 0.5, "M-value change"),
        ({"values": 100 * LOGS, "transform": "none", "normalize": "none"}, 100, "change in value"),
    ]:
        study = ssa.run(settings(protein, design="~ sex + day", shuffles=0))
        assert_allclose(rows_of(study)["effect"][:100], factor * expected, atol=1e-7)
        assert rows_of(study)["values"].tolist() == LOGS.count(axis=1).tolist()
        assert study.summary.at[0, "protein_unit"].startswith(unit)

    loaded = {"values": INTENSITIES * 2 ** (3 * COURSE)}  # eight times as much of the late samples
    study = ssa.run(settings(loaded, design="~ sex + day", shuffles=0))
    assert rows_of(study)["effect"][80:].median() == pytest.approx(0, abs=0.02)


@pytest.mark.settings("assays.features")
def test_a_gene_s_rows_are_combined_by_simes_and_the_best_is_named(usual):
    rows, genes = rows_of(usual), usual.genes().set_index("gene_id")
    for gene, isoforms in list(rows.groupby("genes"))[:20]:
        p = isoforms["p_value"].sort_values()
        simes = min(len(p) * p / np.arange(1, len(p) + 1))
        assert genes.at[gene, "protein_statistic"] == pytest.approx(-np.log10(simes), rel=1e-6)
        assert genes.at[gene, "protein_features"] == len(p)
        assert genes.at[gene, "protein_best_feature"] == p.index[0]
    assert "peak" not in " ".join([*genes.columns, repr(usual), methods_of(usual)])


def test_without_features_a_few_such_genes_are_combined_alike(usual):
    named = INTENSITIES.assign(symbol=MAP["symbol"].to_numpy())
    genes = ssa.run(settings({"values": named, "features": None})).genes().set_index("symbol")
    expected = usual.genes().set_index("gene_id").loc[GENES[:10]]
    best = genes.get("protein_id", genes["gene_id"])
    assert best[GENES[:10]].tolist() == expected["protein_best_feature"].tolist()
    assert set(genes["gene_id"]) <= set(MAP["accession"])


def test_rows_with_one_name_are_dropped_with_one_warning_for_all_groups():
    named = INTENSITIES.copy()
    named.loc[MAP["accession"].iloc[-1], SHEET["sample"][MALE]] = 0
    protein = {"values": named.set_axis(pd.Index(MAP["symbol"])), "features": None}
    study = ssa.run(settings(protein, design="~ time", group_by=["sex"], shuffles=0))
    (warning,) = [text for text in study.warnings if "share a gene's name" in text]
    assert re.search(r"give `features`.* those of female", warning)
    assert set(GENES[:10]).isdisjoint(study.genes("female")["symbol"])


def test_without_features_rows_of_several_genes_get_a_warning():
    named = INTENSITIES[:300].assign(Genes=["Simg000;Simg001", *GENES[1:]])
    study = ssa.run(settings({"values": named, "features": None}, shuffles=0))
    assert re.search(
        r"1 rows name several genes \(Simg000;Simg001\).*`features`", str(study.warnings)
    )


def test_counts_and_finished_tables_take_features_too(command, usual):
    humans = pd.DataFrame({"Gene name": GENES, "Human gene name": [g.upper() for g in GENES]})
    humans.loc[1, "Human gene name"] = "SIMG000"
    p_values = rows_of(usual)[["p_value"]].rename_axis("accession")
    proteins = MAP.assign(symbol=MAP["symbol"].str.upper())
    given = settings(rna={"features": humans}, samples=SHEET.assign(assay="rna"))
    given["assays"]["protein"] = {"kind": "table", "file": p_values, "features": proteins}
    genes = ssa.run(given).genes().set_index("gene_id")
    assert genes.loc["SIMG000", ["rna_features", "protein_features"]].tolist() == [2, 2]
    assert genes.loc["SIMG020", ["rna_best_feature", "discovered"]].tolist() == ["Simg020", True]

    p_values.to_csv("protein.csv"), MAP.to_csv("map.csv", index=False)
    pd.DataFrame({"gene": GENES, "pvalue": np.linspace(1e-4, 1, 300)}).to_csv("rna.csv")
    table = command("discover", "rna.csv", "protein.csv", "--features", "", "--features", "map.csv")
    statistics = table.set_index("gene_id")["protein_statistic"].rename(str.upper)
    assert_allclose(statistics[genes.index], genes["protein_statistic"], rtol=1e-6)


def test_peaks_take_a_design():
    genes = pd.DataFrame({"gene_id": peak_study.GENES, "chr": "chr1", "start": peak_study.STARTS})
    sheet = pd.DataFrame(peak_study.CONDITIONS.items(), columns=["sample", "dose"])
    study = ssa.run(
        settings(
            samples=pd.concat([sheet.assign(assay=name) for name in ("rna", "atac")]),
            design="~ dose",
            baseline={"dose": "none"},
            reference={"annotation": genes.assign(end=genes["start"] + 5000)},
            assays={
                "rna": {"kind": "expression", "counts": peak_study.RNA},
                "atac": {"kind": "peaks", "counts": peak_study.ATAC, "window": 1000},
            },
        )
    )
    assert set(peak_study.GENES[:30]) <= found(study)
    best = study.genes().set_index("gene_id").at["SIMG020", "atac_best_peak"]
    assert best == "chr1:2103001-2103200"


def test_the_expression_command_takes_a_design_and_values(command):
    SHEET.to_csv("samples.csv"), RNA.to_csv("rna.csv"), INTENSITIES.to_csv("protein.csv")
    design = ["--samples", "samples.csv", "--design", "~ time + sex", "--test", "time"]
    design += ["--baseline", "time=rest"]
    counts = command("expression", "rna.csv", *design)
    assert counts.columns.tolist()[:2] == ["gene_id", "LR"]
    assert counts["at_late"][:30].mean() == pytest.approx(1.5, abs=0.2)
    assert_allclose(counts["p_value"], chi2.sf(counts["LR"], 2), rtol=1e-5)
    values = command("expression", "protein.csv", *design, "--kind=continuous", "--normalize=none")
    assert_allclose(
        values["at_late"][:100],
        slopes(LOGS[:100], MALE, SHEET["time"] == "mid", COURSE == 1),
        atol=1e-6,
    )
    refusal = command("expression", "rna.csv", *design, "--covariate", "plex", status=2)
    assert mentions(refusal, "--covariate", "--design")


def test_cpgs_with_places_are_linked_as_peaks_are():
    starts = 100_000 * np.arange(1, 301)
    genes = pd.DataFrame({"gene_id": GENES, "chr": "chr1", "start": starts, "end": starts + 9000})
    names = [f"cg{k:08}" for k in range(310)]
    places = pd.DataFrame({"IlmnID": names, "CHR": "1", "MAPINFO": np.r_[starts, starts[:10]] - 40})
    betas = (1 / (1 + 2 ** (23 - LOGS))).set_axis(names).rename_axis("IlmnID")
    window = {"window": 50, "anchor": "tss"}
    reference = {"annotation": genes.assign(strand="+")}
    for sites in [
        {"values": betas, "features": places},
        {"values": places.join(betas, on="IlmnID"), "features": None},
        {"values": places.join(betas, on="IlmnID").drop(columns="IlmnID"), "features": None},
    ]:
        if "IlmnID" not in sites["values"].reset_index():
            sites["values"]["MAPINFO"] += np.arange(310) // 300
        study = ssa.run(settings(sites | window, reference=reference, shuffles=0))
        table = study.genes().set_index("gene_id").loc[GENES[5:15]]
        assert table["protein_features"].tolist() == [2] * 5 + [1] * 5
        assert set(table["protein_distance"]) == {40}
    with pytest.raises(ssa.InputError, match=r"no site is within 0\.01 kb"):
        ssa.run(settings(sites | window | {"window": 10}, reference=reference))
    with pytest.raises(ssa.InputError, match=r"sites have places.*`reference.annotation`"):
        ssa.run(settings(sites))


def test_rows_that_one_condition_lacks_are_listed(usual):
    rows = rows_of(usual)
    assert rows.query("seen_only_in != ''")["seen_only_in"].to_dict() == {"Q92990": "late"}
    assert rows["values"].tolist() == LOGS.count(axis=1).tolist()
    trend = ssa.run(settings(shuffles=0, design="~ sex + day", baseline={}))
    assert mentions(trend.warnings, "1 protein", "one condition only")
    assert mentions(str(findings_of(trend).notes), "protein: 1 of 310", "can't be tested")


@pytest.mark.parametrize("design", ["~ sex + time", dict.fromkeys(["rna", "protein"], "~sex+time")])
def test_analyse_gives_what_run_gives(design):
    genes = ssa.analyse(
        {"rna": AnnData(RNA.T), "protein": INTENSITIES.T},
        SHEET,
        kinds={"protein": "continuous"},
        features={"protein": MAP},
        design=design,
        test="time",
        baseline={"time": "rest"},
        **{key: settings()[key] for key in ("alpha", "bound", "shuffles")},
    )
    expected = ssa.run(settings({"values": AnnData(INTENSITIES.T)})).genes()
    assert_frame_equal(genes, expected, rtol=1e-6)


def test_the_workflow_writes_what_python_does_and_follows_the_features(tmp_path, usual):
    config = write_config(tmp_path, **on_disk(tmp_path, settings()))
    results = "results/study/groups/all"
    run(config, f"{results}/genes.tsv")
    assert read_tsv(tmp_path / results / "genes.tsv")["q_value"].equals(usual.genes()["q_value"])
    rows = read_tsv(tmp_path / results / "features/protein.tsv")
    assert rows["feature"].tolist() == LOGS.index.tolist()
    assert not planned(config, f"{results}/genes.tsv")
    MAP[1:].to_csv(tmp_path / "features.tsv", sep="\t", index=False)
    assert planned(config, f"{results}/genes.tsv")


def changed(**columns):
    return {"samples": settings()["samples"].assign(**columns)}


@pytest.mark.parametrize(
    ("study", "parts"),
    [
        ({"design": "~ sexx + time"}, ["samples", "no column 'sexx'", "'sex'"]),
        ({"test": "tme"}, ["`test: tme`", "'time'"]),
        ({"test": "sex:time"}, ["`test: sex:time`", "sex * time"]),
        ({"baseline": {"time": "Resting"}}, ["samples", "baseline", "'Resting'", "'rest'"]),
        ({"baseline": {"tme": "rest"}}, ["samples", "no column 'tme'"]),
        ({"design": "~ day + time"}, ["assay rna", "time and day", "confounded", "`design`"]),
        ({"design": "~ sex * plex * time"}, ["assay rna", "degrees of freedom", "adjust for less"]),
        ({"design": "~ sex * time", "test": "time"}, ["`test: time`", "sex:time", "`group_by`"]),
        ({"design": "~ time", "group_by": ["time"]}, ["group rest", "only 'rest'", "another term"]),
        ({"treated": "late"}, ["`treated`", "`design`", "Remove"]),
        ({"control": "rest"}, ["`control`", "`design`", "`baseline`"]),
        ({"rna": {"covariates": ["sex"]}}, ["`assays.rna.covariates`", "`design`", "formula"]),
        ({"rna": {"design": "~ sex"}}, ["`assays.rna.design`", "`test: time`"]),
        ({"rna": {"kind": "windows", "statistic": "log_ratio"}}, ["assay rna", "`statistic: z`"]),
        ({"direction": "same"}, ["time", "no sign", "`direction: same`"]),
        ({"design": "~ time + print('ran')"}, ["`design`", "'print('ran')'", "factor(x)"]),
        ({"design": "~ log(day)"}, ["assay rna", "day is 0", "log(day + 1)"]),
        ({"design": "~ time + plex"}, ["last term, plex", "`test`"]),
        ({"design": ""}, ["`baseline`", "`design`"]),
        (changed(sex=["NA", *["male"] * 35]), ["samples: line 1", "sex is NA"]),
        ({"design": "~ day"} | changed(day=["6d", *range(35)]), ["samples", "'6d'", "factor(day)"]),
    ],
)
def test_a_design_that_can_t_work_is_refused_before_any_table_is_read(study, parts):
    config = settings(**study)
    config["assays"]["rna"]["counts"] = -RNA  # which would be refused, if it were read
    with pytest.raises(ssa.InputError, match=naming(*parts)):
        ssa.run(config)
