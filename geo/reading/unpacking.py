"""Getting at files inside archives, and under names that the GIS library would misread."""

import gzip
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from pyogrio.util import vsi_path

from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from . import shapefile

ARCHIVES = (".zip", ".gz")
DAMAGED_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)
_UTF8_NAME = 0x800


def unpack(path: Path, suffixes: Iterable[str], scratch: Path) -> dict[str, Path]:
    """The files with these suffixes that `path` stands for, by name. Copies go into `scratch`."""
    try:
        if path.suffix.lower() == ".zip":
            return _unzip(path, tuple(suffixes), scratch)
        if path.suffix.lower() == ".gz":
            return {Path(path.stem).stem: _gunzip(path, scratch / _plain(path.stem))}
    except DAMAGED_ARCHIVE as error:
        raise InputError(
            tr(
                "{file} could not be unzipped. Unzip it yourself, and choose a file inside. "
                "({reason})",
                file=path.name,
                reason=error,
            )
        ) from None
    if not is_misread(path):
        return {path.stem: path.absolute()}
    for part in shapefile.list_parts(path):
        shutil.copyfile(part, scratch / _plain(part.name))
    return {path.stem: scratch / _plain(path.name)}


def is_misread(path: Path) -> bool:
    """Whether pyogrio would take the path for something else, as it does any that holds a '!'."""
    return vsi_path(str(path.absolute())) != str(path.absolute())


def _unzip(path: Path, suffixes: tuple[str, ...], scratch: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    folders: dict[PureWindowsPath, Path] = {}
    with zipfile.ZipFile(path) as archive:
        members = {
            name: member
            for member in archive.infolist()
            if (name := _name_of(member)).suffix.lower() in (*suffixes, *shapefile.PARTS)
            and not name.name.startswith("._")  # What macOS adds for its own use.
        }
        # zipfile never gives more bytes than a member declares.
        limits.UNPACKED_MB.check(sum(each.file_size for each in members.values()) / 1e6, path.name)
        for name, member in members.items():
            # The archive's own folder names are never used, so nothing can land outside.
            folder = folders.setdefault(name.parent, scratch / str(len(folders)))
            folder.mkdir(exist_ok=True)
            copy = folder / _plain(name.name)
            with archive.open(member) as packed, copy.open("wb") as file:
                shutil.copyfileobj(packed, file)
            if copy.suffix in suffixes:
                label = f"{name.stem}_{len(found) + 1}" if name.stem in found else name.stem
                found[label] = copy
    if not found:
        raise InputError(
            tr(
                "{file} holds no GIS layer. Unzip it yourself, and choose a file inside.",
                file=path.name,
            )
        )
    return found


def _gunzip(path: Path, copy: Path) -> Path:
    with gzip.open(path) as packed, copy.open("wb") as file:
        while block := packed.read(1 << 20):
            file.write(block)
            limits.UNPACKED_MB.check(file.tell() / 1e6, path.name)
    return copy


def _name_of(member: zipfile.ZipInfo) -> PureWindowsPath:
    """Japanese Windows writes names in cp932, and macOS in UTF-8, without saying so."""
    if not member.flag_bits & _UTF8_NAME:
        for codec in ("utf-8", "cp932"):
            try:
                # Not `filename`: Windows turns the 0x5C byte in a letter such as 表 into a slash.
                return PureWindowsPath(member.orig_filename.encode("cp437").decode(codec))
            except UnicodeError:
                continue
    return PureWindowsPath(member.filename)


def _plain(name: str) -> str:
    stem, dot, suffix = re.sub(r'[\x00-\x1f!;<>:"|?*]', "_", name).rpartition(".")
    return stem + dot + suffix.lower()
