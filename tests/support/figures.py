"""Comparing two runs of one analysis."""

import pytest

_WORDING = ("provenance", "files", "warnings", "assumptions", "sentences")


def figures(summary):
    """A summary's headline and numbers, without the parts that name files."""
    return {key: value for key, value in summary.items() if key not in _WORDING}


def nearly(value):
    """Equals `value` but for the last digits of its floats, however deeply they are nested.

    Those digits depend on the BLAS and SIMD routines, which each process chooses for itself.
    """
    if isinstance(value, dict):
        return {key: nearly(each) for key, each in value.items()}
    if isinstance(value, list):
        return [nearly(each) for each in value]
    return pytest.approx(value, rel=1e-11, abs=1e-14) if isinstance(value, float) else value
