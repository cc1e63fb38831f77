"""What a header says that its column holds, in a table of results."""

import math
import re

from ssa.tables.layouts import TYPE_MARK

# These go by a header's words, in lower case.
_P = r"p ?val(ue)?s?|p(?!\d)"
_ADJUSTED = (
    r"(?<!un)adj(usted)?(p(val(ue)?)?)?|padj(ust(ed)?)?|fdr|fwer|bonf[a-z]*|q ?val(ue)?s?|q(?!\d)"
    r"|bh|corrected"
)
_MINUS = r"neg(ative)?|minus"
_LOG = rf"(({_MINUS}|signed) ?|[mn])?(10 ?)?(natural )?(logged|log ?(10|2|e)?|lg|ln)"
_OTHER_LOGS = r"log ?(10|2)? ?(rank|lik[a-z]*|odds|normal|linear)"
_SCORE = r"(test |wald )?stat(istic)?s?|z ?scores?|^scores?$|z(?!\d)|t(?!\d)"
_UNSIGNED = r"lr|f(?!\d)|^b$|svalue|lfsr|status"
_CHANGE = r"(avg ?)?log ?2? ?(fc|fold ?changes?|ratio)|(?<![a-z])l2?fc"
_PERHAPS_CHANGE = r"fold( ?change)?|fc|effect( size)?|coef(ficient)?|estimate|beta|avg diff"
_DIFFERENCE = r"diff(erence)?"
_ERROR = r"(lfc)?se|(std|standard) ?err(or)?"
_T_OR_Z = r"(?<!test )stat(istic)?|[tz]( ?(score|val(ue)?|stat(istic)?))?(?!\d)"
_NO_EFFECT = r"se|lfcse|sd|std ?err(or)?|abs(olute)?|ci|lower|upper|num|up|down|rank"

# Tools' own phrases, and the plain words for them.
_PHRASES = {
    r"(pval(?:ue)?)(?=log|neg)": r"\1 ",
    r"^x (?=log)": "",  # what R makes of a minus sign
    r"\b(student|welch) ?s t test\b": r"\1",  # Perseus, whose t here is no score
    r"\babundance ratio log2\b": "log2 ratio",  # Proteome Discoverer
    r"\babundance ratio (?=adj|p val)": "",
}


def words(header: str) -> str:
    """A header's words, in lower case and with single spaces."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", TYPE_MARK.sub("", header[:200]))
    text = re.sub(r"[\W_]+", " ", spaced.casefold()).strip()
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    return text


def has(pattern: str, header: str) -> bool:
    """Whether whole words of the header fit the pattern."""
    return bool(re.search(_whole(pattern), words(header)))


def names_p_values(header: str) -> bool:
    """Whether it is of p-values: raw or adjusted, and logged or not."""
    return has(f"({_LOG})?(?:{_P}|{_ADJUSTED})", header)


def is_adjusted(header: str) -> bool:
    return has(f"({_LOG})?(?:{_ADJUSTED})", header)


def is_logged_p(header: str) -> bool:
    """Whether it is of logged p-values, as those of a log fold change or log-rank test aren't."""
    if is_log_change(header) or has(_OTHER_LOGS, header):
        return False
    return names_p_values(header) and has(f"{_LOG}(?:{_P}|{_ADJUSTED})?", header)


def has_minus(header: str) -> bool:
    return bool(re.search(rf"(?<![a-z\d])[-\u2212]|{_MINUS}", header.casefold()))


def log10_factor(header: str) -> float | None:
    """What turns its logarithms into those of base 10, if it says which they are."""
    text = words(header)
    if re.search(r"^10 ?(log|lg)", text):  # the Phred scale, as in -10*log10(pvalue)
        return 0.1
    if re.search(r"log ?10|(?<![a-z])lg", text):
        return 1.0
    if re.search(r"log ?2(?!\d)", text):
        return math.log10(2)
    if re.search(rf"(\b[mn]?|{_MINUS})ln|natural log|log ?e\b", text):
        return math.log10(math.e)
    return None


def is_signed_score(header: str) -> bool:
    return has(_SCORE, header)


def is_log_change(header: str) -> bool:
    return bool(re.search(_CHANGE, words(header)))


def is_difference(header: str) -> bool:
    return has(_DIFFERENCE, header)


def may_be_change(header: str) -> bool:
    """Whether it names what would be a log change, if the column has both signs."""
    return has(_PERHAPS_CHANGE, header) or is_difference(header)


def is_about_an_effect(header: str) -> bool:
    """Whether it describes an effect without being one, as a standard error does."""
    return has(_NO_EFFECT, header)


def is_standard_error(header: str) -> bool:
    return has(_ERROR, header)


def is_t_or_z(header: str) -> bool:
    return has(_T_OR_Z, header) and not names_p_values(header)


def is_squared_score(header: str) -> bool:
    """Whether it is of F or of a likelihood ratio."""
    return has(r"lr|f(?!\d)", header) and not names_p_values(header)


def comparison_of_error(header: str) -> str:
    """As `comparison`, for a header that may also be like `chip_lfcSE` or `t value`."""
    text = re.sub(_whole(_ERROR), "", words(header))
    return comparison(re.sub(r"\b([tz]) ?(val(ue)?|stat(istic)?)\b", r"\1", text).strip())


def comparison(header: str) -> str:
    """What is left of a header without the name of its quantity: `chip` of `chip_pvalue`."""
    text = words(header)
    p_value = f"({_LOG} ?)?(?:{_P}|{_ADJUSTED})|{_LOG}|raw|unadj(usted)?|uncorrected"
    # Only the first that fits counts, as `T_pvalue` is of a comparison called T.
    quantities = map(_whole, (p_value, _PERHAPS_CHANGE, _DIFFERENCE, _SCORE, _UNSIGNED))
    quantity = next((name for name in (_CHANGE, *quantities) if re.search(name, text)), "$")
    return re.sub(quantity, "", text).replace(" ", "")


def _whole(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"
