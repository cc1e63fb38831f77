// Finding genes by what was typed, or pasted from a spreadsheet, R or Python.

const bareId = (name) => name.replace(/^(ens\w+|[nxy][mrp]_\d+|at[1-5cm]g\d{5})\.\d+$/, "$1");
const byName = new Map();

async function loadNames() {
  if (byName.size) return;
  await Promise.all([loadOthers(), loadFeatureNames()]);
  genes.folded = genes.symbol.map((symbol, gene) => [...new Set([symbol, genes.gene_id[gene]].map((name) => bareId(name.toLowerCase())))]);
  genes.folded.forEach((names, gene) => {
    for (const name of names) byName.has(name) ? byName.get(name).push(gene) : byName.set(name, [gene]);
  });
}

// For each list of peaks, isoforms or other features, which groups may share: their numbers by name.
const featureNumbers = new Map();

async function loadFeatureNames() {
  await loadResults(study.groups);
  for (const assay of study.groups.flatMap((group) => group.assays).filter((assay) => assay.features)) {
    const { peaks, linkPeaks, linkRows, row } = assay.features;
    await unpack(assay, { peaks, linkPeaks, linkRows, row });
    if (featureNumbers.has(assay.peaks)) continue;
    const numbers = new Map();
    // A protein group is named by several IDs.
    assay.peaks.forEach((names, k) => {
      for (const name of names.toLowerCase().split(";").map(bareId)) numbers.has(name) ? numbers.get(name).push(k) : numbers.set(name, [k]);
    });
    featureNumbers.set(assay.peaks, numbers);
  }
}

// The genes whose panels show a feature of this name.
function genesWithFeature(name) {
  const owners = new Set();
  for (const group of study.groups) {
    for (const assay of group.assays.filter((assay) => assay.features)) {
      for (const feature of featureNumbers.get(assay.peaks).get(name) ?? []) {
        for (let link = assay.linkPeaks.indexOf(feature); link >= 0; link = assay.linkPeaks.indexOf(feature, link + 1)) {
          const row = assay.row.indexOf(assay.linkRows[link]);
          if (row >= 0) owners.add(group.gene[row]);
        }
      }
    }
  }
  return [...owners];
}

// A name is first taken as it is, since AC004556.1 and E(spl) are symbols.
function genesCalled(word) {
  const name = bareId(word.toLowerCase());
  return byName.get(name) ?? byName.get(name.replace(/\.\d+$/, ""));
}

const genesNamed = (word) => genesCalled(word) ?? genesWithFeature(bareId(word.toLowerCase()));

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

// `fit` is 3 for a gene that was named. One whose name holds a lone word has 2, or 1 if untested.
function search(typed) {
  const [words, fit] = [wordsIn(typed), new Map()];
  const unknown = words.filter((word) => !genesNamed(word).length);
  if (words.length === 1 || unknown.length === words.length) {
    const part = (words.length === 1 ? words[0] : typed).toLowerCase();
    genes.folded.forEach((names, gene) => {
      if (names.some((name) => name.includes(part))) fit.set(gene, gene < genes.tested ? 2 : 1);
    });
  }
  const isPart = fit.size > 0 && unknown.length > 0;
  for (const gene of words.flatMap(genesNamed)) fit.set(gene, 3);
  return { fit, unknown, isPart, features: words.filter((word) => !genesCalled(word) && genesNamed(word).length) };
}
