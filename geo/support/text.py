"""Numbers and names as people type them, and figures as people read them."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from .language import later, tr

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf")
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_ERAS = {
    "明治": 1867, "m": 1867, "大正": 1911, "t": 1911, "昭和": 1925, "s": 1925,
    "平成": 1988, "h": 1988, "令和": 2018, "r": 2018,
}  # fmt: skip
_CLASSES: dict[object, str] = {
    "5-": later("5-"),
    "5+": later("5+"),
    "6-": later("6-"),
    "6+": later("6+"),
}


def tidy(value: object) -> str:
    """A value as comparable text: full-width forms folded, 3.0 as "3", and missing as ""."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFKC", str(value)).strip()


def fold(value: object) -> str:
    """`tidy`, with case ignored too."""
    return tidy(value).casefold()


def is_code(name: str) -> bool:
    """Whether a name is only a row's number or a mesh code, which tells a reader nothing."""
    return name.removeprefix("#").isdigit()


def parse_number(value: object, *, decimal_comma: bool = False) -> float | None:
    """Read a number however it was typed, or give None.

    A comma groups thousands where it can, unless `decimal_comma` says otherwise.

    >>> [parse_number(text) for text in ("0,9", "90%", "０．９", "1,200", "many", "")]
    [0.9, 0.9, 0.9, 1200.0, None, None]
    """
    text = fold(value).replace("−", "-").replace("∞", "inf")
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    if _SPACED.fullmatch(text):
        text, decimal_comma = text.replace(" ", ""), True
    grouped = _THOUSANDS.fullmatch(text) and not decimal_comma
    text = text.replace(",", "" if grouped else ".")
    if not _NUMBER.fullmatch(text):
        return None
    return float(text) / 100 if percent else float(text)


def parse_year(value: object) -> int | None:
    """Read a year, also from a date or a Japanese era, or give None.

    >>> [parse_year(text) for text in ("1975", "1975-04-01", "昭和50年", "S50.3", "平成元年", "50")]
    [1975, 1975, 1975, 1975, 1989, None]
    """
    text = fold(value).replace("元", "1")
    if year := re.match(r"(1[6-9]|20)\d\d(?:$|\D|\d{4}$)", text):
        return int(year[0][:4])
    era = re.match(r"(\D+?)\.? ?(\d{1,2})(?!\d)", text)
    return _ERAS[era[1]] + int(era[2]) if era and era[1] in _ERAS else None


def split_list(text: str) -> list[str]:
    """The items of a typed list, separated by commas of either width."""
    return [item.strip() for item in re.split("[,、，]", text) if item.strip()]


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence to append that offers the nearest spelling, or nothing."""
    close = get_close_matches(word, list(choices), n=1)
    return " " + tr("Did you mean '{word}'?", word=close[0]) if close else ""


def describe_unknown(value: str, choices: Collection[str]) -> str:
    """Say that a value is none of the choices, and offer the nearest."""
    problem = tr("'{value}' is not one of: {choices}.", value=value, choices=", ".join(choices))
    return problem + suggest(value, choices)


def name_intensity(given: str | float) -> str:
    """A JMA class as the reader's language writes it, or an instrumental intensity as it is."""
    return tr(_CLASSES[given]) if given in _CLASSES else str(given)


def format_amount(amount: float, unit: str) -> str:
    """A known total, without the fractions of a person that sharing out a mesh leaves.

    >>> [format_amount(each, "people") for each in (1262.14, 2.6, 0.3, 0)], format_amount(2.64, "t")
    (['1,262', '3', 'less than 1', '0'], '2.64')
    """
    if unit != tr("people") and abs(amount) < 100:
        return f"{round(amount, 9) + 0:.3g}"
    return tr("less than {bound}", bound=1) if 1e-9 < amount <= 0.5 else f"{amount:,.0f}"


def format_estimate(value: float, error: float) -> str:
    """A value and its standard error, to the digits that the error supports.

    The error keeps one digit, or two where rounding to one would change it much.

    >>> format_estimate(29.8034, 0.0571), format_estimate(12345.6, 234.0), format_estimate(3, 0)
    ('29.80 ± 0.06', '12,350 ± 230', '3 ± 0')
    """
    if error < 1e-12 * abs(value):  # What rounding leaves of samples that are all alike.
        error = 0
    if not 0 < error < math.inf:
        return f"{value:,.10g} ± {error:g}"
    decimals = -math.floor(math.log10(error / 3))
    return " ± ".join(f"{round(each, decimals):,.{max(decimals, 0)}f}" for each in (value, error))


def format_percent(share: float) -> str:
    """A share that is never rounded to 0 % or 100 % unless it is just that.

    >>> [format_percent(share) for share in (0.5, 0.12345, 0.000012, 0.999987, 1)]
    ['50 %', '12.3 %', '0.0012 %', '99.9987 %', '100 %']
    """
    margin = 100 * min(share, 1 - share)
    if 0 < share < 1e-8:
        return f"{100 * share:.1e} %"
    decimals = min(13, max(1, 1 - math.floor(math.log10(margin)))) if margin > 0 else 1
    return f"{100 * share:.{decimals}f}".rstrip("0").rstrip(".") + " %"
