// Which genes the state lists. Every filter is shown, and says what it hides from a search.

const titlesOf = (groups) => groups.map((group) => group.title).join(" and ");

const isAssay = (k) => Number.isInteger(k) && k >= 0 && k < study.assays.length;

function boxOf(text) {
  const [a, b, ...limits] = text.split(",").map(Number);
  const isValid = [a, b].every(isAssay) && limits.length === 4 && !limits.some(isNaN);
  return isValid ? { assays: [a, b], limits: [limits.slice(0, 2), limits.slice(2)] } : null;
}

function assaySetFilter(assays) {
  const filter = {
    words: `Seem to ${study.responds} ${andList(assays)}`,
    cleared: { assays: "", tested: "" },
    name: `in_${assays.join("_")}`,
    keeps: (entry) => entry.group.responds[entry.row] === Number(state.assays),
  };
  if (!["all", "some"].includes(state.tested)) return filter;
  const inAll = state.tested === "all";
  return {
    ...filter,
    words: filter.words + (inAll ? ", and tested in all" : ", and not tested in another assay"),
    name: filter.name + (inAll ? "_tested_in_all" : "_not_tested_in_all"),
    keeps: (entry) => filter.keeps(entry) && assayNumbers.every((k) => isTestedIn(entry, k)) === inAll,
  };
}

// Each has its `words`, the `cleared` state without it, and which entries it `keeps`.
async function filtersOf() {
  const filters = [];
  if (state.found) filters.push({ words: "Discoveries only", cleared: { found: "" }, keeps: isFound });
  const way = study.ways.find(([name]) => name === state.way);
  if (way) {
    const words = way[0] === "unknown" ? "Discovered, with no direction" : `Discovered, ${way[1]}`;
    filters.push({ words, cleared: { way: "" }, name: way[0], keeps: (entry) => isFound(entry) && wayOf(entry) === way });
  }
  const assays = study.assays.filter((_, k) => (state.assays >> k) & 1);
  if (assays.length) filters.push(assaySetFilter(assays));
  const box = boxOf(state.box);
  if (box) {
    const within = (entry, k) => {
      const [value, [low, high]] = [plotted(entry.group.assays[box.assays[k]])[entry.row], box.limits[k]];
      return value >= low && value <= high;
    };
    const words = `In the box (${box.assays.map((a, k) => `${study.assays[a]} ${box.limits[k].map((limit) => rounded(limit, 2)).join(" to ")}`).join(", ")})`;
    filters.push({ words, cleared: { box: "" }, name: `box_${box.limits.flat().map((limit) => String(Number(limit.toPrecision(2))).replace("inity", "")).join("_")}`, keeps: (entry) => within(entry, 0) && within(entry, 1) });
  }
  const [, direction, name] = /^(all|up|down):(.*)$/s.exec(state.set) ?? [];
  if (name && study.sets) {
    const members = new Set(membersOf((await loadSets()).name.indexOf(name)));
    const keeps = (entry) => members.has(entry.gene) && isOnList(entry, direction);
    filters.push({ words: `In ${name} (${study.lists[direction]})`, cleared: { set: "" }, name: `${name}_${direction}`, keeps });
  }
  const [within, without] = [groupsIn(state.in), groupsIn(state.out)];
  if (within.length) {
    await loadResults(study.groups);
    const isOnly = without.length && within.length + without.length === study.groups.length;
    const words = `Discovered in ${titlesOf(within)}${isOnly ? " only" : without.length ? `, and not in ${without.map((group) => group.title).join(" or ")}` : ""}`;
    const name = ["in", ...within.map((group) => group.key), ...(isOnly ? ["only"] : without.flatMap((group) => ["not", group.key]))].join("_");
    const shared = sharedGenes(within, without);
    const members = new Set(shared);
    filters.push({ words, cleared: { in: "", out: "" }, name, shared, keeps: (entry) => members.has(entry.gene) });
  }
  return filters;
}

// A search covers every group, and its genes are listed even where they weren't tested.
async function listing() {
  const [group, typed] = [currentGroup(), state.search.trim()];
  const groups = typed ? study.groups : [group];
  await loadResults(groups);
  const columns = shownColumns(groups);
  const filters = await filtersOf();
  const { fit, unknown, features, isPart } = typed ? await loadNames().then(() => search(typed)) : { unknown: [], features: [] };
  const candidates = fit ? [...fit.keys()] : (filters.find((filter) => filter.shared)?.shared ?? [...group.gene]);
  const all = groups.flatMap((searched) => candidates.map((gene) => entryOf(searched, gene)));
  const isKept = (entry) => filters.every((filter) => filter.keeps(entry));
  const listed = all.filter(isKept);

  const fitOf = (entry) => fit?.get(entry.gene) ?? 0;
  const column = columns.find(({ key }) => key === state.sort.replace(/^-/, ""));
  if (column) {
    const direction = state.sort.startsWith("-") ? -1 : 1;
    listed.sort((a, b) => fitOf(b) - fitOf(a) || compare(column.value(a), column.value(b), direction));
  } else if (fit || state.in) {
    const merit = (entry) => 8 * fitOf(entry) + 4 * (entry.group === group) + 2 * (entry.row >= 0) + isFound(entry);
    listed.sort((a, b) => merit(b) - merit(a) || a.row - b.row);
  }
  const hidden = fit && filters.length ? all.filter((entry) => !isKept(entry)) : [];
  const matches = fit ? new Set(listed.map((entry) => entry.gene)).size : listed.length;
  return { columns, listed, matches, filters, unknown, features, isPart, hidden, narrowed: Boolean(fit) || filters.some((filter) => filter.name) };
}

// The filters, after any search.
function withSearch(filters) {
  const typed = state.search.trim();
  return typed ? [{ words: `Search: ${shortened(typed, 40)}`, cleared: { search: "" }, name: `search_${typed.slice(0, 30)}` }, ...filters] : filters;
}

function drawFilters({ filters, hidden, unknown, features, isPart, chosen }) {
  const chip = ({ words, cleared }) =>
    button([words, " ×"], () => go({ ...cleared, page: "" }), { class: "chip", "aria-label": `Remove the filter: ${words}` });
  byId("filters").replaceChildren(...withSearch(filters).map(chip));

  const notes = [];
  if (hidden.length) {
    const hiding = filters.filter((filter) => !hidden.every(filter.keeps));
    const names = hidden.slice(0, 6).map((entry) => symbolOf(entry) + (study.groups.length > 1 ? ` in ${entry.group.title}` : ""));
    const text = `${counted(hidden.length, "result")} of the search ${hidden.length > 1 ? "are" : "is"} hidden by ${hiding.map((filter) => `“${filter.words}”`).join(" and ")}: ${names.join(", ")}${hidden.length > 6 ? " and more" : ""}. `;
    notes.push(html("p", { id: "hidden" }, text, button("Show them", () => go(Object.assign({ page: "" }, ...hiding.map((filter) => filter.cleared))))));
  }
  if (state.gene && !chosen) notes.push(html("p", {}, `The address names a gene that this study lacks: ${state.gene}`));
  if (features.length) {
    const owners = features.slice(0, 6).map((word) => `${word} belongs to ${andList(genesNamed(word).map((gene) => genes.symbol[gene]))}`);
    notes.push(html("p", { id: "features" }, `${owners.join("; ")}${features.length > 6 ? "; and so on" : ""}.`));
  }
  if (state.search.includes("...")) notes.push(html("p", {}, "The pasted list was cut short at “...”. In Python, print it with .tolist()."));
  if (isPart) {
    notes.push(html("p", { id: "unknown" }, `No gene is named ${unknown.join(" ")}. These have it as part of their names.`));
  } else if (unknown.length) {
    const nearest = unknown.slice(0, 20).map(nearestName);
    const hinted = unknown.map((word, k) => (nearest[k] ? `${word} (did you mean ${nearest[k]}?)` : word));
    const where = study.hasAnnotation ? "the assays' tables or the annotation" : "the assays' tables";
    notes.push(html("p", { id: "unknown" }, `No gene in ${where} has ${unknown.length > 1 ? "these names" : "this name"}: ${hinted.join(", ")}`));
  }
  byId("search-notes").replaceChildren(...notes);
}
