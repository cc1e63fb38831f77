// The table of every gene, with the scatter and the panel beside it.

const PAGE = 10;
const view = {}; // what follows from the state: see `listing` and `drawExplorer`

// `key` is a column's name in a saved table, and those with no `title` are only there.
function geneColumns() {
  const number = (title, key, value, text) => ({ title, key, value: (entry) => value(entry) ?? NaN, text });
  const ofAssays = (column) => study.assays.map((name, k) => column(name, ({ group }) => group.assays[k], k));
  const effect = (name, assay, k) => {
    const units = new Set(study.groups.map((group) => group.assays[k].unit));
    const [unit] = units.size > 1 ? ["effect"] : units;
    const key = `${name}_${unit.replaceAll(" ", "_")}`;
    return unit ? [number(`${name} ${unit.replace(" fold change", "\u00a0FC")}`, key, (entry) => assay(entry).effect[entry.row], signed)] : [];
  };
  return [
    { title: "Gene", key: "symbol", value: symbolOf },
    ...(study.groups.length > 1 ? [{ title: "Group", key: "group", isUnsaved: true, value: ({ group }) => group.title }] : []),
    ...study.groupColumns.map((name, k) => ({ key: name, value: ({ group }) => group.values[k] })),
    { title: "Result", key: "result", value: reasonOf },
    number("q", "q_value", ({ group, row }) => group.q[row], rounded),
    ...ofAssays(effect).flat(),
    { title: "Direction", key: "direction", value: (entry) => wayOf(entry)?.[0] ?? "" },
    ...ofAssays((name, assay) => number(`${name} rank`, `${name}_rank`, (entry) => assay(entry).rank[entry.row] || NaN, whole)),
    { key: "gene_id", value: idOf },
    ...(genes.position.some(Boolean) ? [{ key: "position", value: positionOf }] : []),
  ];
}

const isChosen = ({ group, gene }) => group === view.chosen?.group && gene === view.chosen.gene;

function drawTable() {
  const { listed } = view;
  const page = state.page ? state.page - 1 : listed.findIndex(isChosen) / PAGE;
  const first = PAGE * pager(["earlier", "later"], "page", page, listed.length, PAGE);
  const columns = view.columns.filter((column) => column.title);
  const resultAt = columns.findIndex((column) => column.key === "result");
  const cell = (entry, { key, value, text }, k) => {
    if (entry.row < 0 && k >= resultAt) return k === resultAt && html("td", { class: key, colspan: columns.length - k }, value(entry));
    if (k) return html("td", { class: text ? "number" : key }, text ? text(value(entry)) : value(entry));
    const focus = `gene ${entry.group.key} ${entry.gene}`;
    return html("td", { class: "gene" }, html("button", { type: "button", class: "link", title: idOf(entry), "data-focus": focus }, value(entry)));
  };
  const rows = listed.slice(first, first + PAGE).map((entry) =>
    html(
      "tr",
      { class: `${isFound(entry) ? "" : "miss"} ${isChosen(entry) ? "chosen" : ""}`, click: () => choose(entry) },
      columns.map((column, k) => cell(entry, column, k)),
    ),
  );
  byId("genes").tBodies[0].replaceChildren(...rows);
  columns.forEach(({ key }, k) => {
    const order = state.sort === key ? "ascending" : state.sort === `-${key}` ? "descending" : "none";
    byId("genes").tHead.rows[0].cells[k].setAttribute("aria-sort", order);
  });
  const none = view.filters.length || view.narrowed ? "No gene fits." : `No gene could be tested, since none is in ${study.enough} with enough data.`;
  byId("shown").textContent = rows.length ? `${whole(first + 1)} to ${whole(first + rows.length)} of ${whole(listed.length)}` : none;
}

const axesShown = () => [state.x, state.y].map((given, k) => (isAssay(parseFloat(given)) ? parseFloat(given) : k));

function drawScatter() {
  const group = currentGroup();
  const rows = view.listed.filter((entry) => entry.group === group && entry.row >= 0).map((entry) => entry.row);
  scatter.draw(group, axesShown(), view.narrowed ? rows : null, boxOf(state.box));
}

async function chosenEntry() {
  let gene = state.gene ? genes.gene_id.indexOf(state.gene) : view.listed[0]?.gene;
  if (gene < 0) gene = await loadNames().then(() => genesNamed(state.gene)[0]);
  return gene === undefined ? null : entryOf(currentGroup(), gene);
}

// Runs `work` only if what it depends on has changed since it last ran.
const lastSeen = new Map();
async function ifChanged(name, values, work) {
  if (lastSeen.get(name) === JSON.stringify(values)) return;
  await work();
  lastSeen.set(name, JSON.stringify(values));
}

async function drawExplorer() {
  const group = currentGroup();
  showValue(byId("search"), state.search);
  byId("only-found").checked = Boolean(state.found);
  ["across", "upward"].forEach((id, k) => showValue(byId(id), String(axesShown()[k])));
  if (byId("group")) showValue(byId("group"), group.key);
  for (const part of document.querySelectorAll("[data-of]")) part.hidden = part.dataset.of !== group.key;

  const listedBy = [group.key, state.search, state.found, state.box, state.set, state.in, state.out, state.sort];
  await ifChanged("list", listedBy, async () => Object.assign(view, await listing(view.columns)));
  view.chosen = await chosenEntry();
  drawFilters(view);
  drawTable();
  await ifChanged("scatter", [listedBy, axesShown(), byId("scatter").clientWidth], drawScatter);
  scatter.mark(view.chosen?.row ?? -1);
  byId("unlisted").hidden = !view.chosen || view.listed.some(isChosen);
  await ifChanged("gene", [view.chosen?.group.key, view.chosen?.gene], async () => {
    if (view.chosen) await loadDetails(view.chosen.group);
    byId("gene").replaceChildren(...(view.chosen ? genePanel(view.chosen, choose) : []));
    byId("panel").scrollTop = 0;
  });
}

// It never changes what is listed.
function choose(entry) {
  const group = entry.group === currentGroup() ? state.group : entry.group.key;
  go({ group, gene: idOf(entry), page: "" }, () => {
    // Beside the table it moves as the page does, and is whole once they fill the screen together.
    const panel = byId("panel");
    const wasHidden = getComputedStyle(panel).position === "sticky" ? reveal(panel, "nearest", panel.parentElement) : reveal(panel);
    if (wasHidden) panel.focus({ preventScroll: true });
  });
}

// From elsewhere on the page: these genes, and no other filter.
function listOnly(changes) {
  const cleared = { search: "", found: "", box: "", set: "", in: "", out: "", gene: "", page: "" };
  go({ ...cleared, ...changes }, () => {
    reveal(byId("explore"));
    byId("explore").focus({ preventScroll: true });
  });
}

function saveGenes() {
  const columns = view.columns.filter((column) => !column.isUnsaved);
  for (const group of state.in ? study.groups : []) {
    const there = (entry) => entryOf(group, entry.gene);
    columns.push({ key: `${group.key}_result`, value: (entry) => reasonOf(there(entry)) }, { key: `${group.key}_q_value`, value: (entry) => group.q[there(entry).row] ?? NaN });
  }
  const name = [state.search.trim() ? "" : currentGroup().key, ...withSearch(view.filters).map((filter) => filter.name), state.found ? "discoveries" : "genes"];
  saveTsv(name, [columns.map((column) => column.key), ...view.listed.map((entry) => columns.map((column) => toSave(column.value(entry))))]);
}

function saveScatter() {
  const [group, filters] = [currentGroup(), view.narrowed ? withSearch(view.filters) : []];
  const faded = filters.length > 0 && `Genes are faded unless they fit: ${filters.map((filter) => filter.words).join("; ")}`;
  const name = [group.key, ...axesShown().map((k) => study.assays[k]), ...filters.map((filter) => filter.name), "scatter"];
  saveSvg(name, scatter.picture(), [group.values.length > 0 && group.title, group.count, faded]);
}

const scatter = new Scatter(byId("scatter"), byId("axes"), byId("tip"), {
  choose: (group, row) => choose(entryOf(group, group.gene[row])),
  box: (limits) => go({ box: [...axesShown(), ...limits].join(","), gene: "", page: "" }, () => reveal(byId("explore"))),
});

async function startExplorer() {
  loadDetails(currentGroup()).catch(() => {}); // a head start for the panel, which reports any failure
  await loadGenes();
  view.columns = geneColumns();
  const header = ({ title, key, text }) =>
    html("th", { scope: "col", class: text ? "number" : "", click: () => go({ sort: state.sort === key ? `-${key}` : key, page: "1" }) }, html("button", { type: "button" }, title));
  byId("genes").tHead.append(html("tr", {}, view.columns.filter((column) => column.title).map(header)));
  drawers.push(drawExplorer);
}

const keptGene = () => state.gene || (view.chosen ? idOf(view.chosen) : "");
byId("search").addEventListener("input", ({ target }) => go({ search: target.value, gene: "", page: "" }, () => reveal(byId("explore")), "search"));
byId("only-found").addEventListener("change", ({ target }) => go({ found: target.checked ? "1" : "", page: "1" }));
byId("group")?.addEventListener("change", ({ target }) => go({ group: target.value, gene: keptGene(), page: "1", setpage: "" }));
byId("across").addEventListener("change", ({ target }) => go({ x: target.value }));
byId("upward").addEventListener("change", ({ target }) => go({ y: target.value }));
byId("save-genes").addEventListener("click", () => inTurn(saveGenes));
byId("save-scatter").addEventListener("click", () => inTurn(saveScatter));
for (const link of document.querySelectorAll("#answer [data-row]")) {
  link.addEventListener("click", () =>
    inTurn(async () => {
      const group = groupByKey(link.dataset.group);
      await loadResults([group]);
      choose(entryOf(group, group.gene[link.dataset.row]));
    }),
  );
}
