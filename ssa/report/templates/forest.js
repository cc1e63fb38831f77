// One gene's effect in each assay, and the pooled one, with their 95% intervals.

function estimate(name, unit, effect, margin, isPooled = false) {
  return { name, unit, effect, low: effect - margin, high: effect + margin, isPooled };
}

// An effect with no standard error has no interval.
function estimatesOf({ group, row }) {
  const estimates = group.assays.map((assay, k) => estimate(study.assays[k], assay.unit, assay.effect[row], assay.margin?.[row] ?? NaN));
  if (group.pooledEffect) estimates.push(estimate("Pooled", group.assays[0].unit, group.pooledEffect[row], group.pooledMargin[row], true));
  return estimates.filter(({ unit, effect }) => unit && Number.isFinite(effect));
}

function forestChart(estimates, unit) {
  const STEP = 18;
  const texts = estimates.map(({ effect, low, high }) => signed(effect) + (isNaN(low) ? "" : ` (${signed(low)} to ${signed(high)})`));
  const names = estimates.map(({ name }) => shortened(name, 16));
  const room = (words) => 8 + 6.2 * Math.max(...words.map((word) => word.length));
  const x = linearScale(...extent(estimates.flatMap(({ effect, low, high }) => [effect, low, high])), room(names), 400 - room(texts), 3);
  const bottom = 20 + STEP * estimates.length;
  const grid = x.ticks.flatMap((tick) => [
    svg("line", { x1: x(tick), x2: x(tick), y1: 18, y2: bottom, stroke: tick ? "#eee" : "#777" }),
    label(x(tick), bottom + 9, rounded(tick)),
  ]);
  const rows = estimates.map(({ name, effect, low, high, isPooled }, k) => {
    const y = 20 + STEP * (k + 0.5);
    const marks = isPooled
      ? [svg("polygon", { points: `${x(low)},${y} ${x(effect)},${y - 5} ${x(high)},${y} ${x(effect)},${y + 5}`, fill: SERIES[0] })]
      : [
          !isNaN(low) && svg("line", { x1: x(low), x2: x(high), y1: y, y2: y, stroke: "#1a1a1a" }),
          svg("rect", { x: x(effect) - 3, y: y - 3, width: 6, height: 6, fill: "#1a1a1a" }),
        ];
    return svg("g", { class: "estimate" }, svg("title", {}, name), label(0, y, names[k], "start"), marks, label(400, y, texts[k], "end"));
  });
  const title = `${shortened(unit, 44)}, with 95% intervals`;
  return svg("svg", { viewBox: `0 0 400 ${bottom + 18}`, class: "forest", role: "img", "aria-label": title }, label(0, 7, title, "start"), grid, rows);
}

// Effects share an axis only if they share a unit.
function forestPart(gene) {
  const { group, row } = gene;
  const estimates = estimatesOf(gene);
  const units = new Set(estimates.filter(({ low }) => !isNaN(low)).map(({ unit }) => unit));
  const heading = [symbolOf(gene), group.values.length ? group.title : ""];
  const charts = [...units].map((unit) =>
    withSaving(forestChart(estimates.filter((shown) => shown.unit === unit), unit), [symbolOf(gene), group.key, "effects"], heading),
  );
  let note = "";
  if (estimates.at(-1)?.isPooled) note = `The heterogeneity (I²) is ${whole(100 * group.heterogeneity[row])}%. Among discoveries, pooled effects are biased upward in size.`;
  else if (group.pooledEffect) note = "It has no pooled effect, since an assay gave it no standard error.";
  return html("div", { id: "forest" }, charts, note && html("p", { class: "small" }, note));
}
