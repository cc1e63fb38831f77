// One gene's charts: its counts or values in each sample, and its peaks along the chromosome.

function label(x, y, text, anchor = "middle") {
  return svg("text", { x, y, "text-anchor": anchor, "dominant-baseline": "middle" }, text);
}

function gridLines(y, left, right) {
  return y.ticks.flatMap((tick) => [
    svg("line", { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke: tick ? "#eee" : "#777" }),
    label(left - 5, y(tick), tick && y.ticks.at(-1) >= 1e4 ? `${rounded(tick / 1000)}k` : rounded(tick), "end"),
  ]);
}

const SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const meanOf = (samples) => samples.reduce((sum, sample) => sum + sample.normalised, 0) / samples.length;

// Levels stand side by side, and numbers at their cell distances.
function levelPlaces({ labels, numbers }, left, right) {
  const room = (right - left) / Math.min(labels.length, 12);
  if (!numbers.length) {
    const step = (right - left) / labels.length;
    return { x: (place) => left + step * (place + 0.5), room: step };
  }
  const scale = linearScale(numbers[0], numbers.at(-1), left + room / 2, right - room / 2);
  const gaps = numbers.slice(1).map((number, k) => scale(number) - scale(numbers[k]));
  return { x: (place) => scale(numbers[place]), room: Math.min(room, ...gaps) };
}

// Each sample is a dot, and each cell's mean a bar. Lines join the means along a course.
function countsChart(all, { along, series, value }, title) {
  const samples = all.filter((sample) => !isNaN(sample.normalised));
  const values = samples.map((sample) => sample.normalised);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const [names, isCourse] = [series?.labels ?? [""], along.labels.length > 2];
  const margin = 0.08 * (high - low);
  const span = value || isCourse ? [low - margin, high + margin] : [0, extent(values)[1] || 1];
  const y = linearScale(...span, 128, 8, 4);
  const width = isCourse ? 290 : 240;
  const { x, room } = levelPlaces(along, 46, width);
  const lane = (0.8 * room) / names.length;
  const colour = (k) => (series ? SERIES[k % SERIES.length] : "#1a1a1a");
  const courses = names.flatMap((_, k) => {
    const means = [];
    const cells = along.labels.flatMap((_, place) => {
      const cell = samples.filter((sample) => sample.series === k && sample.place === place);
      if (!cell.length) return [];
      const [middle, mean] = [x(place) + lane * (k - (names.length - 1) / 2), y(meanOf(cell))];
      const step = Math.min(12, (0.9 * lane) / cell.length);
      const dots = cell.map((sample, i) =>
        svg(
          "circle",
          { cx: middle + step * (i - (cell.length - 1) / 2), cy: y(sample.normalised), r: isCourse ? 2.5 : 3.5, ...(series ? { fill: colour(k), "fill-opacity": 0.7 } : { class: place ? "treated" : "control" }) },
          svg("title", {}, `${sample.name}: ${rounded(sample.normalised)}`),
        ),
      );
      if (cell.length > 1) means.push(`${middle},${mean}`);
      return [svg("line", { x1: middle - lane / 2, x2: middle + lane / 2, y1: mean, y2: mean, stroke: colour(k) }), ...dots];
    });
    return isCourse ? [svg("polyline", { points: means.join(" "), fill: "none", stroke: colour(k) }), ...cells] : cells;
  });
  let edge = -Infinity;
  const marks = along.labels.flatMap((text, place) => {
    const short = shortened(text, Math.max(5, Math.floor(room / 7)));
    if (x(place) - 3.5 * short.length < edge) return [];
    edge = x(place) + 3.5 * short.length;
    return [label(x(place), 144, short)];
  });
  const key = names.slice(0, series && names.length <= SERIES.length ? names.length : 0).map((name, k) =>
    svg("tspan", { fill: colour(k), dx: 8 }, `● ${shortened(/\p{L}/u.test(name) ? name : `${series.column} ${name}`, 12)}`),
  );
  const isNamed = series || isCourse || along.numbers.length > 0;
  const below = isNamed && label((46 + width) / 2, 160, [shortened(along.column, 16) + (key.length ? ";" : ""), ...key]);
  const frame = { viewBox: `0 -16 ${width} ${isNamed ? 186 : 170}`, class: isCourse ? "counts course" : "counts", role: "img", "aria-label": title };
  return svg("svg", frame, label(0, -9, title, "start"), gridLines(y, 46, width), courses, marks, below);
}

// A gene with copies on several chromosomes is shown on that of its best peak.
function peaksChart(all, gene, { unit, noun }) {
  const chromosome = all.find((peak) => peak.best)?.place?.chromosome;
  if (!chromosome) return null;
  const peaks = all.filter((peak) => peak.place?.chromosome === chromosome);
  const bare = (name) => name.replace(/^chr/i, "").replace(/^MT$/, "M");
  if (gene && bare(gene.chromosome) !== bare(chromosome)) gene = null;
  const ends = [gene, ...peaks.map((peak) => peak.place)].flatMap((place) => (place ? [place.start, place.end] : []));
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const margin = 0.04 * (high - low) + 50;
  const x = linearScale(low - margin, high + margin, 40, 400);
  const heights = peaks.map((peak) => (unit ? peak.effect : peak.score));
  const y = linearScale(...extent(heights), 110, 22, 3);
  const marks = peaks.map((peak, k) => {
    const [middle, top] = [x((peak.place.start + peak.place.end) / 2), y(heights[k] || 0)];
    const kind = isNaN(peak.score) ? "untested" : !unit ? "other" : peak.effect > 0 ? "up" : "down";
    return svg(
      "g",
      { class: `peak ${kind}${peak.best ? " best" : ""}` },
      svg("title", {}, isNaN(peak.score) ? `${peak.name}: not tested` : `${peak.name}: -log10(p) = ${peak.score}`),
      svg("line", { x1: middle, x2: middle, y1: y(0), y2: top }),
      svg("circle", { cx: middle, cy: top, r: 2 + Math.min(Math.sqrt(peak.score || 0), 4) }),
    );
  });
  const body = [];
  if (gene) {
    const [left, right] = [x(gene.start), x(gene.end)];
    const [site, step] = gene.strand === "-" ? [right, -1] : [left, 1];
    body.push(svg("rect", { x: left, width: Math.max(right - left, 1), y: 128, height: 6, class: "body" }));
    if (gene.strand) {
      const arrow = `M${site},128 v-7 h${12 * step} m${-3 * step},-3 l${3 * step},3 l${-3 * step},3`;
      body.push(svg("path", { d: arrow, fill: "none", stroke: "#1a1a1a" }));
    }
    body.push(label(35, 131, "gene", "end"));
  }
  return svg(
    "svg",
    { viewBox: "0 0 400 158", class: "peaks", role: "img", "aria-label": `The ${noun}s around the gene` },
    label(0, 7, `Each ${noun}'s ${shortened(unit, 44) || "-log10(p)"}`, "start"),
    gridLines(y, 40, 400), marks, body,
    label(x(low), 149, whole(low), "start"), label(220, 149, shortened(chromosome, 18)), label(x(high), 149, whole(high), "end"),
  );
}
