// Starting the page, and following its address.

const leaveRoomForBar = () => document.documentElement.style.setProperty("--bar", `${byId("bar").offsetHeight}px`);

leaveRoomForBar();
readAddress();
inTurn(async () => {
  await startExplorer();
  if (study.sets) drawers.push(drawSets);
});
redraw(() => {
  const isOfSets = study.sets && (state.open || state.setsearch) && !state.set;
  if (addressHasView()) reveal(isOfSets ? byId("gene-sets") : byId("explore"));
});

addEventListener("hashchange", () => {
  if (location.hash.length > 1 && !addressHasView()) return writeAddress(true);
  readAddress();
  typingIn = "";
  redraw();
});
addEventListener("resize", () => {
  leaveRoomForBar();
  redraw();
});
// A link within the page would otherwise put its place where the address has the view.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    const section = byId(link.hash.slice(1));
    section.tabIndex = -1;
    section.focus({ preventScroll: true });
    section.scrollIntoView();
  });
}
