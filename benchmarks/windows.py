"""Window counts against samtools and featureCounts, on simulated reads.

Run as `python -m benchmarks.windows`. It prints rows of a Markdown table:
work, measured, target, peak memory, and whether the target is met.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil  # type: ignore[import-untyped, unused-ignore]

from ssa.genome.annotation import Annotation
from ssa.reads.alignments import BGZF_END
from ssa.reads.counting import count_reads
from ssa.tables.annotation import read_annotation

GENES, READ_LENGTH, WINDOW = 24_000, 100, 100_000
CHROMOSOMES = {f"chr{i}": 200_000_000 - 7_000_000 * i for i in range(1, 21)}
_CHUNK = 100_000


@dataclass(frozen=True)
class Run:
    """A command's time from start to exit, and what it printed."""

    seconds: float
    output: str


def simulate_genes(folder: Path, rng: np.random.Generator) -> None:
    """Write the genes as ssa's saved annotation, and their windows as SAF for featureCounts."""
    names, lengths = list(CHROMOSOMES), np.array(list(CHROMOSOMES.values()))
    chroms = rng.choice(len(names), GENES, p=lengths / lengths.sum())
    sizes = np.clip(rng.lognormal(9.7, 1.3, GENES), 200, 2_000_000).astype(int)
    starts = rng.integers(0, lengths[chroms] - sizes)
    bed, saf = [], ["GeneID\tChr\tStart\tEnd\tStrand\n"]
    for i, (chrom, start, end) in enumerate(zip(chroms, starts, starts + sizes, strict=True)):
        bed.append(f"{names[chrom]}\t{start}\t{end}\tgene{i}\t0\t+\n")
        first, last = max(start - WINDOW, 0) + 1, min(end + WINDOW, lengths[chrom])
        saf.append(f"gene{i}\t{names[chrom]}\t{first}\t{last}\t+\n")
    (folder / "genes.bed").write_text("".join(bed))
    (folder / "windows.saf").write_text("".join(saf))
    read_annotation(folder / "genes.bed").save(folder / "genes.npz")


def simulate_reads(reads: int, rng: np.random.Generator) -> Iterator[str]:
    """SAM text in coordinate order, shaped like Bowtie 2's for single-end Illumina reads."""
    lengths = np.array(list(CHROMOSOMES.values()))
    for (chrom, length), total in zip(
        CHROMOSOMES.items(), rng.multinomial(reads, lengths / lengths.sum()), strict=True
    ):
        positions = np.sort(rng.integers(1, length - 2 * READ_LENGTH, total))
        for at in range(0, total, _CHUNK):
            yield _sam_lines(chrom, positions[at : at + _CHUNK], rng)


def _sam_lines(chrom: str, positions: np.ndarray, rng: np.random.Generator) -> str:
    n = len(positions)

    def strings(letters: bytes, shares: list[float]) -> list[str]:
        urn = np.frombuffer(letters, np.uint8).repeat(np.round(np.array(shares) * 100).astype(int))
        drawn = urn[rng.integers(0, len(urn), (n, READ_LENGTH), np.uint8)]
        return drawn.view(f"S{READ_LENGTH}").ravel().astype(str).tolist()

    cigars = ["100M", "7S93M", "48M2D52M", "61M1I38M"]
    columns = zip(
        rng.integers([1, 1101, 1000, 1000], [5, 2679, 32000, 37000], (n, 4)).tolist(),
        rng.choice([0, 16, 1024, 1040], n, p=[0.46, 0.46, 0.04, 0.04]).tolist(),
        positions.tolist(),
        rng.choice([42, 40, 30, 23, 1, 0], n, p=[0.7, 0.08, 0.05, 0.04, 0.1, 0.03]).tolist(),
        rng.choice(cigars, n, p=[0.93, 0.04, 0.015, 0.015]).tolist(),
        strings(b"ACGT", [0.29, 0.21, 0.21, 0.29]),
        strings(b"JFA<7-", [0.72, 0.14, 0.06, 0.04, 0.02, 0.02]),
        np.where(rng.random(n) < 0.25, rng.integers(1, READ_LENGTH - 1, n), 0).tolist(),
        strict=True,
    )
    return "".join(
        f"K00188:264:HG3WJBBXX:{lane}:{tile}:{x}:{y}\t{flag}\t{chrom}\t{position}\t{mapq}\t{cigar}"
        f"\t*\t0\t0\t{bases}\t{qualities}\tAS:i:{-5 * bool(error)}\tXN:i:0\tXM:i:{bool(error):d}"
        f"\tXO:i:0\tXG:i:0\tNM:i:{bool(error):d}"
        f"\tMD:Z:{f'{error}G{READ_LENGTH - 1 - error}' if error else READ_LENGTH}\tYT:Z:UU\n"
        for (lane, tile, x, y), flag, position, mapq, cigar, bases, qualities, error in columns
    )


def write_bam(path: Path, reads: int, rng: np.random.Generator) -> int:
    """Write simulated reads through samtools, and give the packed size of the header."""
    header = "@HD\tVN:1.6\tSO:coordinate\n" + "".join(
        f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in CHROMOSOMES.items()
    )
    command = ["samtools", "view", "--no-PG", "-b", "-"]
    with subprocess.Popen([*command, "-o", path], stdin=subprocess.PIPE, text=True) as samtools:
        assert samtools.stdin
        samtools.stdin.write(header)
        samtools.stdin.writelines(simulate_reads(reads, rng))
    if samtools.returncode:
        sys.exit(f"samtools could not write {path}")
    empty = subprocess.run(command, input=header.encode(), capture_output=True, check=True)
    return len(empty.stdout) - len(BGZF_END)


def repeat_bam(source: Path, target: Path, header_bytes: int, times: int) -> None:
    """Write a BAM that holds another's records several times over."""
    with source.open("rb") as reads, target.open("wb") as out:
        out.write(reads.read(header_bytes))
        for _ in range(times):
            reads.seek(header_bytes)
            shutil.copyfileobj(reads, out)
            out.seek(-len(BGZF_END), 1)
        out.write(BGZF_END)


def run(command: list[str | Path]) -> Run:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return Run(time.perf_counter() - start, done.stdout)


def peak_megabytes(command: list[str | Path]) -> float:
    """The most resident memory of a command and its children together, sampled as it runs."""
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.01)
    if process.returncode:
        sys.exit(f"failed: {command}")
    return peak / 1e6


def count_once(bam: str, genes: str, threads: str) -> None:
    """What is measured: print the time inside `count_reads`, the records and the counts' sum."""
    annotation = Annotation.load(genes)
    start = time.perf_counter()
    result = count_reads(bam, annotation, window=WINDOW, threads=int(threads))
    print(time.perf_counter() - start, result.records, result.counts.sum())


def measure(folder: Path, reads: int, repeats: int) -> Iterator[tuple[str, str, str, float, bool]]:
    rng = np.random.default_rng(1)
    bam, longer, table = folder / "reads.bam", folder / "longer.bam", folder / "counts.txt"
    simulate_genes(folder, rng)
    header_bytes = write_bam(bam, reads, rng)

    def ssa(path: Path, threads: int) -> list[str | Path]:
        module = [sys.executable, "-m", "benchmarks.windows"]
        return [*module, "--count", path, folder / "genes.npz", str(threads)]

    options = ["-O", "-Q", "10", "--ignoreDup", "-F", "SAF", "-a", str(folder / "windows.saf")]
    commands: list[list[str | Path]] = [
        ssa(bam, 1),
        ssa(bam, 2),
        ["samtools", "view", "-c", bam],
        ["featureCounts", *options, "-o", table, bam],
    ]
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    runs = list(zip(*rounds, strict=True))
    one, two, samtools, peer = (min(each.seconds for each in same) for same in runs)
    inner_one, inner_two = (min(float(e.output.split()[0]) for e in same) for same in runs[:2])

    expected = sum(int(line.split()[-1]) for line in table.read_text().splitlines()[2:])
    answers = {tuple(map(int, each.output.split()[1:])) for each in runs[0] + runs[1]}
    if answers != {(reads, expected)}:
        sys.exit(f"ssa counted {answers}, and featureCounts {(reads, expected)}")

    memory, memory_two = peak_megabytes(commands[0]), peak_megabytes(commands[1])
    work = f"Window counts, {GENES:,} genes, {reads:,} simulated reads, one thread"
    whole = "with start-up and loading the parsed annotation"
    yield (
        f"{work}, {whole}",
        f"{one:.2f} s, {one / samtools:.2f} times `samtools view -c` ({samtools:.2f} s)",
        "at most 1.5 times",
        memory,
        one / samtools <= 1.5,
    )
    yield (
        "The same against `featureCounts -O`",
        f"{peer / one:.2f} times as fast ({peer:.2f} s)",
        "at least 1.4 times",
        memory,
        peer / one >= 1.4,
    )
    yield (
        f"The same on two threads, {whole}",
        f"{two:.2f} s, {one / two:.2f} times as fast as on one",
        "at least 1.6 times",
        memory_two,
        one / two >= 1.6,
    )
    yield (
        "The same on two threads, counting alone",
        f"{inner_two:.2f} s, {inner_one / inner_two:.2f} times as fast as on one",
        "at least 1.6 times",
        memory_two,
        inner_one / inner_two >= 1.6,
    )
    repeat_bam(bam, longer, header_bytes, 10)
    memory_longer = peak_megabytes(ssa(longer, 1))
    yield (
        "Window counts' memory, one thread, with the same reads ten times over",
        f"{memory_longer / memory:.2f} times that at {reads:,} reads",
        "under 400 MB, and no more (within 2%)",
        memory_longer,
        max(memory, memory_longer) < 400 and memory_longer <= 1.02 * memory,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reads", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=5, help="the quickest run is reported")
    parser.add_argument("--count", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.count:
        return count_once(*arguments.count)
    if missing := [name for name in ("samtools", "featureCounts") if not shutil.which(name)]:
        sys.exit(f"not on PATH: {', '.join(missing)}")
    with tempfile.TemporaryDirectory() as folder:
        rows = measure(Path(folder), arguments.reads, arguments.repeats)
        for work, measured, target, memory, met in rows:
            verdict = "met" if met else "MISSED"
            print(f"| {work} | {measured} | {target} | {memory:.0f} MB | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
