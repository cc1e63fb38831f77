// What the reader is looking at. It is all in the page's address, so Back and a sent link work.

// Each value is text, and is empty at its default.
const KEYS = {
  group: "a group's key",
  gene: "the chosen gene's ID",
  search: "as typed",
  found: "1 for discoveries only",
  way: "the discoveries' direction",
  assays: "those that the discoveries respond in, as a number with a bit for each",
  tested: "all or some, for those discoveries that all assays tested, or the others",
  box: "two assays' numbers, and the least and greatest value of each",
  set: "a list of discoveries and a gene set, as in up:NAME",
  in: "groups that discovered the genes",
  out: "groups that didn't",
  sort: "a column, after a minus if it descends",
  page: "of the table; by default, that with the chosen gene",
  x: "the scatter's assays, by number",
  y: "",
  list: "that whose gene sets are shown",
  setsearch: "as typed",
  setpage: "",
  open: "the gene set whose genes are shown",
  at: "the section that a link led to",
};
const NO_FILTERS = { search: "", found: "", way: "", assays: "", tested: "", box: "", set: "", in: "", out: "" };
const state = {};
const drawers = []; // each brings a part of the page into line with the state

// An address like #methods is a place on the page, and says nothing of the view.
const addressHasView = () => location.hash.includes("=");

function readAddress() {
  const given = new URLSearchParams(addressHasView() ? location.hash.slice(1) : "");
  for (const key in KEYS) state[key] = given.get(key) ?? "";
}

function writeAddress(replace) {
  const hash = `#${new URLSearchParams(Object.entries(state).filter(([, value]) => value))}`;
  if (hash === (location.hash || "#")) return;
  try {
    history[replace ? "replaceState" : "pushState"](null, "", hash);
  } catch {
    // A notebook's frame may forbid it, and the view works all the same.
  }
}

// Unpacking takes a moment, so each piece of work waits its turn.
let pending = Promise.resolve();

function inTurn(work) {
  byId("explore").setAttribute("aria-busy", "true");
  const turnTaken = (pending = pending.then(async () => {
    try {
      await work();
    } catch (error) {
      byId("shown").textContent = "The genes can't be shown in this browser. Each group's genes.tsv has them.";
      reportError(error);
    }
    if (turnTaken === pending) byId("explore").setAttribute("aria-busy", "false");
  }));
}

function redraw(after) {
  inTurn(async () => {
    const focused = document.activeElement?.dataset.focus;
    for (const draw of drawers) await draw();
    if (focused) document.querySelector(`[data-focus="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
    after?.();
  });
}

let typingIn = ""; // one search is one step of Back, however many keys it took

// `after` runs once the page is drawn.
function go(changes, after, typedIn = "") {
  Object.assign(state, { at: "" }, changes);
  writeAddress(typedIn && typedIn === typingIn);
  typingIn = typedIn;
  redraw(after);
}

function showValue(input, value) {
  if (input.value !== value) input.value = value;
}

// Whether the top of the element, and enough below that, is on the screen.
function isInSight(element) {
  const { top, height } = element.getBoundingClientRect();
  return height > 0 && top >= byId("bar").getBoundingClientRect().bottom - 1 && top + Math.min(height, 300) <= innerHeight;
}

function reveal(element, block = "start") {
  if (!isInSight(element)) element.scrollIntoView({ block });
}

const groupByKey = (key) => study.groups.find((group) => group.key === key);
const groupsIn = (keys) => keys.split(",").map(groupByKey).filter(Boolean);
const fullest = study.groups.reduce((most, group) => (group.discoveries > most.discoveries ? group : most));
const currentGroup = () => groupByKey(state.group) ?? fullest;

// The page to show, from 0, and a way to turn it.
function pager(ids, key, page, count, size) {
  const last = Math.max(Math.ceil(count / size) - 1, 0);
  const shown = Math.min(Math.max(Math.floor(page) || 0, 0), last);
  ids.forEach((id, k) => {
    const next = shown + (k ? 1 : -1);
    byId(id).disabled = next < 0 || next > last;
    byId(id).onclick = () => go({ [key]: String(next + 1) });
  });
  return shown;
}
