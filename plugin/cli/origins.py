"""QGIS hands over copies of its layers. A result's record names what they were copied from."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ...geo.results.result import Result

Origins = Mapping[str, str]
"""What to put in place of each copy's path."""


def read_origins() -> Origins:
    """Those of a Processing run, which has only the command line and this variable."""
    origins: Origins = json.loads(os.environ.get("QUAKELINE_QGIS_ORIGINS", "{}"))
    return origins


def replace_copies(settings: Mapping[str, Any], origins: Origins) -> dict[str, Any]:
    return {
        name: origins.get(value.replace(os.sep, "/"), value) if isinstance(value, str) else value
        for name, value in settings.items()
    }


def record_origins(result: Result, origins: Origins) -> None:
    result.provenance["settings"] = replace_copies(result.provenance["settings"], origins)
