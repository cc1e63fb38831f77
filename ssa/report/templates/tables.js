// Sorting tables.

const collator = new Intl.Collator("en", { numeric: true });

// Missing numbers go last in either direction.
function compare(a, b, direction) {
  if (typeof a === "string") return direction * collator.compare(a, b);
  return isNaN(a) || isNaN(b) ? isNaN(a) - isNaN(b) : direction * ((a > b) - (a < b));
}

// Marks a header as the one that is sorted by, and gives the direction.
function turn(header) {
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  return direction;
}

function valueIn(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value.replace("inf", "Infinity"));
  return cell.textContent.trim().replace(/\s+/g, " ");
}

for (const header of document.querySelectorAll(".sortable th")) {
  header.addEventListener("click", () => {
    const [direction, body] = [turn(header), header.closest("table").tBodies[0]];
    const key = (row) => valueIn(row.cells[header.cellIndex]);
    body.append(...[...body.rows].sort((a, b) => compare(key(a), key(b), direction)));
  });
}
