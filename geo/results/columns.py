"""Estimates as the columns of a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...reliability.arrays import Floats
from ...reliability.estimates import Estimate
from ..support.language import tr

Columns = dict[str, tuple[str, Any]]
"""For each column of a table, its heading and its values."""


def values_of(figures: Sequence[Estimate]) -> Floats:
    return np.array([figure.value for figure in figures])


def errors_of(figures: Sequence[Estimate]) -> Floats:
    return np.array([figure.error for figure in figures])


def tabulate(
    name: str, heading: str, figures: Sequence[Estimate], *, error_name: str | None = None
) -> Columns:
    """A column of figures, and one of their standard errors, which are 0 for exact ones."""
    return {
        name: (heading, values_of(figures)),
        error_name or f"{name}_error": (tr("Standard error"), errors_of(figures)),
    }
