// The table of every gene, and what keeps it, the scatter and the panel in step.

const PAGE = 10;
const view = {
  group: study.groups.reduce((most, group) => (group.discoveries > most.discoveries ? group : most)),
  chosen: null,
  boxed: null, // a set of the group's rows
  order: null, // a column, and its direction
  listed: [],
  untested: [], // the names in a pasted list that no gene has
  first: 0, // the place in `listed` at which the page starts
};

// `saved` is a column's name in a saved table, and those with no `title` are only there.
function geneColumns() {
  const number = (title, saved, value, text) => ({ title, saved, value, text });
  const ofAssays = (column) => study.assays.map((name, k) => column(name, ({ group }) => group.assays[k], k));
  const effect = (name, assay, k) => {
    const units = new Set(study.groups.map((group) => group.assays[k].unit));
    const [unit] = units.size > 1 ? ["effect"] : units;
    const saved = `${name}_${unit.replaceAll(" ", "_")}`;
    return unit ? [number(`${name} ${unit.replace("fold change", "FC")}`, saved, (gene) => assay(gene).effect[gene.row], signed)] : [];
  };
  return [
    { title: "Gene", saved: "symbol", value: symbolOf },
    ...(study.groups.length > 1 ? [{ title: "Group", value: ({ group }) => group.title }] : []),
    ...study.groupColumns.map((name, k) => ({ saved: name, value: ({ group }) => group.values[k] })),
    { title: "Result", saved: "result", value: reasonOf },
    number("q", "q_value", ({ group, row }) => group.q[row], rounded),
    ...ofAssays(effect).flat(),
    { title: "Direction", saved: "direction", value: (gene) => wayOf(gene)[0] },
    ...ofAssays((name, assay) => number(`${name} rank`, `${name}_rank`, (gene) => assay(gene).rank[gene.row] || NaN, whole)),
    { title: "ID", saved: "gene_id", value: idOf },
    ...(genes.position.some(Boolean) ? [{ saved: "position", value: positionOf }] : []),
  ];
}

// For each gene: 2 for a name that was asked for, 1 for one that holds the text, and otherwise 0.
function matches(text) {
  const bare = (name) => name.replace(/^(ens\w+|[nx][mr]_\d+)\.\d+$/, "$1");
  const words = new Set([text, ...text.split(/[\s,;]+/)].map(bare));
  genes.names ??= genes.symbol.map((symbol, k) => [symbol.toLowerCase(), bare(genes.gene_id[k].toLowerCase())]);
  const fit = genes.names.map((names) => (names.some((name) => words.has(name)) ? 2 : +names.some((name) => name.includes(text))));
  const known = new Set(genes.names.filter((_, k) => fit[k] === 2).flat());
  const isList = known.size && !known.has(bare(text));
  view.untested = isList ? text.split(/[\s,;]+/).filter((word) => word && !known.has(bare(word))) : [];
  return fit;
}

// A search covers every group, unless a box keeps to one.
async function listGenes() {
  const searched = byId("search").value.trim().toLowerCase();
  const groups = searched && !view.boxed ? study.groups : [view.group];
  await loadResults(groups);
  view.untested = [];
  const fit = searched && matches(searched);
  view.listed = [];
  for (const group of groups) {
    const end = byId("only-found").checked ? group.discoveries : group.gene.length;
    for (let row = 0; row < end; row++) {
      if ((!fit || fit[group.gene[row]]) && (view.boxed?.has(row) ?? true)) view.listed.push({ group, row });
    }
  }
  const fitOf = (gene) => (fit ? fit[gene.group.gene[gene.row]] : 0);
  if (view.order) {
    const [{ value }, direction] = view.order;
    view.listed.sort((a, b) => fitOf(b) - fitOf(a) || compare(value(a), value(b), direction));
  } else if (fit) {
    const merit = (gene) => 4 * fitOf(gene) + 2 * (gene.group === view.group) + isFound(gene);
    view.listed.sort((a, b) => merit(b) - merit(a) || a.row - b.row);
  }
  view.first = 0;
  view.narrowed = Boolean(fit || view.boxed);
}

const isChosen = ({ group, row }) => group === view.chosen?.group && row === view.chosen.row;

function drawTable() {
  const { listed, first } = view;
  const cell = (gene, { value, text }, k) => {
    if (!k) return html("td", { class: "gene" }, html("button", { type: "button", class: "link" }, value(gene)));
    return text ? html("td", { class: "number" }, text(value(gene))) : html("td", {}, value(gene));
  };
  const rows = listed.slice(first, first + PAGE).map((gene) =>
    html(
      "tr",
      { class: `${isFound(gene) ? "" : "miss"} ${isChosen(gene) ? "chosen" : ""}`, click: () => choose(gene) },
      view.columns.filter((column) => column.title).map((column, k) => cell(gene, column, k)),
    ),
  );
  const focused = [...byId("genes").tBodies[0].rows].findIndex((row) => row.contains(document.activeElement));
  byId("genes").tBodies[0].replaceChildren(...rows);
  rows[focused]?.querySelector("button").focus();
  const why = `A gene is tested only if it is in ${study.enough}, with enough reads or values, or a peak nearby.`;
  const untested = view.narrowed ? "No tested gene has that name." : "No gene could be tested.";
  const none = view.boxed || byId("only-found").checked ? "No gene fits." : `${untested} ${why}`;
  byId("shown").textContent = rows.length ? `${whole(first + 1)} to ${whole(first + rows.length)} of ${whole(listed.length)}` : none;
  if (view.untested.length) byId("shown").append(`. Not tested: ${view.untested.join(", ")}`);
  byId("earlier").disabled = !first;
  byId("later").disabled = first + PAGE >= listed.length;
  byId("unbox").hidden = !view.boxed;
}

function drawScatter() {
  const own = view.listed.filter((gene) => gene.group === view.group).map((gene) => gene.row);
  scatter.draw(view.group, [byId("across").value, byId("upward").value].map(Number), view.narrowed ? own : null);
  scatter.mark(view.chosen?.group === view.group ? view.chosen.row : -1);
}

function setGroup(group) {
  if (group !== view.group) view.boxed = null;
  view.group = group;
  const k = study.groups.indexOf(group);
  for (const choice of document.querySelectorAll(".group-choice")) choice.value = k;
  for (const part of document.querySelectorAll("[data-of]")) part.hidden = Number(part.dataset.of) !== k;
}

// Unpacking takes a moment, so changes of the view wait their turn.
let pending = Promise.resolve();

function update(change) {
  byId("explore").setAttribute("aria-busy", "true");
  const own = (pending = pending.then(async () => {
    try {
      await change();
      if (view.chosen) await loadDetails(view.chosen.group);
      drawTable();
      drawScatter();
      if (view.chosen !== view.inPanel) byId("panel").replaceChildren(...(view.chosen ? genePanel(view.chosen, choose) : []));
      view.inPanel = view.chosen;
    } catch (error) {
      byId("shown").textContent = "The genes can't be shown in this browser. Each group's genes.tsv has them.";
      reportError(error);
    }
    if (own === pending) byId("explore").setAttribute("aria-busy", "false");
  }));
}

// List the genes again, and show the first.
async function relist() {
  await listGenes();
  const [best] = view.listed;
  const here = (gene) => gene.group === view.group && idOf(gene) === idOf(best);
  view.chosen = view.listed.find(here) ?? best ?? null;
  if (view.chosen) setGroup(view.chosen.group);
}

function choose(gene) {
  update(async () => {
    const place = () => view.listed.findIndex(isChosen);
    view.chosen = gene;
    setGroup(gene.group);
    if (place() < 0) {
      [byId("search").value, view.boxed] = ["", null];
      byId("only-found").checked &&= isFound(gene);
      await listGenes();
    }
    view.first = place() - (place() % PAGE);
  });
}

function showGroup(group) {
  update(async () => {
    setGroup(group);
    await listGenes();
    view.chosen = view.listed.find((gene) => gene.group === group) ?? null;
  });
}

function box(rows) {
  update(() => {
    view.boxed = rows;
    return relist();
  });
}

function sortBy(column, header) {
  view.order = [column, turn(header)];
  update(listGenes);
}

function saveGenes() {
  const columns = view.columns.filter((column) => column.saved);
  saveTsv("genes", [columns.map((column) => column.saved), ...view.listed.map((gene) => columns.map((column) => toSave(column.value(gene))))]);
}

const scatter = new Scatter(byId("scatter"), byId("tip"), { choose, box });

update(async () => {
  await unpack(genes, study.genes);
  view.columns = geneColumns();
  const header = (column) =>
    html(
      "th",
      { scope: "col", class: column.text ? "number" : "", click: (event) => sortBy(column, event.currentTarget) },
      html("button", { type: "button" }, column.title),
    );
  byId("genes").tHead.append(html("tr", {}, view.columns.filter((column) => column.title).map(header)));
  setGroup(view.group);
  await relist();
});
for (const id of ["search", "only-found"]) byId(id).addEventListener("input", () => update(relist));
for (const id of ["across", "upward"]) byId(id).addEventListener("change", () => update(() => {}));
for (const [id, step] of [["earlier", -PAGE], ["later", PAGE]]) {
  byId(id).addEventListener("click", () => update(() => view.listed[view.first + step] && (view.first += step)));
}
for (const choice of document.querySelectorAll(".group-choice")) {
  choice.addEventListener("change", () => showGroup(study.groups[choice.value]));
}
for (const link of document.querySelectorAll("#answer [data-row]")) {
  link.addEventListener("click", () => {
    choose({ group: study.groups[link.dataset.group], row: Number(link.dataset.row) });
    pending.then(() => byId("panel").scrollIntoView());
  });
}
byId("unbox").addEventListener("click", () => box(null));
byId("save-genes").addEventListener("click", () => update(saveGenes));
addEventListener("resize", () => pending.then(drawScatter));
