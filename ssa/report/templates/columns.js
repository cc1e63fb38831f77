// The columns of the table of genes, as they are shown and as they are saved.

const assayNumbers = [...study.assays.keys()];
const valueAt = (values, row) => values[row] ?? NaN;
const qOf = ({ group, row }) => valueAt(group.q, row);

// It is empty for an assay whose test has no sign.
function unitOf(k) {
  const units = new Set(study.groups.map((group) => group.assays[k].unit));
  return units.size > 1 ? "effect" : [...units][0];
}

const effectKey = (k) => `${study.assays[k]}_${unitOf(k).replaceAll(" ", "_")}`;

// An assay's effect, or its statistic if it has no effects.
function assayColumn(k, groups) {
  const assayOf = ({ group }) => group.assays[k];
  const hasEffects = groups.some((group) => group.assays[k].effect.some((effect) => !isNaN(effect))) && unitOf(k);
  const value = (entry) => valueAt(hasEffects ? assayOf(entry).effect : assayOf(entry).statistic, entry.row);
  const content = (entry) => {
    if (!isTestedIn(entry, k)) return html("span", { class: "small" }, "not tested");
    const text = hasEffects ? signed(value(entry)) : rounded(value(entry));
    return respondsIn(entry, k) ? html("b", {}, text) : text;
  };
  const unit = hasEffects ? unitOf(k).replace(" fold change", "\u00a0FC") : groups[0].assays[k].label;
  return { title: study.assays[k], unit, key: hasEffects ? effectKey(k) : `${study.assays[k]}_statistic`, isNumber: true, value, content };
}

function resultContent(entry) {
  if (!isFound(entry)) return reasonOf(entry);
  const [way] = wayOf(entry);
  const word = way === "mixed" && study.assays.length === 2 ? "opposite" : way;
  return [html("span", { class: way, "aria-hidden": true }, study.marks[way]), way === "unknown" ? " discovered" : ` discovered, ${word}`];
}

function shortPosition(entry) {
  const place = placeOf(positionOf(entry));
  return place ? `${place.chromosome.replace(/^(\d+|[XY])$/, "chr$1")}:${(place.start / 1e6).toFixed(1)} Mb` : "";
}

// Those that have something to show for these groups, whose results must be loaded. `key` names a
// column in the address, `value` is what it sorts by, and `content` is shown if that differs.
function shownColumns(groups) {
  return [
    { title: "Gene", key: "symbol", value: symbolOf },
    groups.length > 1 && { title: "Group", key: "group", value: ({ group }) => group.title },
    study.hasLinkage && { title: "Position", key: "position", value: positionOf, content: shortPosition },
    groups.some((group) => group.q.some((q) => !isNaN(q))) && { title: "q-value", key: "q_value", isNumber: true, value: qOf, content: (entry) => rounded(qOf(entry), 2) },
    ...assayNumbers.map((k) => assayColumn(k, groups)),
    { title: "Result", key: "result", value: (entry) => reasonOf(entry) + (isFound(entry) ? wayOf(entry)[0] : ""), content: resultContent },
  ].filter(Boolean);
}

// Each of the saved columns is a header, and a function from an entry to its cell.
function resultColumns() {
  const assaysWhere = (holds) => (entry) => assayNumbers.filter((k) => holds(entry, k)).map((k) => study.assays[k]).join(";");
  const byAssay = (key, name) => (k) => [key(k), ({ group, row }) => valueAt(group.assays[k][name], row)];
  return [
    ["result", reasonOf],
    ["q_value", qOf],
    ...assayNumbers.filter(unitOf).map(byAssay(effectKey, "effect")),
    ...assayNumbers.filter((k) => !unitOf(k)).map(byAssay((k) => `${study.assays[k]}_statistic`, "statistic")),
    ...(assayNumbers.some(unitOf) ? [["direction", (entry) => wayOf(entry)?.[0] ?? ""]] : []),
    ...(study.groups[0].claim ? [["responds_in", assaysWhere(respondsIn)], ["not_tested_in", assaysWhere((entry, k) => entry.row >= 0 && !isTestedIn(entry, k))]] : []),
  ];
}

const nameColumns = () => [["gene_id", idOf], ...(genes.position.some(Boolean) ? [["position", positionOf]] : [])];

function savedColumns() {
  return [
    ["symbol", symbolOf],
    ...study.groupColumns.map((name, k) => [name, ({ group }) => group.values[k]]),
    ...resultColumns(),
    ...study.assays.map((name, k) => [`${name}_rank`, ({ group, row }) => group.assays[k].rank[row] || NaN]),
    ...nameColumns(),
  ];
}

// For genes that groups share: each group's results, side by side.
function sharedColumns() {
  const inGroup = (group) => resultColumns().map(([key, value]) => [`${group.key}_${key}`, ({ gene }) => value(entryOf(group, gene))]);
  return [["symbol", symbolOf], ...study.groups.flatMap(inGroup), ...nameColumns()];
}
