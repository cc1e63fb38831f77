// The scatter of one group's effects: axes in SVG, under a canvas with the genes.

const COLOURS = { up: "#d55e00", down: "#0072b2", mixed: "#cc79a7", unknown: "#444" };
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
    const scales = [linearScale(...extent(values[0]), 70, width - 8, 8), linearScale(...extent(values[1]), height - 56, 8, 8)];
    const [x, y] = scales.map((scale, k) => values[k].map((value) => scale(value)));
    const isBoxed = box && String(box.assays) === String(numbers);
    const corners = isBoxed ? [0, 1].map((end) => scales.map((scale, k) => scale(box.limits[k][end]))) : null;
    Object.assign(this, { group, listed, scales, x, y, corners });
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
    this.backdrop = pen.getImageData(0, 0, canvas.width || 1, canvas.height || 1);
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
      if (isNaN(this.x[row] + this.y[row])) return;
      const [way] = row < group.discoveries ? wayOf({ group, row }) : [];
      const size = way ? (group.discoveries < 300 ? 4 : 2.5) : isListed ? 2.5 : 1.6;
      const opacity = (listed && !isListed ? 0.25 : 1) * (way || isListed ? 1 : 0.6);
      paint(COLOURS[way] ?? (isListed ? "#333" : "#999"), opacity, CORNERS[way] ?? SQUARE, this.x[row], this.y[row], size);
    };
    for (let row = group.gene.length - 1; row >= 0; row--) dot(row, false);
    for (const row of listed ?? []) dot(row, true);
  }

  // All of it as SVG, with a key.
  picture() {
    const [picture, { group }] = [selfContained(this.axes), this];
    const shape = (fill, opacity, corners, x, y, size) => {
      const points = corners.map(([right, down]) => `${(x + size * right).toFixed(1)},${(y + size * down).toFixed(1)}`);
      return svg("polygon", { fill, "fill-opacity": opacity, points: points.join(" ") });
    };
    this.eachDot((...dot) => picture.append(shape(...dot)));
    const seen = new Set(group.direction.subarray(0, group.discoveries));
    const keys = [...study.ways.filter((_, k) => seen.has(k)), ["", "not discovered"]];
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

  nearest(x, y) {
    let [best, least] = [-1, 14];
    this.x?.forEach((dotX, row) => {
      const distance = Math.hypot(dotX - x, this.y[row] - y);
      if (distance < least) [best, least] = [row, distance];
    });
    return best;
  }
}
