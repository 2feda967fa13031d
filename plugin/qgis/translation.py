"""QGIS's language, spoken from the engine's own translations."""

import json
from functools import cache

from qgis.core import QgsApplication

from .catalogue import FOLDER


@cache
def get_language() -> str:
    return "ja" if QgsApplication.locale().lower().startswith("ja") else "en"


def tr(text: str, /, **values: object) -> str:
    """Translate a sentence, then fill its {placeholders}."""
    return _load_translations().get(text, text).format(**values)


def later(text: str) -> str:
    """Mark a constant as needing translation; pass it through `tr` where it is shown."""
    return text


@cache
def _load_translations() -> dict[str, str]:
    everything = json.loads((FOLDER / "translations.json").read_text(encoding="utf-8"))
    return everything[get_language()]
