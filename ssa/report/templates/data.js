// Unpacking what blobs.py packed, each part when it is first needed.

const study = JSON.parse(byId("data").textContent);
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, int16: Int16Array, uint32: Uint32Array, int32: Int32Array, float32: Float32Array, float64: Float64Array };
const [UNTESTED, INFINITE] = [-32768, 32767];
const unpacked = new Map();

function decoded(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64); // far faster, and new
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

async function inflate(type, place) {
  const packed = decoded(byId("blobs").children[place].dataset.blob);
  const content = new Response(new Response(packed).body.pipeThrough(new DecompressionStream("deflate")));
  if (type === "json") return content.json();
  const planes = new Uint8Array(await content.arrayBuffer());
  const width = ARRAYS[type].BYTES_PER_ELEMENT;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0, from = 0; plane < width; plane++) {
    for (let to = plane; to < bytes.length; to += width) bytes[to] = planes[from++];
  }
  return new ARRAYS[type](bytes.buffer);
}

// Gives `owner` each of the arrays, under its name.
function unpack(owner, arrays) {
  return Promise.all(
    Object.entries(arrays).map(async ([name, reference]) => {
      const key = String(reference);
      if (!unpacked.has(key)) unpacked.set(key, inflate(...reference));
      owner[name] = await unpacked.get(key);
    }),
  );
}

// Genes are numbered across the groups. Those that none tested come last, once they are loaded.
const genes = {};

async function loadGenes() {
  await unpack(genes, study.genes);
  genes.tested = genes.symbol.length;
}

async function loadOthers() {
  const others = {};
  await unpack(others, study.others);
  for (const key in others) if (genes[key].length === genes.tested) genes[key] = genes[key].concat(others[key]);
}

function loadResults(groups) {
  return Promise.all(groups.flatMap((group) => [group, ...group.assays]).map((owner) => unpack(owner, owner.columns)));
}

function loadDetails(group) {
  return Promise.all([group, ...group.assays].map((owner) => unpack(owner, { ...owner.details, ...owner.features })));
}

// An entry is a gene in a group. Its row counts from the group's best gene, or is -1 if untested.
function entryOf(group, gene) {
  if (!group.rowOf) {
    group.rowOf = new Int32Array(genes.tested).fill(-1);
    group.gene.forEach((number, row) => (group.rowOf[number] = row));
  }
  return { group, gene, row: group.rowOf[gene] ?? -1 };
}

const symbolOf = ({ gene }) => genes.symbol[gene];
const idOf = ({ gene }) => genes.gene_id[gene];
const positionOf = ({ gene }) => genes.position[gene] ?? "";
const isFound = ({ group, row }) => row >= 0 && row < group.discoveries;
const whyUntested = ({ group, gene }) => group.untestedReasons[group.untestedReason[gene] ?? 0];
const reasonOf = (entry) => (entry.row < 0 ? `not tested: ${whyUntested(entry)}` : entry.group.reasons[entry.group.reason[entry.row]]);
const isTestedIn = ({ group, row }, k) => group.assays[k].rank[row] > 0;
// Only a discovery that need not respond in all assays has this said of it.
const respondsIn = ({ group, row }, k) => Boolean((group.responds[row] >> k) & 1);
const wayOf = ({ group, row }) => study.ways[group.direction[row]];

function countsOf(assay, row) {
  return assay.samples.map((sample, k) => {
    const reads = assay.counts[row * assay.samples.length + k];
    return { ...sample, reads, normalised: reads * sample.scale, place: assay.along.places[k], series: assay.series?.places[k] ?? 0 };
  });
}

function placeOf(text) {
  const parts = /^(.+):(\d+)-(\d+)(?: (.))?$/.exec(text);
  return parts && { chromosome: parts[1], start: Number(parts[2]), end: Number(parts[3]), strand: parts[4] };
}

function peaksOf(assay, row) {
  const value = (hundredths) => (hundredths === UNTESTED ? NaN : hundredths / (Math.abs(hundredths) === INFINITE ? 0 : 100));
  const peaks = [];
  for (let link = assay.linkRows.indexOf(assay.row[row]); assay.linkRows[link] === assay.row[row]; link++) {
    const k = assay.linkPeaks[link];
    const name = assay.peaks[k];
    peaks.push({ name, place: placeOf(name), effect: value(assay.peakEffects[k]) * assay.effectStep, score: value(assay.peakScores[k]), best: k === assay.best[row] });
  }
  return peaks.sort((a, b) => collator.compare(a.name, b.name));
}
