"""The words of a finding that need explaining, wherever it travels without the manual."""

from collections.abc import Iterable

from ..support.language import later, tr

_TERMS = {
    later("typically"): later(
        "“Typically” gives the median: were this earthquake to strike many times, half would do "
        "more and half less."
    ),
    later("earthquakes in 10"): later(
        "“In 9 earthquakes in 10” leaves out the mildest 1 in 20 and the worst 1 in 20."
    ),
    later("reliability"): later(
        "Reliability is the chance that none of the places concerned is cut off."
    ),
    later("cut frequency"): later(
        "Cut frequency is the chance that a link fails and no way is left between its ends."
    ),
    "±": later(
        "A ± is the standard error of the calculation, and not how much earthquakes differ."
    ),
    later("95 % interval"): later(
        "A 95 % interval says how precise the calculation is, and not how much earthquakes differ."
    ),
}


def explain_terms(texts: Iterable[str]) -> list[str]:
    """A sentence for each term that these texts use.

    >>> explain_terms(["Its reliability is 90 %."])
    ['Reliability is the chance that none of the places concerned is cut off.']
    """
    whole = " ".join(texts).casefold()
    return [tr(meaning) for term, meaning in _TERMS.items() if tr(term).casefold() in whole]
