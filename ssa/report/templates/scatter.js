// The scatter of one group's effects, which tells the explorer what is pointed at or boxed.

const COLOURS = { up: "#d55e00", down: "#0072b2", mixed: "#cc79a7", unknown: "#444" };
const CORNERS = {
  up: [[0, -1.2], [1.1, 0.8], [-1.1, 0.8]],
  down: [[0, 1.2], [1.1, -0.8], [-1.1, -0.8]],
  mixed: [[0, -1.2], [1.1, 0], [0, 1.2], [-1.1, 0]],
  unknown: [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]],
};

class Scatter {
  constructor(canvas, tip, { choose, box }) {
    Object.assign(this, { canvas, tip, pen: canvas.getContext("2d", { willReadFrequently: true }) });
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
      if (dragged(event)) box(this.within(this.start, at(event)));
      else if (row >= 0) choose({ group: this.group, row });
      this.start = null;
    });
  }

  // `listed` are the rows to bring out, or null for all.
  draw(group, assays, listed) {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const axes = assays.map((k) => {
      const { unit, effect, statistic, label } = group.assays[k];
      return { values: unit ? effect : statistic, title: shortened(`${study.assays[k]}: ${unit.replace(/fold change(?= )/, "FC") || `${label} (no sign)`}`, width / 8) };
    });
    const x = linearScale(...extent(axes[0].values), 52, width - 8, 8);
    const y = linearScale(...extent(axes[1].values), height - 42, 24, 8);
    Object.assign(this, { group, x: Float32Array.from(axes[0].values, x), y: Float32Array.from(axes[1].values, y) });

    Object.assign(pen, { font: "13px system-ui, sans-serif", textBaseline: "middle", textAlign: "center" });
    const line = (value, ...rectangle) => {
      pen.fillStyle = value ? "#eee" : "#777";
      pen.fillRect(...rectangle);
      pen.fillStyle = "#1a1a1a";
    };
    for (const tick of x.ticks) {
      line(tick, x(tick) - 0.5, 24, 1, height - 66);
      pen.fillText(rounded(tick), x(tick), height - 31);
    }
    for (const tick of y.ticks) {
      line(tick, 52, y(tick) - 0.5, width - 60, 1);
      pen.fillText(rounded(tick), 36, y(tick));
    }
    if (group.values.length) pen.fillText(shortened(group.title, width / 8), (width + 44) / 2, 10);
    pen.fillText(axes[0].title, (width + 44) / 2, height - 11);
    pen.rotate(-Math.PI / 2);
    pen.fillText(axes[1].title, -(height - 18) / 2, 10);
    pen.rotate(Math.PI / 2);

    pen.globalAlpha = listed ? 0.25 : 1;
    for (let row = group.gene.length - 1; row >= 0; row--) this.dot(row, false);
    pen.globalAlpha = 1;
    for (const row of listed ?? []) this.dot(row, true);
    this.backdrop = pen.getImageData(0, 0, canvas.width || 1, canvas.height || 1);
  }

  dot(row, listed) {
    const { pen, group } = this;
    const [x, y] = [this.x[row], this.y[row]];
    if (row >= group.discoveries) {
      const side = listed ? 4 : 2.5;
      pen.fillStyle = listed ? "#333" : "#9999";
      return pen.fillRect(x - side / 2, y - side / 2, side, side);
    }
    const [way] = wayOf({ group, row });
    const size = group.discoveries < 300 ? 4 : 2.5;
    pen.fillStyle = COLOURS[way];
    pen.beginPath();
    for (const [right, down] of CORNERS[way]) pen.lineTo(x + size * right, y + size * down);
    pen.fill();
  }

  // Ring the chosen row, and show a box that is being dragged.
  mark(row, corners) {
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
    this.tip.textContent = shortened(symbolOf({ group: this.group, row }), 30);
    const left = Math.min(this.x[row] + 8, this.canvas.clientWidth - this.tip.offsetWidth);
    Object.assign(this.tip.style, { left: `${left}px`, top: `${this.canvas.offsetTop + this.y[row] - 30}px` });
  }

  nearest(x, y) {
    let [best, least] = [-1, 14];
    this.x?.forEach((own, row) => {
      const distance = Math.hypot(own - x, this.y[row] - y);
      if (distance < least) [best, least] = [row, distance];
    });
    return best;
  }

  within([x0, y0], [x1, y1]) {
    const between = (value, a, b) => (value - a) * (value - b) <= 0;
    return new Set([...this.x.keys()].filter((row) => between(this.x[row], x0, x1) && between(this.y[row], y0, y1)));
  }
}
