"""Every sentence that a user can see exists in Japanese, with the same placeholders."""

import ast
import tomllib
from collections import defaultdict
from string import Formatter

import pytest

from quakeline.geo.support.language import load_translations

from support.sources import ROOT, SOURCES, short_name


def find_sentences(path):
    for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        name = getattr(getattr(call, "func", None), "id", "")
        if name in ("tr", "later"):
            texts = call.args[:1]
        elif name == "option" or name.endswith("_option"):
            texts = [*call.args[1:3], *(each.value for each in call.keywords if each.arg == "unit")]
        else:
            continue
        assert not any(isinstance(text, ast.JoinedStr) for text in texts), "use {placeholders}"
        yield from (text.value for text in texts if isinstance(text, ast.Constant) and text.value)


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("path", [p for p in SOURCES if any(find_sentences(p))], ids=short_name)
def test_every_sentence_has_a_translation(path):
    missing = [text for text in find_sentences(path) if text not in load_translations("ja")]
    assert not missing, "\n".join(dict.fromkeys(missing))


def test_translations_keep_their_placeholders():
    changed = [
        text
        for text, japanese in load_translations("ja").items()
        if placeholders(text) != placeholders(japanese)
    ]
    assert not changed


def test_no_translation_is_unused_or_given_twice():
    used = {text for path in SOURCES for text in find_sentences(path)}
    homes = defaultdict(list)
    for path in (ROOT / "resources/translations/ja").glob("*.toml"):
        for text in tomllib.loads(path.read_text(encoding="utf-8")):
            homes[text].append(path.name)
    assert not {text: names for text, names in homes.items() if text not in used or names[1:]}
