// The genes that some groups discovered, and others didn't.

function sharedGenes([first, ...others], without) {
  const isIn = (gene) => (group) => isFound(entryOf(group, gene));
  return [...first.gene.subarray(0, first.discoveries)].filter((gene) => others.every(isIn(gene)) && !without.some(isIn(gene)));
}

const keysOf = (groups) => groups.map((group) => group.key).join(",");

function listShared(within, without) {
  listOnly({ in: keysOf(within), out: keysOf(without), group: (within.includes(currentGroup()) ? currentGroup() : within[0]).key });
}

const combinationChoices = [...document.querySelectorAll("#combination select")];
const combination = () => ["in", "out"].map((value) => study.groups.filter((_, k) => combinationChoices[k].value === value));

async function countCombination() {
  const [within, without] = combination();
  await loadResults([...within, ...without]);
  byId("list-combination").disabled = !within.length;
  byId("list-combination").textContent = within.length ? `List ${counted(sharedGenes(within, without).length, "gene")}` : "Choose a group that discovered them";
}

for (const choice of combinationChoices) choice.addEventListener("change", () => inTurn(countCombination));
byId("list-combination")?.addEventListener("click", () => listShared(...combination()));
onClick("#shared [data-in]", (data) => {
  const within = [...new Set(groupsIn(data.in))];
  listShared(within, "only" in data ? study.groups.filter((group) => !within.includes(group)) : []);
});
