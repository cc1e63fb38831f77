// Unpacking what gene_data.py packed, each part when it is first needed.

const study = JSON.parse(byId("data").textContent);
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, int16: Int16Array, uint32: Uint32Array, int32: Int32Array, float32: Float32Array };
const [UNTESTED, INFINITE] = [-32768, 32767];
const unpacked = new Map();

async function inflate(type, place) {
  const text = atob(study.blobs[place]);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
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

const genes = {};

function loadResults(groups) {
  return Promise.all(groups.flatMap((group) => [group, ...group.assays]).map((each) => unpack(each, each.columns)));
}

function loadDetails(group) {
  return Promise.all(group.assays.map((assay) => unpack(assay, assay.details)));
}

// A gene in a group is { group, row }, and a group's rows run from its best gene down.
const symbolOf = ({ group, row }) => genes.symbol[group.gene[row]];
const idOf = ({ group, row }) => genes.gene_id[group.gene[row]];
const positionOf = ({ group, row }) => genes.position[group.gene[row]];
const isFound = ({ group, row }) => row < group.discoveries;
const reasonOf = ({ group, row }) => group.reasons[group.reason[row]];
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
  return peaks.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}
