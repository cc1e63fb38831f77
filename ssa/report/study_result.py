"""What `ssa.run` returns. matplotlib loads only when something is drawn."""

import html
import os
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ssa.errors import InputError, listing, suggestion
from ssa.genome.annotation import Annotation
from ssa.output import rounded, write_json
from ssa.paths import File
from ssa.report import ownership, tables
from ssa.report.answer import answer, answer_text, choice_text, sets_text
from ssa.report.design_words import tested_text
from ssa.report.findings import Findings, skip_note
from ssa.report.gene_sets import enrichment_table
from ssa.report.loci_words import linkage_text
from ssa.report.markup import with_code
from ssa.report.provenance import provenance_of
from ssa.report.trust import trust
from ssa.study.samples import Group

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = 10  # genes of each table, in a notebook
_HINT = "See .discoveries, .summary, .genes(group), .figure(name, group) and .write(folder)."


class StudyResult:
    """A study's tables and figures, which docs/outputs.md and docs/report.md explain.

    A `group` is the name of a folder in `groups/`, and may be left out if the study has only one.
    """

    def __init__(
        self, findings: Findings, annotation: Annotation | None, inputs: Sequence[dict[str, Any]]
    ) -> None:
        self._findings, self._annotation, self._inputs = findings, annotation, inputs
        self._files = [Path(entry["path"]).resolve() for entry in inputs]

    @property
    def discoveries(self) -> pd.DataFrame:
        """discoveries.tsv: the genes that were discovered, best first in each group."""
        return tables.discoveries_table(self._findings)

    @property
    def summary(self) -> pd.DataFrame:
        """summary.tsv: a row for each group."""
        return rounded(tables.summary_table(self._findings))

    @property
    def enrichment(self) -> pd.DataFrame:
        """enrichment.tsv: each gene set's test, for all the discoveries, the up and the down."""
        if self._findings.enrichment is None:
            raise InputError("This study has no gene sets. Name a GMT file under `gene_sets`.")
        return enrichment_table(self._findings.enrichment, self._findings.results)

    @property
    def warnings(self) -> list[str]:
        """The lines of warnings.txt."""
        return self._findings.warning_lines

    def genes(self, group: str | None = None) -> pd.DataFrame:
        """A group's genes.tsv: every gene that was tested, best first."""
        chosen = self._group(group)
        return tables.genes_table(chosen, self._findings.results[chosen].genes)

    def figure(self, name: str, group: str | None = None) -> "Figure":
        """Draw a figure, by the name of its file. `gene_table` and `shared_genes` need no group."""
        from ssa.report import folder, gene_table, sharing_figure

        findings = self._findings
        names = [*ownership.figure_names(findings.plan), "gene_table"]
        if findings.plan.group_columns:
            names.append("shared_genes")
        if name not in names:
            raise InputError(f"This study has no figure '{name}'. {suggestion(name, names)}")
        if name == "gene_table":
            return gene_table.draw(gene_table.gene_table(findings))
        if name == "shared_genes":
            return sharing_figure.draw_sharing(findings)
        return folder.draw_for_group(name, findings, self._group(group))

    def write(self, folder: File) -> None:
        """Write the files that the workflow puts in `results/<name>/`, with report.html last."""
        from ssa.report import folder as files
        from ssa.report.page import write_page

        findings, root = self._findings, self._checked_folder(folder)
        ownership.set_aside(root, ownership.results_in(root))
        # It marks the folder as ssa's, so that a write which is interrupted can be tried again.
        write_json(provenance_of(findings, self._inputs), root / "provenance.json")
        for group, result in findings.results.items():
            files.write_group_tables(group, result, self._annotation, root)
            files.write_group_figures(findings, group, root)
        files.write_study_tables(findings, root)
        write_page(findings, self._annotation, root / "report.html")
        ownership.discard_if_replaced(root)

    def __repr__(self) -> str:
        warnings = [textwrap.fill(f"warning: {line}", 100) for line in self.warnings]
        return "\n".join([answer_text(self._findings, ".{}"), *warnings, _HINT])

    def _repr_html_(self) -> str:
        findings, discoveries = self._findings, self.discoveries
        how = f"{choice_text(findings)} {trust(findings).text}".strip()
        parts = [f"<p><b>{html.escape(answer(findings))}</b> {with_code(how)}</p>"]
        for text in filter(None, [linkage_text(findings), tested_text(findings)]):
            parts.append(f"<p>{html.escape(text)}</p>")
        if self.warnings:
            items = "".join(f"<li>Warning: {with_code(line)}</li>" for line in self.warnings)
            parts.append(f"<ul>{items}</ul>")
        labels = list(findings.plan.group_columns)
        if labels:
            groups = self.summary[["status", "genes_tested", "discoveries", "shuffle_check"]]
            keys = [group.key for group in findings.study.groups]
            parts.append(groups.set_axis(keys).to_html(na_rep=""))
        if len(discoveries):
            effects = [f"{name}_effect" for name in findings.plan.assays]
            best = discoveries.sort_values("q_value", kind="stable")
            columns, listed = [*labels, "gene_id", "symbol", *effects, "direction", "q_value"], ""
            if findings.has_linkage:
                best = best.drop_duplicates([*labels, "locus_number"])
                columns += ["gene_chromosome", "gene_start", "genes_in_locus"]
                listed = " loci, by their best genes"
            count, best = len(best), best[columns].head(_SHOWN)
            best = best.dropna(axis=1, how="all")
            parts.append(f"<p>The best {len(best)} of {count:,}{listed}:</p>")
            parts.append(best.to_html(index=False, float_format="{:.3g}".format))
        parts += [f"<p>{html.escape(text)}</p>" for text in sets_text(findings, ".enrichment")]
        return "\n".join([*parts, f"<p><small>{_HINT}</small></p>"])

    def _checked_folder(self, folder: File) -> Path:
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"`write` takes the path of a folder, not {folder!r}.")
        root = Path(folder).expanduser()
        if root.is_file():
            raise InputError(f"{root}: is a file. Name a folder.")
        if ownership.is_workflow_folder(root):
            raise InputError(
                f"{root}: holds the workflow's results, and it would take these for its own. "
                "Name another folder."
            )
        resolved = root.resolve()
        for file in self._files:
            if file.is_relative_to(resolved) and ownership.is_output(file.relative_to(resolved)):
                raise InputError(
                    f"{file}: is one of the study's inputs, and the results could replace it. "
                    "Name another folder."
                )
        ownership.refuse_to_replace(root, self._findings.plan, "name another folder")
        return root

    def _group(self, key: str | None) -> Group:
        analysed = {group.key: group for group in self._findings.results}
        if key is None and len(analysed) > 1:
            raise InputError(f"This study has several groups. Name one: {listing(analysed, 20)}.")
        if key is None:
            return next(iter(analysed.values()))
        for group in self._findings.study.groups:
            if str(key) in (group.key, ", ".join(group.values)):
                if group.missing:
                    raise InputError(f"Group {key} has no results. {skip_note(group)}")
                return group
        raise InputError(f"This study has no group '{key}'. {suggestion(key, analysed)}")
