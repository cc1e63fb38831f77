// Making elements, and writing numbers. Names only ever become text nodes.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else element.setAttribute(key, value);
  }
  for (const child of children.flat()) if (child || child === 0) element.append(child);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const button = (text, click, attributes) => html("button", { type: "button", click, ...attributes }, text);

// `act` is given the `data-` attributes of the element that was clicked.
function onClick(selector, act) {
  for (const element of document.querySelectorAll(selector)) element.addEventListener("click", () => act(element.dataset));
}

const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

const andList = (items) => (items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join(""));

const capital = (text) => text[0].toUpperCase() + text.slice(1);

const thousands = new Intl.NumberFormat("en");

function whole(value) {
  return Number.isNaN(value) ? "" : thousands.format(Math.round(value));
}

function rounded(value, digits = 3) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : value > 0 ? "∞" : "-∞";
  if (Math.abs(value) >= 1000) return whole(value);
  const short = Number(value.toPrecision(digits));
  return short && Math.abs(short) < 1e-4 ? short.toExponential() : String(short);
}

function signed(value) {
  return (value > 0 ? "+" : "") + (Number.isFinite(value) && Math.abs(value) >= 0.01 ? value.toFixed(2) : rounded(value, 2));
}

function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function wrapped(text, most) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < most) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

// A map from values to pixels, with round numbers to mark.
function linearScale(low, high, from, to, marks = 5) {
  if (!(high > low)) [low, high] = [low - 1, low + 1];
  const rough = (high - low) / marks;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const scale = (value) => from + ((to - from) * (Math.min(Math.max(value, low), high) - low)) / (high - low);
  // What lies past an end is drawn at that end.
  scale.valueAt = (pixel) => {
    const share = (pixel - from) / (to - from);
    return share <= 0 ? -Infinity : share >= 1 ? Infinity : Number((low + share * (high - low)).toPrecision(4));
  };
  scale.ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) scale.ticks.push(k * step + 0);
  return scale;
}

// The least and greatest of the finite values and zero, with a margin.
function extent(values) {
  let [low, high] = [0, 0];
  for (const value of values) {
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return [low - 0.05 * (high - low), high + 0.05 * (high - low)];
}
