// Finding genes by what was typed, or pasted from a spreadsheet, R or Python.

const bareId = (name) => name.replace(/^(ens\w+|[nx][mr]_\d+|at[1-5cm]g\d{5})\.\d+$/, "$1");
const byName = new Map();

async function loadNames() {
  await loadOthers();
  if (byName.size) return;
  genes.folded = genes.symbol.map((symbol, gene) => [...new Set([symbol, genes.gene_id[gene]].map((name) => bareId(name.toLowerCase())))]);
  genes.folded.forEach((names, gene) => {
    for (const name of names) byName.has(name) ? byName.get(name).push(gene) : byName.set(name, [gene]);
  });
}

// A name is first taken as it is, since AC004556.1 and E(spl) are symbols.
function genesNamed(word) {
  const name = bareId(word.toLowerCase());
  return byName.get(name) ?? byName.get(name.replace(/\.\d+$/, "")) ?? [];
}

function unwrapped(word) {
  const opened = word.replace(/^(c\(|[[({"'])+/, "");
  const options = [word, opened, opened.replace(/[\])}]$/, "")];
  return options.find((option) => genesNamed(option).length) ?? opened.replace(/[\])}"']+$/, "");
}

// pandas prints a Series beside its index. The names may be either, and are the cells with letters.
function wordsInSeries(text) {
  const cells = text.replace(/\b(Name|Length|dtype): .*$/, "").split(/\s+/).filter((cell) => cell && !/^(\.\.+|True|False|NaN)$/.test(cell));
  const names = cells.filter((cell) => isNaN(cell));
  if (cells.length % 2 && !genesNamed(cells[0]).length) names.shift(); // the index's own name
  return names.length ? names : cells.slice(cells.length % 2).filter((_, k) => k % 2);
}

function wordsIn(typed) {
  if (genesNamed(typed).length) return [typed];
  if (/^[^[]*dtype: \S+$/.test(typed)) return wordsInSeries(typed);
  const text = typed.replace(/[“”]/g, '"').replace(/[‘’]/g, "'").replace(/\b(dtype|name|length|shape)=\S+|np\.str_|\[\d+\]|\.\.\.|Length: \d+, dtype: \S+$/g, " ");
  const inner = text.replace(/^\s*(\w+\s*(<-|=)\s*)?((pd\.|np\.)?(array|Index|list|set)\(|<\w+>)?/, "");
  const words = inner.match(/"[^"]*"|'[^']*'(?![^\s,;\])}])|[^\s,;]+/g) ?? [];
  return [...new Set(words.map(unwrapped).filter(Boolean))];
}

// Whether one slip of a key, or two keys swapped, turns one into the other.
function isOneSlip(a, b) {
  if (Math.abs(a.length - b.length) > 1) return false;
  let k = 0;
  while (k < a.length && a[k] === b[k]) k++;
  const same = (i, j) => a.slice(k + i) === b.slice(k + j);
  return same(1, 1) || same(1, 0) || same(0, 1) || (a[k] === b[k + 1] && a[k + 1] === b[k] && same(2, 2));
}

function nearestName(word) {
  if (/\d{5}/.test(word)) return ""; // an ID that differs by a digit is another gene's
  const typed = word.toLowerCase();
  const gene = genes.folded.findIndex((names) => names.some((name) => isOneSlip(typed, name)));
  return gene < 0 ? "" : isOneSlip(typed, genes.folded[gene][0]) ? genes.symbol[gene] : genes.gene_id[gene];
}

// `fit` is 2 for a gene that was named, and 1 for one whose name holds a lone word.
function search(typed) {
  const [words, fit] = [wordsIn(typed), new Map()];
  const unknown = words.filter((word) => !genesNamed(word).length);
  if (words.length === 1 || unknown.length === words.length) {
    const part = (words.length === 1 ? words[0] : typed).toLowerCase();
    const holding = [...genes.folded.keys()].filter((gene) => genes.folded[gene].some((name) => name.includes(part)));
    const tested = holding.filter((gene) => gene < genes.tested); // the others would swamp these
    for (const gene of tested.length || !unknown.length ? tested : holding) fit.set(gene, 1);
  }
  const isPart = fit.size > 0 && unknown.length > 0;
  for (const gene of words.flatMap(genesNamed)) fit.set(gene, 2);
  return { fit, unknown, isPart };
}
