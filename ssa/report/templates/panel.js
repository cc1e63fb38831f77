// One gene's panel: why it passed or didn't, and the data behind that.

function smallTable(header, rows, numeric) {
  const cell = (value, k) =>
    numeric[k] ? html("td", { class: "number", "data-value": toSave(value) }, numeric[k](value)) : html("td", {}, value);
  return html(
    "table", {},
    html("thead", {}, html("tr", {}, header.map((name, k) => html("th", { class: numeric[k] ? "number" : "" }, name)))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell)))),
  );
}

function folded(summary, name, table) {
  const save = button("Save as TSV", () => saveTable(name, table));
  return html("details", {}, html("summary", {}, summary), html("div", { class: "scroll" }, table), html("p", {}, save));
}

function withSaving(chart, name, heading) {
  return html("div", { class: "chart" }, chart, button("Save as SVG", () => saveSvg(name, selfContained(chart), heading), { class: "link save-chart" }));
}

function assayPart(gene, k) {
  const { group, row } = gene;
  const assay = group.assays[k];
  if (!isTestedIn(gene, k)) return [html("div", { class: "assay" }, html("h4", {}, study.assays[k]), html("p", { class: "small" }, "Not tested in this assay, so nothing is known of it there."))];
  const cutoff = assay.cutoff === null ? "" : ` (the cut-off is ${rounded(Number(assay.cutoff), 4)})`;
  const facts = [
    assay.unit && !isNaN(assay.effect[row]) && `${assay.unit} ${signed(assay.effect[row])}`,
    assay.p && `p-value ${rounded(assay.p[row], 2)}${assay.adjustedP ? ` (adjusted ${rounded(assay.adjustedP[row], 2)})` : ""}`,
    (cutoff || !assay.p) && `${assay.label.replace(/^-/, "−")} ${rounded(assay.statistic[row], 4)}${cutoff}`,
    `rank ${whole(assay.rank[row])}${assay.isStronger?.[row] ? ", by the stronger test with hidden factors removed" : ""}`,
  ];
  const file = [symbolOf(gene), group.key, study.assays[k]];
  const heading = [`${symbolOf(gene)}, ${study.assays[k]}`, group.values.length ? group.title : ""];
  const part = html(
    "div", { class: "assay" },
    html("h4", {}, study.assays[k]),
    html("p", { class: "small" }, facts.filter(Boolean).join("; ")),
  );
  if (assay.raw) part.append(html("p", { class: "small" }, "This ratio is not corrected for depth, and the counts below are, so the two may disagree."));
  const peaks = assay.peaks && peaksOf(assay, row);
  if (assay.samples && row >= group.withCounts) {
    part.append(html("p", { class: "small" }, `To stay small, this file has the counts of the group's best ${whole(group.withCounts)} genes only.`));
  } else if (assay.samples) {
    const samples = countsOf(assay, row);
    const numbers = assay.value ? [capital(assay.value)] : ["Reads", "Normalised"];
    const axes = [assay.along, assay.series].filter(Boolean);
    const rows = samples.map((sample, k) => [sample.name, ...axes.map((axis) => axis.labels[axis.places[k]]), ...[sample.reads, sample.normalised].slice(0, numbers.length)]);
    const table = smallTable(["Sample", ...axes.map((axis) => capital(axis.column)), ...numbers], rows, [null, ...axes.map(() => null), rounded, rounded]);
    const shown = assay.value ? `${capital(assay.value)}s` : "Normalised counts";
    const chart = countsChart(samples, assay, `${shown}${peaks ? ` in the best ${assay.noun}` : ""}`);
    const missing = samples.filter((sample) => isNaN(sample.reads)).length;
    const summary = `${samples.length} samples${missing ? `, ${missing} with no value` : ""}`;
    const name = [...file, assay.value ? "values" : "counts"];
    part.append(withSaving(chart, name, heading), folded(summary, name, table));
  }
  if (!peaks) return [part];
  const rows = peaks.map((peak) => [peak.name, peak.effect, peak.score, peak.best ? "best" : isNaN(peak.score) ? "not tested" : ""]);
  const table = smallTable([capital(assay.noun), assay.unit || "Effect", "Score (-log10 p)", "Note"], rows, [null, signed, rounded, null]);
  if (assay.isStronger?.includes(1)) table.createCaption().append("A score is from the stronger of two tests, with and without hidden factors.");
  const chart = peaksChart(peaks, placeOf(positionOf(gene)), assay);
  const key = html("p", { class: "small" }, "Larger dots are more significant, and the best is ringed. Hollow ones weren't tested.");
  const named = assay.noun === study.assays[k] ? assay.noun : `${study.assays[k]} ${assay.noun}`;
  const best = chart ? "" : `: ${peaks.length > 1 ? "the best is " : ""}${shortened(peaks.find((peak) => peak.best).name, 40)}`;
  const summary = `${peaks.length} ${named}${peaks.length > 1 ? "s" : ""}${assay.noun === "peak" ? "" : best}`;
  const name = [...file, `${assay.noun}s`];
  return [part, html("div", { class: "track" }, chart && [withSaving(chart, name, heading), key], folded(summary, name, table))];
}

function locusText({ group, row }) {
  const others = [];
  for (let other = 0; group.locus[row] && other < group.discoveries; other++) {
    if (other !== row && group.locus[other] === group.locus[row]) others.push(genes.symbol[group.gene[other]]);
  }
  const more = others.length > 8 ? ` and ${others.length - 8} more` : "";
  return others.length ? ` It shares a locus with ${others.slice(0, 8).join(", ")}${more}.` : "";
}

// The other groups are unpacked only once this is opened.
function elsewhere(gene, choose) {
  const details = html("details", { id: "elsewhere" }, html("summary", {}, "This gene in every group"));
  const fill = async () => {
    await loadResults(study.groups);
    const rows = study.groups.map((group) => {
      const there = entryOf(group, gene.gene);
      return [button(group.title, () => choose(there), { class: "link" }), group.q[there.row] ?? NaN, reasonOf(there)];
    });
    details.append(html("div", { class: "scroll tall" }, smallTable(["Group", "q", "Result"], rows, [null, rounded, null])));
  };
  details.addEventListener("toggle", () => inTurn(fill), { once: true });
  details.open = gene.row < 0;
  return details;
}

function verdictOf(gene) {
  const { group, row } = gene;
  const where = group.values.length ? ` in ${group.title}` : "";
  if (row < 0) return `Not tested${where}: ${whyUntested(gene)}.`;
  const q = isNaN(group.q[row]) ? "" : ` Its q-value is ${rounded(group.q[row])}.`;
  if (!isFound(gene)) return `Not discovered${where}: ${reasonOf(gene)}.${q}`;
  const [way, words] = wayOf(gene);
  return `Discovered${where}${way === "unknown" ? "" : `, ${words}`}.${q}${locusText(gene)}`;
}

// For a discovery that need not respond in all assays.
function whichAssays(gene) {
  const named = (holds) => andList(study.assays.filter((_, k) => holds(k)));
  const untested = named((k) => !isTestedIn(gene, k));
  const text = `It seems to ${study.responds} ${named((k) => respondsIn(gene, k))}${untested ? `, and was not tested in ${untested}` : ""}. `;
  return html("p", { id: "which-assays" }, text, html("span", { class: "small" }, gene.group.claim));
}

// Effects are never adjusted for hidden factors, and so may show little for a gene that needs that.
function adjustingNote({ group, row }) {
  const assays = study.assays.filter((_, k) => group.assays[k].needsAdjusting?.[row]);
  const text = `Its response in ${andList(assays)} shows only once hidden factors are removed. The effects, p-values and charts below still have those factors in them, so they show little of it.`;
  return assays.length ? [html("p", { id: "adjusting", class: "none" }, text)] : [];
}

function genePanel(gene, choose) {
  const { group, row } = gene;
  const parts = row < 0 ? [] : group.assays.map((_, k) => assayPart(gene, k));
  const names = [idOf(gene) !== symbolOf(gene) && idOf(gene), positionOf(gene)].filter(Boolean).join(", ");
  return [
    html("h3", {}, symbolOf(gene), " ", html("span", { class: "small" }, names)),
    html("p", { id: "why" }, verdictOf(gene)),
    ...(group.claim && isFound(gene) ? [whichAssays(gene)] : []),
    ...adjustingNote(gene),
    ...(group.failed && !isNaN(qOf(gene)) ? [html("p", { class: "failed" }, "The FDR failed its check here, so don't quote this q-value.")] : []),
    ...(row < 0 ? [] : [forestPart(gene)]),
    html("div", { class: "assays" }, parts.map((part) => part[0])),
    ...parts.flatMap((part) => part.slice(1)),
    ...(study.groups.length > 1 ? [elsewhere(gene, choose)] : []),
  ];
}
