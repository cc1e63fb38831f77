// The table of every gene, with the scatter above it and the panel beside them.

const PAGE = 25;
const view = {}; // what follows from the state: see `listing` and `drawExplorer`

const isChosen = ({ group, gene }) => group === view.chosen?.group && gene === view.chosen.gene;

function drawTable() {
  const { listed } = view;
  const page = state.page ? state.page - 1 : listed.findIndex(isChosen) / PAGE;
  const first = PAGE * pager(["earlier", "later"], "page", page, listed.length, PAGE);
  const { columns } = view;
  const header = ({ title, unit, key, isNumber }) => {
    const order = state.sort === key ? "ascending" : state.sort === `-${key}` ? "descending" : "none";
    const sort = () => go({ sort: state.sort === key ? `-${key}` : key, page: "1" });
    const words = html("button", { type: "button", "data-focus": `sort ${key}` }, title, unit && [" ", html("span", { class: "unit" }, unit)]);
    return html("th", { scope: "col", class: isNumber ? "number" : "", "aria-sort": order, "data-key": key, click: sort }, words);
  };
  const firstResult = columns.findIndex((column) => column.isNumber);
  const cell = (entry, { key, value, content = value, isNumber }, k) => {
    if (entry.row < 0 && k >= firstResult) return k === firstResult && html("td", { class: "result", colspan: columns.length - k }, reasonOf(entry));
    if (k) return html("td", { class: isNumber ? "number" : key }, content(entry));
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
  byId("genes").tHead.replaceChildren(html("tr", {}, columns.map(header)));
  byId("genes").tBodies[0].replaceChildren(...rows);
  const none = view.filters.length || view.narrowed ? "No gene fits." : `No gene could be tested, since none is in ${study.enough} with enough data.`;
  byId("shown").textContent = rows.length ? `${whole(first + 1)} to ${whole(first + rows.length)} of ${whole(listed.length)}` : none;
}

const axesShown = () => [state.x, state.y].map((given, k) => (isAssay(parseFloat(given)) ? parseFloat(given) : k));

function drawScatter() {
  const group = currentGroup();
  const rows = view.listed.filter((entry) => entry.group === group && entry.row >= 0).map((entry) => entry.row);
  scatter.draw(group, axesShown(), view.narrowed ? rows : null, boxOf(state.box));
  byId("undrawn").textContent = scatter.undrawnText();
  byId("undrawn").hidden = !byId("undrawn").textContent;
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
  for (const control of document.querySelectorAll("[data-show]")) control.setAttribute("aria-pressed", control.dataset.show === group.key);

  const listedBy = [group.key, state.sort, ...Object.keys(NO_FILTERS).map((key) => state[key])];
  await ifChanged("list", listedBy, async () => Object.assign(view, await listing()));
  view.chosen = await chosenEntry();
  drawFilters(view);
  drawTable();
  byId("to-results").hidden = !state.search.trim();
  byId("to-results").textContent = `${counted(view.matches, "gene")} ↓`;
  if (!view.chosen) dockPanel();
  await ifChanged("scatter", [listedBy, axesShown(), byId("scatter").clientWidth], drawScatter);
  scatter.mark(view.chosen?.row ?? -1);
  byId("unlisted").hidden = !view.chosen || view.listed.some(isChosen);
  await ifChanged("gene", [view.chosen?.group.key, view.chosen?.gene], async () => {
    if (view.chosen) await loadDetails(view.chosen.group);
    byId("gene").replaceChildren(...(view.chosen ? genePanel(view.chosen, choose) : []));
    byId("panel").scrollTop = 0;
  });
}

const dockPanel = () => byId("panel").classList.remove("floating");

// Where its own place is out of sight, the panel floats over the page, so the page needn't move.
function showPanel() {
  dockPanel();
  if (isInSight(byId("panel"))) return;
  byId("panel").classList.add("floating");
  byId("panel").focus({ preventScroll: true });
}

// It never changes what is listed.
function choose(entry) {
  const group = entry.group === currentGroup() ? state.group : entry.group.key;
  go({ group, gene: idOf(entry), page: "" }, showPanel);
}

// From elsewhere on the page: these genes, and no other filter.
function listOnly(changes) {
  go({ ...NO_FILTERS, gene: "", page: "", ...changes }, () => {
    dockPanel();
    reveal(byId("list"));
    byId("list").focus({ preventScroll: true });
  });
}

// Enter in the search opens the first gene that it found, and takes the keyboard there.
function goToResults() {
  inTurn(() => {
    reveal(byId("list"));
    (byId("genes").querySelector(".chosen button") ?? byId("list")).focus({ preventScroll: true });
    if (view.matches === 1) showPanel();
  });
}

function saveGenes() {
  const isShared = view.filters.some((filter) => filter.shared);
  const columns = isShared ? sharedColumns() : savedColumns();
  const entries = isShared ? [...new Map(view.listed.map((entry) => [entry.gene, entry])).values()] : view.listed;
  const group = state.search.trim() || isShared ? "" : currentGroup().key;
  const name = [group, ...withSearch(view.filters).map((filter) => filter.name), state.found ? "discoveries" : "genes"];
  saveTsv(name, [columns.map(([key]) => key), ...entries.map((entry) => columns.map(([, value]) => toSave(value(entry))))]);
}

function saveScatter() {
  const [group, filters] = [currentGroup(), view.narrowed ? withSearch(view.filters) : []];
  const faded = filters.length > 0 && `Genes are faded unless they fit: ${filters.map((filter) => filter.words).join("; ")}`;
  const name = [group.key, ...axesShown().map((k) => study.assays[k]), ...filters.map((filter) => filter.name), "scatter"];
  saveSvg(name, scatter.picture(), [group.values.length > 0 && group.title, group.count, scatter.undrawnText(), faded]);
}

const scatter = new Scatter(byId("scatter"), byId("axes"), byId("tip"), {
  choose: (group, row) => choose(entryOf(group, group.gene[row])),
  box: (limits) => go({ box: [...axesShown(), ...limits].join(","), gene: "", page: "" }),
});

async function startExplorer() {
  loadDetails(currentGroup()).catch(() => {}); // a head start for the panel, which reports any failure
  await loadGenes();
  drawers.push(drawExplorer);
}

const keptGene = () => state.gene || (view.chosen ? idOf(view.chosen) : "");
byId("search").addEventListener("input", ({ target }) => go({ search: target.value, gene: "", page: "" }, () => reveal(byId("list")), "search"));
byId("search").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !state.search.trim()) return;
  event.preventDefault();
  goToResults();
});
byId("to-results").addEventListener("click", goToResults);
byId("close-panel").addEventListener("click", dockPanel);
addEventListener("keydown", ({ key }) => key === "Escape" && dockPanel());
byId("only-found").addEventListener("change", ({ target }) => go({ found: target.checked ? "1" : "", page: "1" }));
byId("group")?.addEventListener("change", ({ target }) => go({ group: target.value, gene: keptGene(), page: "1", setpage: "" }));
onClick("[data-show]", ({ show }) => go({ group: show, gene: "", page: "", setpage: "" }));
onClick("[data-way]", ({ way }) => listOnly({ way }));
onClick("[data-assays]", ({ assays, tested }) => listOnly({ assays, tested }));
byId("across").addEventListener("change", ({ target }) => go({ x: target.value }));
byId("upward").addEventListener("change", ({ target }) => go({ y: target.value }));
byId("save-genes").addEventListener("click", () => inTurn(saveGenes));
byId("save-scatter").addEventListener("click", () => inTurn(saveScatter));
onClick("[data-row]", ({ group: key, row }) =>
  inTurn(async () => {
    const group = groupByKey(key);
    await loadResults([group]);
    choose(entryOf(group, group.gene[row]));
  }),
);
