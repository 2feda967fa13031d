"""QGIS hands over copies of its layers. A result's record names what they were copied from."""

from __future__ import annotations

import json
import os
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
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
    """In its settings, and wherever its notes name a copy."""
    if not origins:
        return
    given = result.provenance["settings"]
    result.provenance["settings"] = named = replace_copies(given, origins)
    meanings = defaultdict(set)
    for key, value in given.items():
        if isinstance(value, str) and Path(value).is_absolute():
            meanings[Path(value).name].add(Path(named[key]).name)
    pattern = re.compile("|".join(map(re.escape, sorted(meanings, key=len, reverse=True))))
    # A name that two inputs share is left as it is.
    names = {copy: each.pop() for copy, each in meanings.items() if len(each) == 1}
    rename = partial(pattern.sub, lambda match: names.get(match[0], match[0]))
    notes = result.notes
    notes.impacts = {rename(text): impact for text, impact in notes.impacts.items()}
    notes.assumptions = [rename(text) for text in notes.assumptions]
    result.subject = replace(result.subject, earthquake=rename(result.subject.earthquake))
