"""Simulated genes and reads, a BAM writer that cuts blocks anywhere, and counts by brute force."""

import struct
import zlib
from dataclasses import dataclass, field

from ssa.tables.annotation import read_annotation

LENGTHS = {"chr1": 6000, "chr2": 2500, "chrM": 300}
OPERATIONS = "MIDNSHP=X"


@dataclass
class Read:
    chrom: int = 0
    start: int = 100
    cigar: list = field(default_factory=lambda: [(10, "M")])
    flag: int = 0
    mapq: int = 40
    name: bytes = b"read"
    tags: bytes = b""
    has_bases: bool = True

    def length(self, operations):
        return sum(n for n, operation in self.cigar if operation in operations)

    def packed(self):
        bases = self.length("MIS=X") if self.has_bases else 0
        cigar = [n << 4 | OPERATIONS.index(operation) for n, operation in self.cigar]
        body = struct.pack(
            f"<iiBBHHHiiii{len(self.name) + 1}s{len(cigar)}I",
            *(self.chrom, self.start, len(self.name) + 1, self.mapq, 0, len(cigar), self.flag),
            *(bases, -1, -1, 0, self.name, *cigar),
        )
        body += b"\x12" * ((bases + 1) // 2) + b"\x1e" * bases + self.tags
        return struct.pack("<I", len(body)) + body


def byte_array_tag(content):
    return b"ZBBC" + struct.pack("<I", len(content)) + content


def random_reads(rng, number):
    reads = []
    for i in range(number):
        chrom = rng.choice([0, 0, 0, 1, 1, 2, -1])
        operations = rng.choices(OPERATIONS, [8, *[1] * 8], k=rng.choice([0, 1, 1, 1, 2, 3, 9]))
        flag = rng.choice([0, 16, 99, 147, 83, 163, 73, 1, 4, 256, 512, 1024, 2048])
        reads.append(
            Read(
                chrom,
                rng.randrange(-1, list(LENGTHS.values())[chrom] + 20),
                [(rng.randrange(1, 4000 if code == "N" else 60), code) for code in operations],
                flag if rng.random() < 0.9 else rng.randrange(2**16),
                rng.choice([0, 9, 10, 42, 60, 255]),
                b"r%d" % i + b"x" * rng.choice([0, 0, 30, 240]),
                byte_array_tag(rng.randbytes(rng.choice([0, 3, 50]))),
                rng.random() < 0.9,
            )
        )
    return reads


def random_loci(rng):
    """Rows of (gene, chromosome, start, end, strand). Most genes have several, never touching."""
    loci = []
    for chrom, length in LENGTHS.items():
        for gene in rng.sample(range(12), 8):
            edges = sorted(rng.sample(range(length + 1), 2 * rng.choice([1, 1, 2, 4])))
            pairs = zip(edges[::2], edges[1::2], strict=True)
            loci += [(f"g{gene}", chrom, start, end, rng.choice("+-")) for start, end in pairs]
    return loci


def annotation_of(folder, loci):
    path = folder / "genes.bed"
    path.write_text("".join(f"{c}\t{s}\t{e}\t{g}\t0\t{strand}\n" for g, c, s, e, strand in loci))
    return read_annotation(path)


def packed_header(lengths=LENGTHS):
    text = "".join(f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in lengths.items()).encode()
    parts = [b"BAM\1", struct.pack("<I", len(text)), text, struct.pack("<I", len(lengths))]
    for name, length in lengths.items():
        parts.append(struct.pack(f"<I{len(name) + 1}sI", len(name) + 1, name.encode(), length))
    return b"".join(parts)


def block(content, level=1):
    packer = zlib.compressobj(level, wbits=-15)
    data = packer.compress(content) + packer.flush()
    header = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(data) + 25)
    return header + data + struct.pack("<II", zlib.crc32(content), len(content))


def bgzf(content, size=lambda: 65280, level=1):
    blocks, at = [], 0
    while at < len(content):
        step = size()
        blocks.append(block(content[at : at + step], level))
        at += step
    return b"".join(blocks) + block(b"")


def inflated(reads, lengths=LENGTHS):
    return packed_header(lengths) + b"".join(read.packed() for read in reads)


def write_bam(path, reads, lengths=LENGTHS, **options):
    path.write_bytes(bgzf(inflated(reads, lengths), **options))
    return path


def brute_force(reads, loci, window, anchor="body", min_mapq=10):
    """Each gene's count and the library size, straight from the definition."""
    counts, size = dict.fromkeys((locus[0] for locus in loci), 0), 0
    for read in reads:
        later_mate = read.flag & 1 and read.flag & 0xC0 != 0x40
        placed = read.chrom >= 0 and read.start >= 0 and read.cigar
        if read.flag & 0xF04 or later_mate or read.mapq < min_mapq or not placed:
            continue
        size += 1
        name, hit = list(LENGTHS)[read.chrom], set()
        read_end = read.start + max(1, read.length("MDN=X"))
        for gene, chrom, start, end, strand in loci:
            if anchor == "tss":
                start, end = (start, start + 1) if strand == "+" else (end - 1, end)
            low, high = max(start - window, 0), min(end + window, LENGTHS[chrom])
            if chrom == name and max(low, read.start) < min(high, read_end):
                hit.add(gene)
        for gene in hit:
            counts[gene] += 1
    return counts, size
