"""What a design tests, in a biologist's words."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ssa.analysis.score import Scores
from ssa.models.design import Axis, Design
from ssa.paths import file_name
from ssa.plan.assay import Assay
from ssa.report.findings import Findings, grouped
from ssa.study.samples import in_words

_MOST_LEVELS = 8


def and_list(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {plural or noun + 's'}"


def starting_in(where: str, sentence: str) -> str:
    """Open a sentence with the groups that it is about. `where` is from `Findings.where`."""
    if not where:
        return sentence
    return f"In{where.removeprefix(' in')}, {sentence[0].lower()}{sentence[1:]}"


def designs_of(findings: Findings, assay: str) -> list[Design]:
    """The assay's design in each group, or none if it has no samples."""
    checks = (result.scores[assay].samples for result in findings.results.values())
    return [samples.design for samples in checks if samples]


def comparison(findings: Findings) -> str:
    """What the assays compare, such as `male with female`."""
    assays = grouped((_compared_in(a, findings), name) for name, a in findings.plan.assays.items())
    if tables := assays.pop("", []):
        files = [file_name(s.file) for s in findings.study.samples if s.assay in tables]
        named = f"of {and_list(files)}" if len(files) <= 3 else f"supplied for {and_list(tables)}"
        assays[f"the results {named}"] = []
    return ", and ".join(
        f"{text} in {and_list(names)}" if names and len(assays) > 1 else text
        for text, names in assays.items()
    )


def _compared_in(assay: Assay, findings: Findings) -> str:
    if assay.written_formula:
        return " or ".join(dict.fromkeys(map(compared, designs_of(findings, assay.name))))
    if not assay.model:  # a finished table
        return ""
    *treated, control = (in_words(level, "condition") for level in (*assay.treated, assay.control))
    return f"{and_list(treated)} with {control}"


def compared(design: Design) -> str:
    """What a design compares, in words that follow `Comparing`."""
    along = design.along
    if design.shape == "contrast":
        control, treated = (in_words(label, along.column) for label in along.labels)
        return f"{treated} with {control}"
    if design.shape == "levels":
        return f"{_levels(along)} for any difference"
    if design.shape == "trend":
        wanted = "a steady rise or fall" if design.is_signed else "any curve"
        span = f"{along.column} from {along.labels[0]} to {along.labels[-1]}"
        return f"samples over {span}, for {wanted}"
    assert design.series
    across = f"across {design.series.column}"
    if not design.series.numbers:
        across = f"between {_levels(design.series)}"
    return f"the effect of {along.column} {across} (an interaction)"


def _levels(axis: Axis) -> str:
    if len(axis.labels) > _MOST_LEVELS:
        return f"the {len(axis.labels)} levels of {axis.column}"
    return and_list(in_words(label, axis.column) for label in axis.labels)


def over_what(scores: Scores) -> str:
    """Which way round an assay's effect is, for an axis."""
    if not scores.samples:
        return "as in the supplied table"
    design = scores.samples.design
    if design.shape != "contrast":
        start = {"trend": "trend with", "levels": "any difference by"}
        return f"{start.get(design.shape, design.shape)} {design.term}"
    return " / ".join(in_words(label, design.along.column) for label in design.along.labels[::-1])


def direction_text(findings: Findings) -> str:
    """What up and down mean. It is empty if no assay has a sign."""
    assays = defaultdict(list)
    for name in findings.plan.assays:
        designs = [design for design in designs_of(findings, name) if design.is_signed]
        if designs:
            assays[_up_means(designs)].append(name)
        elif any(result.scores[name].labels.unit for result in findings.results.values()):
            meaning = "that the supplied table's effect is positive, whichever way round it is"
            if next(iter(findings.results.values())).scores[name].evidence.is_gwas:
                meaning = (
                    "a positive score, which in a TWAS says that more predicted expression goes "
                    "with more of the trait"
                )
            assays[meaning].append(name)
    signed = sum(map(len, assays.values()))
    if signed < findings.plan.method.needed(len(findings.plan.assays)):
        # Too few assays have a sign for any gene to be called up or down.
        return " ".join(
            f"In {and_list(names)}, above zero means {text}." for text, names in assays.items()
        )
    where = len(assays) > 1 or signed < len(findings.plan.assays)
    parts = [f"in {and_list(names)} {text}" if where else text for text, names in assays.items()]
    return f"“Up” means {', and '.join(parts)}. “Down” is the reverse."


def _up_means(designs: Sequence[Design]) -> str:
    if designs[0].shape != "contrast":
        return "that " + " or ".join(dict.fromkeys(design.positive for design in designs))
    control, treated = (
        " or ".join(dict.fromkeys(in_words(d.along.labels[k], d.along.column) for d in designs))
        for k in range(2)
    )
    return f"higher in {treated} than in {control}"


def sizes_text(design: Design) -> str:
    """How many samples each level has."""
    sizes = design.sizes
    if design.shape == "contrast" and not any(level[:1].isdigit() for level in sizes):
        return ", ".join(f"{sizes[level]} {level}" for level in reversed(sizes))
    if len(sizes) > _MOST_LEVELS:
        span = " to ".join(map(str, sorted({min(sizes.values()), max(sizes.values())})))
        return f"{len(design.samples)}, with {span} at each of {len(sizes)} levels"
    return "; ".join(f"{size} at {level}" for level, size in sizes.items())


def subjects_text(assay: str, design: Design) -> str:
    """For the methods: how the samples of one subject were treated, if the design has subjects."""
    if not design.subjects:
        return ""
    start = f"The {assay} samples came from {len(set(design.subjects))} subjects ({design.subject})"
    if design.is_between_subjects:
        return (
            f"{start}. Each subject's log values were averaged, weighted by their number and by a "
            f"common correlation within subjects, and {design.term} was tested among those means."
        )
    levels = Counter(subject for subject, _ in set(zip(design.subjects, design.codes, strict=True)))
    crossed = sum(count > 1 for count in levels.values())
    within = "them" if crossed == len(levels) else f"the {crossed} that had several of its levels"
    return f"{start}, each with its own coefficient, and {design.term} was tested within {within}."


def tested_text(findings: Findings) -> str:
    """The formulas, and what the sign of an effect means. It is empty if the study has none."""
    designs = [(d, name) for name in findings.plan.assays for d in designs_of(findings, name)]
    models = grouped((_test_of(design), name) for design, name in designs if design.formula)
    signs = grouped((_sign_of(design), name) for design, name in designs if design.formula)
    sentences = [f"In {and_list(names)}, {model}." for model, names in models.items()]
    for sign, names in signs.items():
        sentences.append(starting_in(f" in {and_list(names)}", sign) if len(signs) > 1 else sign)
    return " ".join(sentences)


def _test_of(design: Design) -> str:
    allowing = f"allowing for {and_list(design.adjusted_for)}" if design.adjusted_for else "alone"
    if design.shape == "interaction":
        allowing = "beyond the other terms"
    if design.subjects:
        where = "between" if design.is_between_subjects else "within"
        allowing += f", by the variation {where} the values of {design.subject}"
    return f"{design.term} is tested {allowing} ({design.formula})"


def _sign_of(design: Design) -> str:
    if design.is_signed:
        return f"A positive effect means that {design.positive}."
    count = len(design.tested)
    return f"That is one test of {count} coefficients, so genes have no single effect or direction."
