"""English and Japanese. The language changes wording only, never a number or a field name."""

import tomllib
from functools import cache

from ...resources import FOLDER

LANGUAGES = ("en", "ja")
_language = "en"


def set_language(language: str) -> None:
    """Choose the language of all later messages, from a code such as "ja" or "ja_JP.UTF-8"."""
    global _language
    _language = language[:2].lower() if language[:2].lower() in LANGUAGES else "en"


def get_language() -> str:
    return _language


def tr(text: str, /, **values: object) -> str:
    """Translate a sentence, then fill its {placeholders}. Values are never read as templates.

    >>> tr("{count:,} links", count=1200)
    '1,200 links'
    """
    return load_translations(_language).get(text, text).format(**values)


def later(text: str) -> str:
    """Mark a constant as needing translation; pass it through `tr` where it is shown."""
    return text


@cache
def load_translations(language: str) -> dict[str, str]:
    """Every English sentence that has a translation, with that translation."""
    translations: dict[str, str] = {}
    for path in sorted((FOLDER / "translations" / language).glob("*.toml")):
        translations |= tomllib.loads(path.read_text(encoding="utf-8"))
    return translations
