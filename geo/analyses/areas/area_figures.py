"""Reliabilities in sentences and in tables."""

from collections.abc import Sequence
from typing import Any

from ....reliability.estimates import Estimate
from ...results.formatting import Columns, format_share
from ...support.language import tr
from ...support.text import format_percent

_FIELDS = {
    "reliability": "p_all",
    "reliability_error": "all_err",
    "reliability_if_nearest": "p_all_near",
    "reliability_if_nearest_error": "near_err",
    "nodes_if_nearest": "nodes_near",
    "farthest_km": "max_km",
    "gain_error": "gain_err",
    "weakest_reliability": "p_weakest",
    "weakest_reliability_error": "weak_err",
    "newly_covered_demand": "new_demand",
}
"""What layers call the JSON's keys, in a shapefile's ten letters."""


def describe(figure: Estimate) -> str:
    """A reliability as `format_share` gives it, except that a tiny one keeps its digits.

    >>> describe(Estimate(0.5, 0.012, 0.48, 0.52)), describe(Estimate(2e-20, 1e-21, 0, 1e-19))
    ('50.0 ± 1.2 %', '2.0e-18 ± 1e-19 %')
    """
    if figure.exact:
        return format_percent(figure.value)
    if figure.value == 0:
        return tr("at most {high}", high=format_percent(figure.high))
    if figure.value < 1e-6:
        return f"{100 * figure.value:.1e} ± {100 * figure.error:.0e} %"
    return format_share(figure.value, figure.error)


def find_weakest(figures: Sequence[Estimate]) -> int:
    return min(range(len(figures)), key=lambda base: (figures[base].value, figures[base].high))


def to_fields(columns: Columns) -> dict[str, Any]:
    """A table's columns as a layer's fields."""
    return {_FIELDS.get(name, name): values for name, (_, values) in columns.items()}
