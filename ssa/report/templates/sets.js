// The table of gene sets, in which a set opens to show its genes. set_data.py packs them.

const SET_PAGE = 10;
const sets = {};

async function loadSets() {
  await unpack(sets, study.sets.columns);
  return sets;
}

// Those that any group discovered.
function membersOf(set) {
  let gene = 0;
  return set < 0 ? [] : Array.from(sets.steps.subarray(sets.starts[set], sets.starts[set + 1]), (step) => (gene += step));
}

const isOnList = (entry, direction) => isFound(entry) && (direction === "all" || entry.group.sign[entry.row] === (direction === "up" ? 1 : -1));
const listChosen = () => (Object.hasOwn(study.lists, state.list) ? state.list : "all");
const testsShown = () => study.sets.groups[study.groups.indexOf(currentGroup())].find((tests) => tests.direction === listChosen());
const setName = (tests, row) => sets.name[tests.set[row]];
const foldedInto = (tests, row) => [...tests.leader.keys()].filter((other) => tests.leader[other] === row);

function entriesIn(tests, row) {
  const entries = membersOf(tests.set[row]).map((gene) => entryOf(currentGroup(), gene));
  return entries.filter((entry) => isOnList(entry, tests.direction)).sort((a, b) => a.row - b.row);
}

// Without a search, the enriched sets that stand for others, or else the nearest misses.
function setRows(tests) {
  const plain = (text) => text.toLowerCase().replaceAll("_", " ");
  const [rows, words] = [[...tests.set.keys()], plain(state.setsearch).split(" ").filter(Boolean)];
  if (words.length) return rows.filter((row) => words.every((word) => plain(`${setName(tests, row)} ${sets.id[tests.set[row]]}`).includes(word)));
  return tests.enriched ? rows.filter((row) => row < tests.enrichedHere && tests.leader[row] < 0) : rows.slice(0, SET_PAGE);
}

function openedSet(tests, row) {
  const listed = (items) => items.flatMap((item, k) => [html("span", { class: "unbroken" }, item, k < items.length - 1 && ","), " "]);
  const other = (alikeRow) => button(setName(tests, alikeRow), () => go({ setsearch: setName(tests, alikeRow), open: setName(tests, alikeRow), setpage: "" }, () => reveal(byId("opened-set"), "nearest")), { class: "link" });
  const alike = tests.leader[row] < 0 ? foldedInto(tests, row) : [tests.leader[row]];
  const loci = tests.loci[row] < tests.overlap[row] ? ` They lie in ${tests.loci[row] === 1 ? "1 locus" : `${whole(tests.loci[row])} loci`}, and the test counts each locus once.` : "";
  const members = entriesIn(tests, row).map((entry) => button(symbolOf(entry), () => choose(entry), { class: "link" }));
  const parts = [
    html("p", {}, button("List these genes in the table", () => listOnly({ set: `${tests.direction}:${setName(tests, row)}` }), { id: "list-set" }), loci),
    html("p", { class: "members" }, listed(members)),
    alike.length > 0 && html("p", { class: "small alike" }, "Much the same genes are in ", listed(alike.map(other))),
  ];
  return html("tr", { id: "opened-set" }, html("td", { colspan: 5 }, parts));
}

function setsSentence(tests) {
  const [group, list] = [currentGroup(), study.lists[listChosen()]];
  if (!group.discoveries) return "With no discoveries, there is no list to test.";
  if (!tests) return `No discovery is ${list}, so there is no list to test.`;
  if (!tests.tested) return "No gene set could be tested, and the warnings say why.";
  const start = `Of ${counted(tests.tested, "tested set")}, `;
  if (!tests.enriched) return `${start}none is enriched (${list}).${tests.set.length ? " These came nearest." : ""}`;
  return `${start}${whole(tests.enriched)} ${tests.enriched > 1 ? "are" : "is"} enriched (${list}). Sets with much the same genes are folded into the best of them.`;
}

async function drawSets() {
  showValue(byId("set-search"), state.setsearch);
  showValue(byId("set-list"), listChosen());
  const tests = testsShown();
  if (tests) await Promise.all([loadSets(), unpack(tests, tests.columns)]);
  const listed = tests ? setRows(tests) : [];
  const page = state.setpage ? state.setpage - 1 : listed.findIndex((row) => setName(tests, row) === state.open) / SET_PAGE;
  const first = SET_PAGE * pager(["earlier-sets", "later-sets"], "setpage", page, listed.length, SET_PAGE);
  const rows = listed.slice(first, first + SET_PAGE).flatMap((row) => {
    const [name, number] = [setName(tests, row), (text) => html("td", { class: "number" }, text)];
    const isOpen = name === state.open;
    const toggle = () => go({ open: isOpen ? "" : name, setpage: String(first / SET_PAGE + 1) }, () => isOpen || reveal(byId("opened-set"), "nearest"));
    const line = html(
      "tr", { class: row < tests.enrichedHere ? "" : "miss" },
      html("td", { class: "gene" }, button(name, toggle, { class: "link", "aria-expanded": isOpen, "data-focus": `set ${row}` })),
      number(`${whole(tests.overlap[row])} of ${whole(tests.size[row])}`), number(tests.fold[row].toFixed(1)), number(rounded(tests.q[row], 2)),
      number(tests.leader[row] < 0 ? foldedInto(tests, row).length || "" : "folded"),
    );
    return isOpen ? [line, openedSet(tests, row)] : [line];
  });
  byId("set-rows").tBodies[0].replaceChildren(...rows);
  byId("set-rows").hidden = !rows.length;
  byId("save-sets").disabled = !rows.length;
  byId("sets-found").textContent = setsSentence(tests);
  const cut = tests?.isCut ? ` This page has the best ${whole(tests.set.length)} sets, and enrichment.tsv has all.` : "";
  const none = tests && state.setsearch ? `No tested set of that name has a gene on this list. A set with under ${study.sets.fewest} tested genes is not tested.` : "";
  byId("sets-shown").textContent = (listed.length ? `${whole(first + 1)} to ${whole(Math.min(first + SET_PAGE, listed.length))} of ${whole(listed.length)}.` : none) + cut;
}

// The sets that the table folds away are saved too.
function saveSets() {
  const tests = testsShown();
  const idOfSet = (row) => (row < 0 ? "" : sets.id[tests.set[row]]);
  const cells = (row) => [idOfSet(row), setName(tests, row), tests.direction, tests.size[row], tests.overlap[row], tests.loci[row], toSave(tests.fold[row]), toSave(tests.q[row]), idOfSet(tests.leader[row]), entriesIn(tests, row).map(symbolOf).join(";")];
  const header = ["gene_set", "label", "direction", "genes_in_set", "overlap", "overlap_loci", "fold_enrichment", "q_value", "folded_into", "genes"];
  const rows = tests.enriched && !state.setsearch.trim() ? [...Array(tests.enrichedHere).keys()] : setRows(tests);
  saveTsv([currentGroup().key, tests.direction, state.setsearch.slice(0, 30), "gene_sets"], [header, ...rows.map(cells)]);
}

byId("set-list")?.addEventListener("change", ({ target }) => go({ list: target.value, setpage: "" }));
byId("set-search")?.addEventListener("input", ({ target }) => go({ setsearch: target.value, setpage: "1" }, null, "set-search"));
onClick("[data-set]", ({ list, set }) => go({ list, open: set, setsearch: "", setpage: "" }, () => showSection(byId("gene-sets"))));
byId("save-sets")?.addEventListener("click", () => inTurn(saveSets));
