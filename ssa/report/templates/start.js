// Starting the page, and following its address.

const leaveRoomForBar = () => document.documentElement.style.setProperty("--bar", `${byId("bar").offsetHeight}px`);

function showSection(section) {
  dockPanel();
  section.tabIndex = -1;
  section.focus({ preventScroll: true });
  section.scrollIntoView();
}

// A sent link opens at what its sender was looking at.
function showSentView() {
  if (byId(state.at)) return showSection(byId(state.at));
  if (study.sets && (state.open || state.setsearch) && !state.set) reveal(byId("gene-sets"));
  else if (Object.keys({ ...NO_FILTERS, sort: "", page: "" }).some((key) => state[key])) reveal(byId("list"));
  if (state.gene && view.chosen) showPanel();
}

leaveRoomForBar();
readAddress();
inTurn(async () => {
  await startExplorer();
  if (study.sets) drawers.push(drawSets);
});
redraw(showSentView);

addEventListener("hashchange", () => {
  if (location.hash.length > 1 && !addressHasView()) return writeAddress(true);
  readAddress();
  typingIn = "";
  redraw(() => {
    if (byId(state.at)) showSection(byId(state.at));
    else if (!state.gene) dockPanel();
  });
});
addEventListener("resize", () => {
  leaveRoomForBar();
  redraw();
});
// A link within the page keeps the view in the address, and is one step of Back.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    go({ at: link.hash.slice(1) });
    showSection(byId(state.at));
  });
}
