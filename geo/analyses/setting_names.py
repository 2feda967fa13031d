"""Messages are written for the command line. Here they are reworded for those who never see it."""

import re
from collections.abc import Mapping
from functools import cache

from ..options.base import AUTO, Parameter
from ..options.choices import list_choices, name_choice
from ..support.language import get_language, later, tr
from . import list_analyses

_PROGRAM_WORDS = re.compile(
    r"(?<![\w./\\|=-])"  # Not a part of a file's name or of a condition.
    r"(?:(?P<flag>--[a-z][a-z0-9]*(?:-[a-z0-9]+)*)(?P<choice> [a-z][a-z0-9-]*(?![\w=]))?"
    r"|quakeline (?P<command>[a-z][a-z-]*)"
    r"|(?P<key>[a-z][a-z0-9]*(?:[_-][a-z0-9]+)*)(?![\w=]|\.\w))",
    re.ASCII,
)
_MODE_NAMES = re.compile(r"^[a-z_-]+(?=: )|(?<=: )[^:.。]+(?:, |、)[^:.。]+(?=[.。]$)")
"""A note on one failure mode starts with its name, and one on several ends with theirs."""
_MODELS = {
    "ala", "boore-2014", "cabinet-office", "hazus", "isoyama", "morikawa-fujiwara", "pwri",
    "si-midorikawa", "wells-coppersmith",
}  # fmt: skip
"""The choices that are never ordinary words, and so are known without their flag."""
_ENGLISH_CHOICES = {"crustal", "interface", "intraslab", "lognormal", "strike-slip"}
"""These are ordinary words in English alone."""
_BUTTONS = {"--exits auto": later("They go on beyond it")}
"""The settings that the window offers as a button, in other words than the form's."""


def name_settings(message: str, keys: Mapping[str, str] | None = None) -> str:
    """A message with its flags, choices and commands worded as the forms word them.

    `keys` gives the titles of a result's layers, tables and fields, which messages also name.

    >>> name_settings("Try --join ends or --snap 2, and run quakeline check on hazus.csv.")
    'Try “Join lines at: Ends only” or “Gap to close” 2, and run “Check the network” on hazus.csv.'
    """

    def reword(found: re.Match[str]) -> str:
        if parameter := _list_flags().get(found["flag"]):
            label, rest = tr(parameter.label), found["choice"] or ""
            if choice := _list_choices(parameter.flag).get(rest.strip()):
                label, rest = f"{label}: {tr(choice)}", ""
            if button := _BUTTONS.get(found[0]):
                return tr("{button} (that is, {setting})", button=_quote(tr(button)), setting=label)
            return _quote(label) + rest
        if analysis := list_analyses().get(found["command"]):
            return _quote(tr(analysis.title))
        key = found["key"]
        if key in _MODELS or (key in _ENGLISH_CHOICES and get_language() != "en"):
            name = name_choice(key)
        elif keys and key in keys and "_" in key:
            name = keys[key]
        else:
            return found[0]
        return name if message[: found.start()].endswith(("「", "'")) else _quote(name)

    return _PROGRAM_WORDS.sub(reword, _MODE_NAMES.sub(_name_modes, message))


def _name_modes(found: re.Match[str]) -> str:
    from ..results.naming import name_mode  # The window appears before pandas is loaded.

    return "".join(map(name_mode, re.split("(, |、)", found[0])))


def _quote(label: str) -> str:
    return tr("“{label}”", label=label)


@cache
def _list_parameters() -> list[Parameter]:
    analyses = reversed(list_analyses().values())
    return [each for analysis in analyses for each in analysis.options.parameters().values()]


@cache
def _list_flags() -> dict[str, Parameter]:
    return {parameter.flag: parameter for parameter in _list_parameters()}


def _list_choices(flag: str) -> dict[str, str]:
    """Analyses that share a flag may each offer their own choices for it."""
    return {AUTO: later("automatic")} | {
        choice: name
        for parameter in _list_parameters()
        if parameter.flag == flag
        for choice, name in list_choices(parameter).items()
    }
