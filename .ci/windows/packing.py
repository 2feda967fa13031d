"""The two files that users are given."""

from pathlib import Path

from .host import HERE, PROJECT, remove, run, say
from .launchers import ENGINE

_STEM = f"Quakeline-{PROJECT['version']}-windows"


def installer_path(out: Path) -> Path:
    return out / f"{_STEM}-setup.exe"


def make_zip(bundle: Path, out: Path) -> Path:
    """Deflated, which is all that Windows 10 can unpack by itself. 7-Zip deflates tighter than zlib."""
    say("Packing the portable zip")
    path = out / f"{_STEM}-portable.zip"
    remove(path)  # Or it would be added to.
    run("7zz", "a", "-tzip", "-mm=Deflate", "-mmt=1", "-mtc=off", path, bundle)
    return path


def make_installer(bundle: Path, path: Path, *, compress: bool = True) -> Path:
    say("Packing the installer")
    size = sum(file.stat().st_size for file in bundle.rglob("*") if file.is_file())
    settings = {
        "BUNDLE": bundle,
        "ENGINE": ENGINE,
        "OUT": path,
        "VERSION": PROJECT["version"],
        "SIZE_KB": size // 1024,
        "COMPRESS": int(compress),
    }
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    run("makensis", "-WX", "-INPUTCHARSET", "UTF8", *defines, HERE / "installer.nsi")
    return path
