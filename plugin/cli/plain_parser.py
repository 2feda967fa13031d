"""An argument parser that speaks the user's language, and whose complaints are InputErrors."""

import re
from argparse import ArgumentParser
from typing import Any, NoReturn

from ...geo.support.errors import InputError
from ...geo.support.language import later, tr
from ...geo.support.text import describe_unknown

_COMPLAINTS = {
    r"the following arguments are required: (?P<name>.+)": later("Give {name}."),
    r"one of the arguments (?P<name>.+) is required": later("Give one of {name}."),
    r"argument (?P<name>\S+): expected one argument": later("{name} needs a value."),
    r"argument (?P<name>\S+): not allowed with argument (?P<other>\S+)": later(
        "Give {name} or {other}, not both."
    ),
}
_BAD_CHOICE = r"argument \S+: invalid choice: '(.*)' \(choose from (.+)\)"


class PlainParser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(add_help=False, allow_abbrev=False, **settings)
        self._positionals.title, self._optionals.title = tr("arguments"), tr("options")
        self.add_argument("-h", "--help", action="help", help=tr("Print this help."))

    def error(self, message: str) -> NoReturn:
        raise InputError(
            tr("{problem} See {command} --help.", problem=_reword(message), command=self.prog)
        )


def peek_language(words: list[str]) -> str | None:
    """The --language, which is needed before any help text is made."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--language", nargs="?")
    return parser.parse_known_args(words)[0].language


def _reword(message: str) -> str:
    for pattern, sentence in _COMPLAINTS.items():
        if found := re.fullmatch(pattern, message):
            return tr(sentence, **found.groupdict())
    if found := re.fullmatch(_BAD_CHOICE, message):
        return describe_unknown(found[1], found[2].replace("'", "").split(", "))
    return f"{message}."
