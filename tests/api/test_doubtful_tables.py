"""Tables that would give a wrong list, from each entrance that takes them. All are simulated."""

import io
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.cli import main
from ssa.errors import InputError
from tests.messages import naming

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GENES = pd.Index([f"Sim{k}x" for k in range(600)], name="gene_id")
TRUE = set(GENES[:60])
SAMPLES = [f"{side}{k}" for side in ("treated", "control") for k in range(4)]
SHEET = pd.DataFrame({"sample": SAMPLES, "condition": [name[:-1] for name in SAMPLES]})


def results(seed, responding=slice(60)):
    z = np.random.default_rng(seed).normal(size=len(GENES))
    z[responding] += np.tile([7, -7], 30)
    p = np.random.default_rng(seed).random(len(GENES))
    p[responding] *= 1e-8
    return pd.DataFrame({"logFC": z, "pvalue": p}, GENES)


def levels(seed, median, spread=1.5, rows=GENES):
    rng = np.random.default_rng(seed)
    logs = rng.normal(0, spread, (len(rows), 1)) + rng.normal(0, 0.15, (len(rows), 8))
    logs[:60, :4] += np.tile([1.5, -1.5], 30)[:, None]
    return pd.DataFrame(median * np.exp(logs), rows, SAMPLES)


def counts(seed, median=100, spread=1.5, rows=GENES):
    means = levels(seed, median, spread, rows)
    return pd.DataFrame(np.random.default_rng(seed).poisson(means), rows, SAMPLES)


class Entrance:
    """Runs assay `a`, with any settings, beside a finished table `b`. It gives the genes."""

    def __init__(self, name, capsys):
        self.name, self._capsys = name, capsys
        self.source = "assay a" if name == "analyse" else "a.csv"

    def __call__(self, table, other=None, *, accept=(), annotation=None, **settings):
        other = results(2) if other is None else other
        file = table if isinstance(table, str) else "a.csv"
        if not isinstance(table, str):
            table.to_csv(file)
        other.to_csv("b.csv")
        has_samples = self.name == "expression" or settings.get("kind", "table") in (
            "expression",
            "continuous",
        )
        if self.name == "analyse":
            kinds = {"a": settings.pop("kind", "table")}
            features = {"a": settings.pop("features")} if "features" in settings else None
            assert not settings
            sheet, tables = SHEET if has_samples else None, {"a": table, "b": other}
            return ssa.analyse(
                tables, sheet, kinds=kinds, features=features, annotation=annotation, accept=accept
            )
        if self.name == "run":
            key = {"expression": "counts", "continuous": "values"}.get(settings.get("kind"), "file")
            a, b = {"kind": "table", key: file} | settings, {"kind": "table", "file": "b.csv"}
            config = {"assays": {"a": a, "b": b}, "accept": list(accept)}
            config |= {"samples": SHEET.assign(assay="a")} if has_samples else {}
            config |= {"reference": {"annotation": annotation}} if annotation else {}
            return ssa.run(config).genes()
        words = ["discover", file, "b.csv"]
        if self.name == "expression":
            SHEET.to_csv("samples.csv", index=False)
            words = ["expression", file, "--samples", "samples.csv"]
            words += ["--treated", "treated", "--control", "control"]
        else:
            settings.pop("kind", None)
        for key, value in settings.items():
            words += [f"--{key.replace('_', '-')}", str(value)]
            if self.name == "discover" and key != "window":
                words += [words[-2], "auto" if key == "scale" else ""]
        words += [f"--accept={name}" for name in accept]
        status = main(words + (["--genes", annotation] if annotation else []))
        out, said = self._capsys.readouterr()
        if status:
            raise InputError(said)
        return pd.read_csv(io.StringIO(out), sep="\t")

    def stops(self, table, other=None, *, saying, name, way=None, **settings):
        """It stops, and goes on by the `way` that it offers, or else by accepting the `name`."""
        with pytest.raises(InputError) as refusal:
            self(table, other, **settings)
        problem, _, offer = str(refusal.value).partition("If it is as you mean it")
        assert (table if isinstance(table, str) else self.source) in problem
        assert saying in problem
        if way and self.name != "analyse":
            assert all(key in offer.replace("-", "_") for key in way)
            return self(table, other, **settings, **way)
        assert name in offer
        return self(table, other, accept=[name], **settings)


def entrances(*names):
    return pytest.mark.parametrize("entrance", names, indirect=True)


finished = entrances("run", "analyse", "discover")
SAMPLED = ("run", "analyse", "expression")
sampled = entrances(*SAMPLED)


def sampled_in_turn(argument, cases):
    """Gives each of the named cases to the next entrance that takes samples."""
    pairs = list(zip(cases.values(), itertools.cycle(SAMPLED)))
    return pytest.mark.parametrize((argument, "entrance"), pairs, indirect=["entrance"], ids=cases)


@pytest.fixture
def entrance(request, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Entrance(request.param, capsys)


def found(genes):
    if "discovered" in genes:
        return set(genes["gene_id"][genes["discovered"]])
    return set(genes["gene_id"][genes["p_value"] < 1e-3])


def is_right(genes):
    return len(found(genes) ^ TRUE) <= 8


@finished
def test_row_numbers(entrance):
    numbers = pd.Index(list(map(str, range(1, 601))))
    a, b = results(1).set_axis(numbers), results(2).set_axis(numbers.rename("gene_id"))
    saying = "column 1 seems to hold row numbers"
    assert (
        len(entrance.stops(a, b, saying=saying, name="gene_names", way={"gene_column": 1})) == 600
    )
    assert len(entrance(a.rename_axis("gene_id"), b)) == 600


@entrances("expression")
def test_row_numbers_do_not_become_gene_ids(entrance):
    table = counts(1).reset_index(drop=True)
    entrance.stops(table, saying="row numbers", name="gene_names", way={"gene_column": 1})


@finished
def test_the_labels_of_two_runs(entrance):
    labels = pd.Index([f"XLOC_{k:06}" for k in range(600)], name="gene_id")
    a, b = results(1).set_axis(labels), results(2).set_axis(labels)
    way = {"gene_column": "gene_id"}
    assert len(entrance.stops(a, b, saying="XLOC_000000", name="gene_names", way=way)) == 600


@finished
def test_a_guessed_gene_column(entrance):
    table = results(1).assign(best_hit=GENES).set_axis(GENES.str.replace("Sim", "contig"))
    way = {"gene_column": "best_hit"}
    genes = entrance.stops(table, saying="column 'best_hit'", name="gene_names", way=way)
    assert genes["discovered"].sum() >= 60


@finished
def test_the_p_values_of_another_comparison(entrance):
    table = results(1).assign(KO_pvalue=results(3, slice(60, 120))["pvalue"])
    way = {"column": "pvalue"}
    assert is_right(entrance.stops(table, saying="(KO_pvalue)", name="columns", way=way))
    assert is_right(entrance(table.assign(KO_pvalue=table["pvalue"] ** 0.9)))


@finished
def test_comparisons_one_under_another(entrance):
    parts = [results(1).assign(contrast="early"), results(3).assign(contrast="late")]
    table = pd.concat(parts).rename(index="probe_{}".format).rename_axis("probe")
    pd.DataFrame({"probe": table.index[:600], "symbol": GENES}).to_csv("map.csv", index=False)
    entrance.stops(table, saying="'contrast' (early, late)", name="columns", features="map.csv")


@finished
def test_a_column_between_0_and_1(entrance):
    table = results(1).rename(columns={"pvalue": "evidence"})[["evidence"]]
    way = {"scale": "larger"}
    genes = entrance.stops(1 - table, saying="'evidence' lies between", name="columns", way=way)
    assert set(genes.nsmallest(60, "a_rank")["gene_id"]) == TRUE


@entrances("run", "discover")
def test_a_search_engines_confidence(entrance):
    table = results(1).rename(columns={"pvalue": "PG.Qvalue"})
    entrance.stops(table, saying="search engine", name="columns", column="PG.Qvalue")


@finished
@pytest.mark.parametrize("cutoff", ["pvalue < 0.1", "abs(logFC) > 0.8"])
def test_selected_genes(entrance, cutoff):
    entrance.stops(results(1).query(cutoff), saying="Give the whole table", name="selected_genes")


def save_book(**sheets):
    with pd.ExcelWriter("a.xlsx", engine="openpyxl") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name)
            book.sheets[name].sheet_state = "hidden" if name == "hidden" else "visible"
    return "a.xlsx"


LEGEND = pd.DataFrame({"meaning": ["The change", "Its test"]}, pd.Index(["logFC", "pvalue"]))


@entrances("run", "discover")
def test_worksheets_of_results(entrance):
    wanted, other = results(1), results(3, slice(60, 120)).add_prefix("KO_")
    book = save_book(first=wanted, second=other)
    assert is_right(entrance.stops(book, saying="but 'second' could", name="worksheet"))
    assert is_right(entrance(save_book(second=wanted, hidden=other)))
    selected = wanted.query("pvalue < 0.05")
    genes = entrance(save_book(legend=LEGEND, counts=counts(1), top=selected, whole=wanted))
    assert len(genes) == 600
    assert is_right(genes)


@pytest.mark.parametrize(
    ("entrance", "kind"),
    [("run", "continuous"), ("expression", "expression")],
    indirect=["entrance"],
)
def test_worksheets_of_samples(entrance, kind):
    table = counts(1) if kind == "expression" else levels(1, 65_000)
    book = save_book(raw=table, scaled=table * 2)
    assert is_right(entrance.stops(book, saying="'scaled'", name="worksheet", kind=kind))
    book = save_book(samples=SHEET.set_index("sample"), results=results(1), raw=table)
    assert is_right(entrance(book, kind=kind))


@entrances("run", "analyse", "discover")
def test_worksheets_of_an_annotation_must_be_hidden(entrance):
    """`accept` doesn't reach the step that reads one."""
    genes = pd.DataFrame({"symbol": GENES.str.upper()}, GENES)
    with pytest.raises(InputError, match=naming("a.xlsx", "'old'", "'new'", "hide")) as refusal:
        entrance(results(1), annotation=save_book(old=genes, new=genes + "b"))
    assert "accept" not in str(refusal.value).partition("a.xlsx")[2]
    assert is_right(entrance(results(1), annotation=save_book(legend=LEGEND, new=genes)))


@entrances("run")
def test_a_count_file_that_was_cut_short(entrance):
    table = counts(1)
    for name in SAMPLES:
        table[name].to_csv(f"{name}.txt", sep="\t", header=False)
    sheet = SHEET.assign(assay="a", file=SHEET["sample"] + ".txt")
    assays = {"a": {"kind": "expression"}, "b": {"kind": "table", "file": results(2)}}
    config, file = {"samples": sheet, "assays": assays}, Path("control1.txt")
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(lines[:597]))
    with pytest.raises(InputError, match=r"control1.txt ends at Sim596x.*\[missing_genes\]"):
        ssa.run(config)
    assert is_right(ssa.run(config | {"accept": ["missing_genes"]}).genes())
    file.write_text("".join(lines[:100] + lines[200:]))
    with pytest.raises(InputError, match=r"control1.txt lacks \d+ genes.*Sim10\dx"):
        ssa.run(config)
    file.write_text("".join(lines[:100] + lines[103:]))
    assert is_right(ssa.run(config).genes())


def with_gaps(table, written):
    return table.mask(np.random.default_rng(0).random(table.shape) < 0.05, written)


@sampled_in_turn(
    "table",
    {
        "rounded": levels(1, 65_000).round(),
        "few": levels(1, 65_000)[:200],
        "with zeros": with_gaps(levels(1, 65_000).round()[:200], 0),
        "with a floor": with_gaps(levels(1, 8_000).round(), 1),
    },
)
def test_intensities_given_as_counts(entrance, table):
    entrance.stops(table, saying="look like intensities", name="units", kind="expression")


@sampled_in_turn(
    "table",
    {
        "panel": counts(1, 65_000)[:200],
        "deep": counts(1, 65_000, spread=4),
        "deep and filtered": counts(1, 10_000),
        "estimated": counts(1, 20) * np.random.default_rng(0).uniform(0.8, 1, (600, 8)),
    },
)
def test_unusual_counts_pass(entrance, table):
    assert len(entrance(table, kind="expression")) > len(table) / 2


@sampled_in_turn(
    "table",
    {
        "rounded TPMs": (1e6 * counts(1) / counts(1).sum()).round(),
        "FPKMs": counts(1, 300) / 40,
        "rounded FPKMs": (counts(1) / 20).round(),
    },
)
def test_normalised_values_given_as_counts(entrance, table):
    entrance.stops(table, saying="look like TPMs", name="units", kind="expression")


@sampled
def test_counts_given_as_continuous(entrance):
    way = {"transform": "log2"}
    entrance.stops(counts(1), saying="like read counts", name="units", way=way, kind="continuous")


@sampled_in_turn(
    "floored",
    {
        "rounded": (levels(1, 65_000).round(), 1),
        "unrounded": (levels(1, 65_000), 0.001),
        "logged": (np.log2(levels(1, 65_000)), -10),
    },
)
def test_a_floor_is_missing(entrance, floored):
    values, floor = floored
    expected = entrance(with_gaps(values, np.nan), kind="continuous")
    table = with_gaps(values, floor)
    pd.testing.assert_frame_equal(entrance(table, kind="continuous"), expected)
    assert len(found(entrance(table, kind="continuous", accept=["floor"]))) < len(found(expected))


@entrances("expression")
@pytest.mark.parametrize("pseudocount", [1, 0.001])
def test_the_zeros_of_logged_counts_are_values(entrance, pseudocount):
    table = counts(1, 300, spread=0.5)
    table.iloc[:60, 4:] = 0
    assert found(entrance(np.log2(table + pseudocount), kind="continuous")) >= TRUE


@pytest.fixture
def peaks(entrance):
    """Three peaks lie around each gene, one of them on its start site."""
    rng = np.random.default_rng(0)
    starts = 100_000 + 20_011 * np.arange(600) + rng.integers(0, 15_000, 600)
    genes = {"chr": "chr1", "start": starts, "end": starts + 3000, "strand": "+"}
    pd.DataFrame(genes, GENES).to_csv("genes.csv")
    places = np.r_[starts, starts + 1500, starts + 2500]
    tests = pd.concat([results(seed) for seed in (1, 3, 4)], ignore_index=True)

    def moved(shift):
        names = [f"chr1:{start + shift}-{start + shift + 400}" for start in places]
        return tests.set_axis(pd.Index(names, name="peak"))

    return moved


@finished
def test_peaks_of_another_build(entrance, peaks):
    settings = {"kind": "peaks", "annotation": "genes.csv"}
    assert len(entrance(peaks(0), **settings)) == 600
    assert len(entrance(peaks(0)[600:], **settings)) == 600  # a mark that avoids promoters
    entrance.stops(peaks(70_000), saying="in genes.csv", name="genome_build", **settings)


@entrances("discover")
def test_genes_with_unknown_names_are_not_taken_for_peaks(entrance, peaks):
    table = pd.read_csv("genes.csv", index_col=0).join(results(1)).rename(index="old_{}".format)
    way = {"window": 100_000}
    entrance.stops(table, saying="old_Sim0x", name="gene_names", way=way, annotation="genes.csv")


@finished
def test_two_sets_of_places(entrance, peaks):
    genes = pd.read_csv("genes.csv")[["chr", "start", "end"]]
    table = genes.join(peaks(50_000)[:600].rename_axis("hit").reset_index()).set_index("chr")
    with pytest.raises(
        InputError, match=r"others in hit.*remove columns 1, 2, 3. If not, remove 4"
    ):
        entrance(table, kind="peaks", annotation="genes.csv")
