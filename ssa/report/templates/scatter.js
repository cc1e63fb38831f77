// The scatter of one group's effects: axes in SVG, under a canvas with the genes.

const COLOURS = { up: "#d55e00", down: "#0072b2", mixed: "#cc79a7", unknown: "#009e73" };
const SQUARE = [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]];
const CORNERS = {
  up: [[0, -1.2], [1.1, 0.8], [-1.1, 0.8]],
  down: [[0, 1.2], [1.1, -0.8], [-1.1, -0.8]],
  mixed: [[0, -1.2], [1.1, 0], [0, 1.2], [-1.1, 0]],
  unknown: SQUARE,
};

// An assay with no signs has its statistic shown.
const plotted = (assay) => (assay.unit ? assay.effect : assay.statistic);

class Scatter {
  constructor(canvas, axes, tip, { choose, box }) {
    Object.assign(this, { canvas, axes, tip, pen: canvas.getContext("2d", { willReadFrequently: true }) });
    const at = (event) => [event.offsetX, event.offsetY];
    const dragged = (event) => this.start && Math.hypot(...at(event).map((v, k) => v - this.start[k])) > 5;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.pointerType !== "mouse" || event.button) return; // a finger scrolls the page
      this.start = at(event);
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (dragged(event)) this.mark(this.chosen, [this.start, at(event)]);
      this.point(this.start ? -1 : this.nearest(...at(event)));
    });
    canvas.addEventListener("pointerleave", () => this.point(-1));
    canvas.addEventListener("pointerup", (event) => {
      const row = this.nearest(...at(event));
      if (dragged(event)) box(this.scales.flatMap((scale, k) => [this.start[k], at(event)[k]].map(scale.valueAt).sort((a, b) => (a > b) - (a < b))));
      else if (row >= 0 && !event.button) choose(this.group, row);
      this.start = null;
    });
  }

  // `listed` are the rows to bring out, or null for all.
  draw(group, numbers, listed, box) {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const values = numbers.map((k) => plotted(group.assays[k]));
    const spans = values.map((axis, k) => extent(axis.filter((_, row) => !isNaN(values[1 - k][row]))));
    const scales = [linearScale(...spans[0], 70, width - 8, 8), linearScale(...spans[1], height - 56, 8, 8)];
    const [x, y] = scales.map((scale, k) => values[k].map((value) => scale(value)));
    const isBoxed = box && String(box.assays) === String(numbers);
    const corners = isBoxed ? [0, 1].map((end) => scales.map((scale, k) => scale(box.limits[k][end]))) : null;
    Object.assign(this, { group, numbers, listed, scales, x, y, corners });
    this.drawAxes(numbers, width, height);
    let last = [];
    this.eachDot((colour, opacity, corners, x, y, size) => {
      if (colour !== last[0] || opacity !== last[1]) [pen.fillStyle, pen.globalAlpha] = last = [colour, opacity];
      if (corners === SQUARE) return pen.fillRect(x - 0.8 * size, y - 0.8 * size, 1.6 * size, 1.6 * size);
      pen.beginPath();
      for (const [right, down] of corners) pen.lineTo(x + size * right, y + size * down);
      pen.fill();
    });
    pen.globalAlpha = 1;
    this.drawNames(width, height);
    this.backdrop = pen.getImageData(0, 0, canvas.width || 1, canvas.height || 1);
  }

  isDrawn(row) {
    return !isNaN(this.x[row] + this.y[row]);
  }

  // A sentence on the genes that have no place on these axes, if there are any.
  undrawnText() {
    const { group } = this;
    const undrawn = [...group.gene.keys()].filter((row) => !this.isDrawn(row));
    const why = (rows) => {
      const lacking = [...new Set(this.numbers)].filter((k) => rows.some((row) => isNaN(plotted(group.assays[k])[row])));
      const isUntested = rows.every((row) => lacking.some((k) => !isTestedIn({ group, row }, k)));
      return `${isUntested ? "not tested" : "no effect"} in ${lacking.map((k) => study.assays[k]).join(" or ")}`;
    };
    const [found, others] = [undrawn.filter((row) => row < group.discoveries), undrawn.filter((row) => row >= group.discoveries)];
    const foundWhy = others.length && why(found) === why(others) ? "" : ` (${why(found)})`;
    const parts = [
      found.length && `${whole(found.length)} of the ${whole(group.discoveries)} discoveries${foundWhy}`,
      others.length && `${counted(others.length, "undiscovered gene")} (${why(others)})`,
    ];
    return undrawn.length ? `The scatter leaves out ${andList(parts.filter(Boolean))}.` : "";
  }

  // The best genes' names, each in a free place near its gene, where it hides the fewest discoveries.
  drawNames(width, height) {
    const { pen, group } = this;
    Object.assign(pen, { font: "12px Arial, Helvetica, sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round", fillStyle: "#1a1a1a" });
    const rows = group.named.filter((row) => this.isDrawn(row));
    const taken = rows.map((row) => ({ x: this.x[row], y: this.y[row], half: 4 }));
    const isFree = ({ x, y, half }) =>
      x - half > 70 && x + half < width && y > 8 && y < height - 62 && taken.every((box) => Math.abs(box.x - x) > box.half + half || Math.abs(box.y - y) > 13);
    const found = [...Array(group.discoveries).keys()];
    const hiddenBy = ({ x, y, half }) => found.filter((row) => Math.abs(this.x[row] - x) < half + 3 && Math.abs(this.y[row] - y) < 9).length;
    this.names = rows.flatMap((row) => {
      const text = shortened(genes.symbol[group.gene[row]], 20);
      const half = pen.measureText(text).width / 2 + 2;
      const places = [14, 30, 48].flatMap((reach) =>
        [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0]].map(([right, down]) => {
          const end = [this.x[row] + right * reach, this.y[row] + down * reach];
          return { text, half, x: end[0] + right * half, y: end[1], line: [this.x[row], this.y[row], ...end] };
        }),
      );
      const costed = places.filter(isFree).map((place) => ({ ...place, cost: hiddenBy(place) }));
      const [place] = costed.sort((a, b) => a.cost - b.cost);
      if (place) taken.push(place);
      return place ?? [];
    });
    for (const { text, x, y, line } of this.names) {
      Object.assign(pen, { strokeStyle: "#555", lineWidth: 0.6 });
      pen.stroke(new Path2D(`M${line}`));
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 });
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    }
  }

  drawAxes(numbers, width, height) {
    const [x, y] = this.scales;
    const title = (k, room, transform) => {
      const { unit, label: statistic, over } = this.group.assays[k];
      const lines = [`${study.assays[k]}: ${unit.replace(/fold change(?= )/, "FC") || `${statistic} (no sign)`}`, over];
      return svg("g", { transform, class: "title" }, lines.map((line, n) => label(0, 15 * n, shortened(line, room / 6.5))));
    };
    const marks = x.ticks.flatMap((tick) => [
      svg("line", { x1: x(tick), x2: x(tick), y1: 8, y2: height - 56, stroke: tick ? "#eee" : "#777" }),
      label(x(tick), height - 45, rounded(tick)),
    ]);
    this.axes.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.axes.replaceChildren(
      ...marks, ...gridLines(y, 70, width - 8),
      title(numbers[0], width - 40, `translate(${(width + 62) / 2} ${height - 26})`),
      title(numbers[1], height - 20, `translate(8 ${(height - 48) / 2}) rotate(-90)`),
    );
  }

  // Calls `paint` with each gene's colour, opacity, shape, place and size, from the back to the front.
  eachDot(paint) {
    const { group, listed } = this;
    const dot = (row, isListed) => {
      if (!this.isDrawn(row)) return;
      const [way] = row < group.discoveries ? wayOf({ group, row }) : [];
      const size = way ? (group.discoveries < 300 ? 4 : 2.5) : isListed ? 2.5 : 1.6;
      const opacity = (listed && !isListed ? 0.25 : 1) * (way || isListed ? 1 : 0.6);
      paint(COLOURS[way] ?? (isListed ? "#333" : "#999"), opacity, CORNERS[way] ?? SQUARE, this.x[row], this.y[row], size);
    };
    for (let row = group.gene.length - 1; row >= 0; row--) dot(row, false);
    for (const row of [...(listed ?? [])].sort((a, b) => b - a)) dot(row, true);
  }

  // All of it as SVG, with a key.
  picture() {
    const [picture, { group }] = [selfContained(this.axes), this];
    const shape = (fill, opacity, corners, x, y, size) => {
      const points = corners.map(([right, down]) => `${(x + size * right).toFixed(1)},${(y + size * down).toFixed(1)}`);
      return svg("polygon", { fill, "fill-opacity": opacity, points: points.join(" ") });
    };
    this.eachDot((...dot) => picture.append(shape(...dot)));
    for (const { text, x, y, line } of this.names) picture.append(svg("path", { d: `M${line}`, stroke: "#555", "stroke-width": 0.6 }), label(x, y, text));
    const keys = [...study.ways.filter(([way]) => way in group.directions).map(([way]) => [way, group.directions[way]]), ["", group.others]];
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    keys.forEach(([way, words], k) => {
      const y = height + 10 + 15 * k;
      picture.append(shape(COLOURS[way] ?? (this.listed ? "#333" : "#999"), 1, CORNERS[way] ?? SQUARE, 74, y, 4), label(84, y, words, "start"));
    });
    picture.setAttribute("viewBox", `0 0 ${width} ${height + 15 * keys.length + 4}`);
    return picture;
  }

  // Ring the chosen row, and show the box.
  mark(row, corners = this.corners) {
    const { pen } = this;
    this.chosen = row;
    pen.putImageData(this.backdrop, 0, 0);
    Object.assign(pen, { strokeStyle: "#000", lineWidth: 1.5 });
    pen.beginPath();
    if (row >= 0) pen.arc(this.x[row], this.y[row], 8, 0, 2 * Math.PI);
    if (corners) pen.rect(...corners[0], ...corners[1].map((v, k) => v - corners[0][k]));
    pen.stroke();
  }

  point(row) {
    this.tip.hidden = row < 0;
    this.canvas.style.cursor = row < 0 ? "crosshair" : "pointer";
    if (row < 0) return;
    this.tip.textContent = shortened(genes.symbol[this.group.gene[row]], 30);
    const left = Math.min(this.x[row] + 8, this.canvas.clientWidth - this.tip.offsetWidth);
    Object.assign(this.tip.style, { left: `${left}px`, top: `${this.y[row] - 30}px` });
  }

  // The gene under the pointer. What is drawn on top comes first: listed genes, then discoveries.
  nearest(x, y) {
    if (!this.group) return -1;
    const within = (rows, reach) => {
      let best = -1;
      for (const row of rows) {
        const distance = Math.hypot(this.x[row] - x, this.y[row] - y);
        if (distance < reach) [best, reach] = [row, distance];
      }
      return best;
    };
    const [listed, found] = [this.listed ?? [], this.group.discoveries];
    const layers = [[listed.filter((row) => row < found), 6], [listed, 4], [Array(found).keys(), 6], [this.x.keys(), 14]];
    return layers.map(([rows, reach]) => within(rows, reach)).find((row) => row >= 0) ?? -1;
  }
}
