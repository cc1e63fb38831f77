"""Break the code that joins the steps, one place at a time, and check that `make test` would fail.

It works in a copy with no public data. To save time, it runs only the tests named beside each edit.
Give words of some edits' names to try only those.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ASSAYS, STUDY, ARCHIVES, PEAKS = (
    f"tests/wiring/test_{name}_settings.py" for name in ("assay", "study", "archive", "peak")
)
DESIGNS = "tests/wiring/test_design_settings.py"
STEADY = "tests/wiring/test_steady_genes.py"
JOINT = "tests/wiring/test_joint_settings.py"
SETS = "tests/wiring/test_gene_sets.py"
DEFAULTS = "tests/wiring/test_defaults.py"
CELLS = "tests/cells/test_sums.py"
POOLING = "tests/wiring/test_pooling.py"
COUNT_MODEL = "ssa/models/negative_binomial/count_model.py"

# The file, its text, what takes its place, and the tests.
EDITS = {
    "correlated nulls: decoys left as drawn": (
        "ssa/methods/joint.py", "if correlations is not None:", "if False:",
        "tests/nulls/test_correlated.py"),
    "correlated nulls: p-values taken as independent": (
        "ssa/methods/calibrated.py", "V += np.maximum(by_chance", "V += 0 * np.maximum(by_chance",
        "tests/nulls/test_correlated.py"),
    "R: a matrix read by rows": (
        "ssa/tables/r_objects.py", 'value.numbers().reshape(value.shape, order="F")',
        "value.numbers().reshape(value.shape)", "tests/tables/test_r_objects.py"),
    "R: a factor's levels sorted": (
        "ssa/tables/r_values.py", "labels, pd.Index(levels).dropna().unique()", "labels",
        "tests/tables/test_r_objects.py"),
    "gwas: neighbours counted apart": (
        "ssa/analysis/gene_rows.py", "is_gwas = assay.evidence.is_gwas", "is_gwas = False",
        "tests/wiring/test_gwas.py"),
    "gwas: gene sets tested by genes": (
        "ssa/report/gene_sets.py", "if result.has_linkage:", "if False:",
        "tests/wiring/test_gwas.py"),
    "stops: ignore_columns ignored": (
        "ssa/study/study.py", "spare_columns(samples, self.plan.ignore_columns)",
        "spare_columns(samples, [])", "tests/checks/test_sheet_faults.py"),
    "stops: a lopsided response left tilted": (
        "ssa/study/study.py", "recentres=not method.procedure.peer_reviewed", "recentres=False",
        "tests/checks/test_table_faults.py"),
    "donors: their samples taken for replicates": (
        "ssa/models/formula_design.py", "if not self.random:", "if True:",
        "tests/models/test_subjects.py"),
    "default: a failed list is given": (
        "ssa/analysis/combine.py", "decision = decision.withdrawn()", "pass", DEFAULTS),
    "default: ranks get no margin": (
        "ssa/methods/procedures.py", "if self.has_margin else", "if False else", DEFAULTS),
    "default: clusters ignored": (
        "ssa/models/decoys/decoy_model.py", "= clusters_in(coordinates, design)", "= None",
        DEFAULTS),
    "default: shuffles not widened": (
        "ssa/analysis/score.py", "null_inflation(noise, clusters)) > 1", "1) > 1", DEFAULTS),
    "default: a view counts against the counts' sign": (
        "ssa/models/decoys/views.py", "others) > 0", "others) != 0", "tests/models/test_decoys.py"),
    "up and down lists swapped": (
        "ssa/analysis/gene_lists.py", "[1.0, -1.0]", "[-1.0, 1.0]", SETS),
    "sets tested without their loci": (
        "ssa/report/gene_sets.py", "if result.loci is not None:", "if False:", SETS),
    "treated and control swapped": (
        "ssa/plan/assay.py", "self.treated[0], self.control,", "self.control, self.treated[0],",
        ASSAYS),
    "covariates dropped": (
        COUNT_MODEL, "            design.covariates,\n", "            None,\n", ASSAYS),
    "library sizes dropped": (COUNT_MODEL, "=measurements.library_sizes", "=None", ASSAYS),
    "anchor ignored": ("workflow/rules/count.smk", '"anchor", ', "", ASSAYS),
    "min_mapq ignored": (
        "ssa/steps/count.py", "(annotation), **settings",
        "(annotation), **settings | {'min_mapq': 10}", ASSAYS),
    "shuffles matched to the wrong genes": (
        "ssa/analysis/twins.py", ".of(joined.rows[name])", ".of(np.sort(joined.rows[name]))",
        STUDY),
    "the prior taken from a shuffle": (
        "ssa/models/negative_binomial/moderated.py", "if not k:", "if True:",
        "tests/models/negative_binomial/test_moderated.py"),
    "shared specimens shuffled apart": (
        "ssa/nulls/permutations.py", "in sharing(able):", "in ([n] for n in able):",
        "tests/nulls/test_permutations.py"),
    "covariates dropped from the shuffles": (
        COUNT_MODEL, "labellings, design.covariates,", "labellings, design.covariates[:, :0],",
        "tests/api/test_analyse.py"),
    "at_least ignored by the joint bound": (
        "ssa/methods/procedures.py", "method.needed(len(evidence))", "len(evidence)", JOINT),
    "an assay's own hidden_factors ignored": (
        "ssa/plan/checking.py", "if getattr(assay, key) in",
        "if key == 'hidden_factors' or getattr(assay, key) in", JOINT),
    "shared specimens given other decoys": (
        "ssa/nulls/decoys.py", "in sharing(assays):", "in ([n] for n in assays):",
        "tests/models/test_decoys.py"),
    "the null's width ignored": (
        "ssa/models/decoys/decoy_model.py", "f * leading_decoys.width.used**2", "f",
        "tests/models/test_decoys.py"),
    "direction ignored by the calibrated bound": (
        "ssa/methods/procedures.py", "method.alpha, method.direction, corr",
        "method.alpha, \"any\", corr", STUDY),
    "direction ignored in expected_false": (
        "ssa/checks/shuffle_check.py", "passing, method.direction)", 'passing, "any")',
        "tests/checks/test_shuffle_check.py"),
    "direction ignored in expected_false's counts": (
        "ssa/methods/calibrated.py", "shares, thresholds, direction)", 'shares, thresholds, "any")',
        "tests/checks/test_shuffle_check.py"),
    "adjusted p-values of finished peaks taken as raw": (
        "ssa/study/loading.py", "replace(results, names=names), peaks",
        'replace(results, names=names, p_values="raw"), peaks', "tests/analysis"),
    "scaled_ratio ignored": (
        "ssa/plan/assay.py", '"median", scaled)', '"median")', ASSAYS),
    "a constant in radjust": (
        "ssa/simulation/comparators.py", "(1 + (sel", "(2 + (sel",
        "tests/simulation/test_comparators.py"),
    "an assay's own conditions ignored": (
        "ssa/plan/checking.py", "if getattr(assay, key) in",
        "if key != 'hidden_factors' or getattr(assay, key) in", ASSAYS),
    "numeric covariates dropped": (
        "ssa/plan/assay.py", "self.covariates, self.numeric_covariates", "self.covariates", ASSAYS),
    "strandedness ignored": (
        "ssa/study/loading.py", "=context.assay.strandedness", '="infer"', ASSAYS),
    "library records reversed": (
        "ssa/steps/analyse.py", "counts, libraries, strict", "counts, libraries[::-1], strict",
        ASSAYS),
    "samples given each other's tables": (
        "workflow/rules/common.smk", "in planner.counted(w)\n", "in planner.counted(w)[::-1]\n",
        ASSAYS),
    "effect_column ignored": (
        "ssa/study/loading.py", "assay.scale, assay.effect_column)", "assay.scale)", ASSAYS),
    "transcripts not added up": (
        "ssa/study/loading.py", "annotation=context.annotation", "annotation=None",
        "tests/cli/test_cases.py"),
    "a table's scale ignored": (
        "ssa/study/loading.py", "column, assay.scale,", 'column, "auto",', ASSAYS),
    "assays given each other's tables": (
        "ssa/in_memory.py", "direct = {name: scored(name, set())",
        "direct = {name: scored(max(plan.assays), set())", STUDY),
    "the peaks' anchor ignored": (
        "ssa/study/loading.py", "self.assay.anchor", '"body"', PEAKS),
    "the best peak in place of Simes": (
        "ssa/methods/simes.py", " - self._penalties", "", PEAKS),
    "shuffled peaks given the real signs": (
        "ssa/analysis/features.py", "spread(test.scores, tested)[best]",
        "self._features.effects[best]", PEAKS),
    "every contrast given the first condition": (
        "ssa/plan/assay.py", "[self.treated[contrast]]", "[self.treated[0]]",
        "tests/wiring/test_contrasts.py"),
    "a gene shown with another's counts": (
        "ssa/analysis/result.py", "self.rows[assay][:most]", "np.sort(self.rows[assay][:most])",
        "tests/report/test_drawn_values.py"),
    "a natural log shown as log2": (
        "ssa/models/log_ratio.py", "math.log2(math.e)", "1.0", "tests/report/test_drawn_values.py"),
    "the baseline ignored": (
        "ssa/models/sheet_columns.py", "self.named_baseline or ", "", DESIGNS),
    "an assay's own design ignored": (
        "ssa/plan/formulas.py", "if assay.design:", "if False:", DESIGNS),
    "a formula's strata ignored": (
        "ssa/models/formula_design.py", "fixed.append(column.cells)", "pass",
        "tests/models/test_formula.py"),
    "an interaction shuffled": (
        "ssa/nulls/permutations.py", 'design.shape != "interaction"', "True", DESIGNS),
    "an assay's side files not opened": (
        "ssa/in_memory.py", "known_genes, **side_files)", "known_genes)", DESIGNS),
    "the transform ignored": (
        "ssa/study/loading.py", "values, assay.transform,", 'values, "auto",', DESIGNS),
    "shuffled values given the real labels": (
        "ssa/models/linear/linear_model.py", "[shuffle.tested_columns for",
        "[design.tested_columns for", DESIGNS),
    "steady genes ignored by the count model": (
        COUNT_MODEL, "steady=measurements.steady", "steady=None", STEADY),
    "steady genes ignored by a ratio": (
        "ssa/models/log_ratio.py", "(float), measurements.steady", "(float), None", STEADY),
    "doubts kept from the verdict": (
        "ssa/analysis/combine.py", "shuffling).with_doubts(doubts)", "shuffling)",
        "tests/checks/test_samples.py"),
    "rho ignored": ("ssa/methods/procedures.py", "rho=method.rho,", "", STUDY),
    "looseness reversed": (
        "ssa/plan/plan.py", "looseness=factors ", "looseness=factors[::-1] ", STUDY),
    "the seed ignored": (
        "ssa/plan/plan.py", "Shuffling(self.shuffles, self.seed)", "Shuffling(self.shuffles, 1)",
        STUDY),
    "published genes set against the first group": (
        "ssa/steps/report.py", "scores[study.analysed.index(group)]", "scores[0]", STUDY),
    "groups given each other's tables": (
        "ssa/steps/report.py", "analysed, results, strict", "analysed, results[::-1], strict",
        STUDY),
    "the annotation ignored from Python": (
        "ssa/api.py", '{"annotation": annotation}', "{}", "tests/wiring/test_entrances.py"),
    "a changed method reruns nothing": (
        "ssa/pipeline/planner.py", "names, plan.method,", "names,", STUDY),
    "swapped files rerun nothing": (
        "ssa/pipeline/planner.py", "[group, tasks, names,", "[group,", ARCHIVES),
    "a replaced table reruns nothing": (
        "ssa/pipeline/planner.py", "versions.append(digest_of_content(file))", "pass", STUDY),
    "pool: shared specimens taken as independent": (
        "ssa/analysis/pooling.py", "if not is_same.any():", "if True:", POOLING),
    "pool: errors left in their own unit": (
        "ssa/analysis/pooling.py", '_se" for name in names]].to_numpy(float) * to_log2',
        '_se" for name in names]].to_numpy(float)', POOLING),
    "the limit on downloads ignored": (
        "workflow/rules/common.smk", "planner.plan.downloads.parallel", "9", ARCHIVES),
    "reference.folder ignored": (
        "ssa/plan/plan.py", "self.reference.folder or 'resources'", "'resources'", ARCHIVES),
    "cells: min_cells ignored": (
        "ssa/study/study.py", "self.plan.assays[sample.assay].has_cells_enough(sample.header)",
        "True", CELLS),
    "cells: the sheet's cells taken in the table's order": (
        "ssa/study/assay_tables.py", "counts_in(table, places).T",
        "counts_in(table, sorted(places)).T", CELLS),
    "split: a donor's tissues left unpaired": (
        "ssa/study/building.py", "samples = as_specimens(samples, plan, described)", "pass",
        "tests/wiring/test_splitting.py"),
}  # fmt: skip


def mutated(file, old, new):
    text = (ROOT / file).read_text()
    assert text.count(old) == 1, f"{file} has '{old}' {text.count(old)} times"
    return text.replace(old, new)


def is_noticed(file, old, new, tests):
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "clone")
        shutil.copytree(ROOT, copy, True, shutil.ignore_patterns(".*", "results", "resources"))
        (copy / file).write_text(mutated(file, old, new))
        command = [sys.executable, "-m", "pytest", "-x", "-m", "not slow", tests]
        command += ["--basetemp", Path(scratch, "temp")]
        environment = os.environ | {"PYTHONPATH": str(copy), "SSA_TEST_DATA": f"{scratch}/none"}
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    failed = [line for line in done.stdout.splitlines() if line.startswith(("FAILED", "ERROR"))]
    return failed[0] if failed else ""


if __name__ == "__main__":
    missed = 0
    for name, edit in EDITS.items():
        if not sys.argv[1:] or any(word in name for word in sys.argv[1:]):
            failure = is_noticed(*edit)
            missed += not failure
            print(f"{name}: {failure or 'NOT NOTICED'}", flush=True)
    sys.exit(bool(missed))
