// Saving tables and figures. A file's name has the study's, and then the given parts.

function save(parts, extension, type, content) {
  const names = parts.filter((part) => part && part !== "all").map((part) => part.replace(/[^\p{L}\p{N}.-]+/gu, "_"));
  const address = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href: address, download: `${[study.name, ...names].join("_").slice(0, 180)}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// The report's fractions are good to six digits.
function toSave(value) {
  return typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value;
}

// A spreadsheet takes a cell that starts with = + - or @ for a formula, even inside quotes, and
// may split a line at commas and semicolons too. An apostrophe makes it text.
function tsvCell(value) {
  if (Number.isNaN(value)) return "NA";
  const text = String(value).replace("Infinity", typeof value === "number" ? "Inf" : "$&");
  if (/^-?[\d.]+(e[+-]?\d+)?$/.test(text)) return text;
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ").replace(/(^|[,;])(?=\s*[=+\-@"＝＋－＠])/g, "$1'");
}

function saveTsv(parts, rows) {
  save(parts, "tsv", "text/tab-separated-values", rows.map((row) => `${row.map(tsvCell).join("\t")}\n`).join(""));
}

function saveTable(parts, table) {
  saveTsv(parts, [...table.rows].map((row) => [...row.cells].filter((cell) => !("unsaved" in cell.dataset)).map(valueIn)));
}

// A copy of a chart on the page that needs no style sheet.
function selfContained(chart) {
  const copy = chart.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  chart.querySelectorAll("*").forEach((part, k) => {
    const style = getComputedStyle(part);
    for (const key of ["fill", "fill-opacity", "stroke", "stroke-width", "font-size"]) copies[k].setAttribute(key, style.getPropertyValue(key));
  });
  return copy;
}

// With a heading, since it will be seen without the page.
function saveSvg(parts, chart, heading) {
  const [left, top, width, height] = chart.getAttribute("viewBox").split(" ").map(Number);
  const lines = [study.simulated && "Simulated data", ...heading].filter(Boolean).flatMap((line) => wrapped(line, width / 6.5));
  const [above, margin] = [15 * lines.length + 8, 12];
  const box = { x: left - margin, y: top - above - margin, width: width + 2 * margin, height: height + above + 2 * margin };
  const picture = svg(
    "svg", { viewBox: Object.values(box).join(" "), width: box.width, height: box.height, "font-family": "Arial, Helvetica, sans-serif", "font-size": 12 },
    svg("rect", { ...box, fill: "#fff" }),
    lines.map((line, k) => label(left, top - above + 15 * k + 6, line, "start")),
    svg("g", {}, [...chart.childNodes]),
  );
  save(parts, "svg", "image/svg+xml", new XMLSerializer().serializeToString(picture));
}

onClick("[data-save]", ({ save: id }) => saveTable([id], byId(id)));
onClick("[data-save-text]", ({ saveText: id, extension }) => save([id], extension, "text/plain", byId(id).textContent));
// The newer clipboard is closed to a page that a plain server sends.
onClick("[data-copy]", ({ copy: id }) => {
  const fill = (event) => {
    event.preventDefault();
    event.clipboardData.setData("text/plain", byId(id).textContent);
  };
  addEventListener("copy", fill);
  byId("copied").textContent = document.execCommand("copy") ? "Copied." : "This browser won't let the page copy. Select the text instead.";
  removeEventListener("copy", fill);
});
onClick("[data-pdf]", ({ pdf }) =>
  inTurn(async () => save(pdf.replace(/^groups\//, "").split("/"), "pdf", "application/pdf", await inflate(...study.pdfs[pdf]))),
);
