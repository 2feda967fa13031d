"""Finding out how text was encoded."""

import codecs
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .paths import require_file, unopenable

# Windows writes cp932 whatever it calls it, and true Shift_JIS lacks characters such as ①.
_CP932_NAMES = {"932", "ansi932", "cp932", "ms932", "shiftjis", "sjis", "windows31j", "xsjis"}
_JAPANESE = "\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e\u2460-\u2473"
# Accented Latin text can be valid cp932 too, but gives lone characters inside Latin words.
_JAPANESE_WORD = re.compile(
    f"[{_JAPANESE}\uff61-\uff9f]{{2,}}|(?<![A-Za-z])[{_JAPANESE}](?![A-Za-z])"
)


def read_text(path: Path, notes: Notes, *, encoding: str | None = None) -> str:
    """A text file's contents, in whichever usual encoding it was saved."""
    require_file(path)
    try:
        limits.TEXT_MB.check(path.stat().st_size / 1e6, path.name)
        data = path.read_bytes()
    except OSError as error:
        raise unopenable(path, error) from None
    codec = (
        require_codec(encoding) if encoding else detect_codec(data, origin=path.name, notes=notes)
    )
    text = data.decode(codec, "replace").lstrip("\ufeff")
    if "\ufffd" in text:
        warn_of_unreadable(path.name, codec, notes)
    return text


def read_toml(path: Path, notes: Notes) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", read_text(path, notes)).rstrip("\x1a"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            tr("{file} is not valid TOML: {reason}.", file=path.name, reason=error)
        ) from None


def warn_of_unreadable(origin: str, codec: str, notes: Notes) -> None:
    notes.warn(
        tr(
            "{file}: some text is not valid {codec}, and shows as \ufffd. If much is wrong, "
            "give the right encoding with --encoding.",
            file=origin,
            codec=codec,
        )
    )


def find_codec(name: str) -> str | None:
    """Python's name for a text encoding as a person or a .cpg file spells it."""
    plain = re.sub(r"[\s_\-\ufeff]", "", name).lower()
    if plain in _CP932_NAMES:
        return "cp932"
    spellings = [
        name.strip(),
        "cp" + plain.removeprefix("ansi"),
        "iso8859-" + plain.removeprefix("8859"),
    ]
    for spelling in spellings:
        try:
            bytes(range(256)).decode(spelling, "replace")
        except (LookupError, ValueError):
            continue
        return codecs.lookup(spelling).name
    return None


def require_codec(name: str) -> str:
    if codec := find_codec(name):
        return codec
    raise InputError(
        tr("'{name}' is not a text encoding. Give one such as utf-8 or cp932.", name=name)
    )


def detect_codec(data: bytes, *, origin: str, notes: Notes) -> str:
    """The encoding of unlabelled text: Unicode if it is valid as such, or else Japanese."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if (start := data[:1000]).count(0) > len(start) / 8:  # UTF-16 without its mark.
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if _share_unreadable(data.decode("utf-8", "replace")) < 0.05:
        return "utf-8-sig"
    text = data.decode("cp932", "replace")
    # Two accents in one word, as in Général, give a run, but of the rarest kanji.
    words = Counter("".join(_JAPANESE_WORD.findall(text)))
    in_words = sum(n for letter, n in words.items() if letter.encode("cp932", "ignore") < b"\xe0")
    if _share_unreadable(text) < 0.05 and in_words > 0.6 * _count_non_ascii(text):
        notes.assume(tr("{file} names no text encoding, and was read as cp932.", file=origin))
        return "cp932"
    raise InputError(
        tr(
            "{file}: the text is neither UTF-8 nor Japanese cp932. Save it as UTF-8 or, for a "
            "network, name its encoding with --encoding, such as cp1252.",
            file=origin,
        )
    )


def _share_unreadable(text: str) -> float:
    """Fixed-width fields cut the odd character in half, so a few bad ones prove nothing."""
    return text.count("\ufffd") / max(1, _count_non_ascii(text))


def _count_non_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))
