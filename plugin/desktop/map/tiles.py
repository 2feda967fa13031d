"""Fetching map tiles politely: only those in view, two at a time, named, and kept for a month.

Python's own HTTP client is used because PyQt5's needs an OpenSSL that current systems lack.
"""

import hashlib
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from qtpy.QtCore import QObject, Signal
from qtpy.QtGui import QImage

from ....geo.support.errors import InputError
from ....geo.support.language import tr
from ....geo.support.version import program_version

Tile = tuple[int, int, int]
"""Zoom, column and row."""
_CONNECTIONS, _TIMEOUT_S, _FRESH_S = 2, 10, 30 * 86_400
_LARGEST_TILE, _LARGEST_CACHE = 4_000_000, 300_000_000


@dataclass(frozen=True)
class Provider:
    url: str
    credit: str
    max_zoom: int = 18

    @classmethod
    def of_address(cls, url: str, credit: str | None) -> "Provider":
        """A provider that the user typed. Without a credit, its host's name is shown."""
        with suppress(ValueError):
            parts = urlsplit(url)
            if (
                parts.scheme in ("http", "https")
                and parts.hostname
                and all(f"{{{k}}}" in url for k in "zxy")
            ):
                return cls(url, credit or f"© {parts.hostname}")
        example = "https://example.org/{z}/{x}/{y}.png"
        raise InputError(tr("A tile address looks like {example}.", example=example))

    def locate(self, tile: Tile) -> str:
        zoom, column, row = map(str, tile)
        return self.url.replace("{z}", zoom).replace("{x}", column).replace("{y}", row)


class TileFetcher(QObject):
    arrived = Signal(object, object)
    """A tile, and its image, which is null where the provider has none."""
    unreachable = Signal()

    def __init__(self, provider: Provider, cache: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._provider, self._cache = provider, cache
        self._folder = cache / hashlib.sha256(provider.url.encode()).hexdigest()[:16]
        self._lock = threading.Lock()
        self._wanted: list[Tile] = []
        self._fetching: set[Tile] = set()
        self._workers = 0
        self._refused = False
        threading.Thread(target=self._trim_cache, daemon=True).start()

    def want(self, tiles: list[Tile]) -> None:
        """Fetch these, and forget any others that have not begun."""
        with self._lock:
            self._wanted = [tile for tile in tiles if tile not in self._fetching]
            while self._workers < min(_CONNECTIONS, len(self._wanted)):
                self._workers += 1
                threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._wanted:
                    self._workers -= 1
                    return
                tile = self._wanted.pop(0)
                self._fetching.add(tile)
            with suppress(RuntimeError):  # The window has closed meanwhile.
                self.arrived.emit(tile, self._load(tile))
            with self._lock:
                self._fetching.discard(tile)

    def _load(self, tile: Tile) -> QImage:
        path = self._folder / "-".join(map(str, tile))
        kept = QImage(str(path))
        with suppress(OSError):
            if not kept.isNull() and time.time() - path.stat().st_mtime < _FRESH_S:
                return kept
        data = b"" if self._refused else self._download(tile)
        if (image := QImage.fromData(data)).isNull():
            return kept
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        return image

    def _download(self, tile: Tile) -> bytes:
        agent = f"Quakeline/{program_version()} (desktop GIS for earthquake planning)"
        try:
            request = Request(self._provider.locate(tile), headers={"User-Agent": agent})
            with urlopen(request, timeout=_TIMEOUT_S) as response:
                return response.read(_LARGEST_TILE)
        except (OSError, HTTPException, ValueError) as error:
            # A missing tile is normal at sea. After any other failure, stop asking.
            if not (isinstance(error, HTTPError) and error.code == 404):
                self._refused = True
                self.unreachable.emit()
            return b""

    def _trim_cache(self) -> None:
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._cache.glob("*/*")]
            total = 0
            for status, path in sorted(files, key=lambda each: -each[0].st_mtime):
                total += status.st_size
                if total > _LARGEST_CACHE:
                    path.unlink()
