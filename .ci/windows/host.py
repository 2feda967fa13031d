"""The computer that builds: its tools, the project's files, and work kept between builds."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

_DEBIAN_PACKAGES = (
    *("7zip", "nsis", "wine", "wine64", "gcc-mingw-w64-x86-64-win32"),
    *("locales", "fonts-noto-cjk", "xvfb", "xauth"),
    *("libgl1", "libglib2.0-0"),  # For Qt, which draws the icon.
)


class Failure(Exception):
    """What stops the build or the trial, in words that say what to do."""


def say(step: str) -> None:
    print(f"## {step}", flush=True)


def run(*words: object, **options: Any) -> str:
    """Run a command to its end, and give what it printed."""
    command = [str(word) for word in words]
    finished = subprocess.run(command, capture_output=True, errors="replace", **options)
    if finished.returncode:
        raise Failure(f"{finished.stdout}{finished.stderr}\nThis failed: {shlex.join(command)}")
    return finished.stdout


def pip(*words: object) -> str:
    return run(sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *words)


def require_debian_packages() -> None:
    """Install what is missing or, for a user who may not, say how."""
    if not shutil.which("dpkg-query"):
        raise Failure("The Windows bundle is built on Debian. A container or WSL will do.")
    listed = run("dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n")
    missing = [name for name in _DEBIAN_PACKAGES if f"installed {name}" not in listed.splitlines()]
    if not missing:
        return
    install = ["apt-get", "install", "--yes", "--no-install-recommends", *missing]
    if os.geteuid():
        raise Failure(f"Some tools are missing. Run: sudo {shlex.join(install)}")
    say(f"Installing {', '.join(missing)}")
    run("apt-get", "update")
    run(*install, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})


def kept(folder: Path, recipe: object, fill: Callable[[Path], object]) -> Path:
    """The folder as `fill` makes it. That is done again only if the recipe has changed."""
    stamp = folder.with_name(f"{folder.name}.recipe")
    digest = hashlib.sha256(repr(recipe).encode()).hexdigest()
    if not (folder.is_dir() and stamp.is_file() and stamp.read_text() == digest):
        stamp.unlink(missing_ok=True)
        fill(emptied(folder))
        stamp.write_text(digest)
    return folder


def emptied(folder: Path) -> Path:
    remove(folder)
    folder.mkdir(parents=True)
    return folder


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def copy_project(target: Path, *more: str) -> Path:
    """Copy what pip needs of the checkout, and any `more` folders."""
    emptied(target)
    for name in ("reliability", "geo", "plugin", "resources", *more):
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, target)
    return target
