"""When a first look is worth giving before the full answer, and from how many samples."""

from collections.abc import Mapping
from typing import Any

from ..options.base import Options

ROUGH_SAMPLES = 64
_QUICK_DRAWS = 5_000_000
"""With fewer links times samples than this, the full answer comes about as soon as a rough one."""


def is_slow(options: type[Options], settings: Mapping[str, Any], link_count: int) -> bool:
    if (usual := options.parameters().get("samples")) is None:
        return False
    samples: int = options.read_one("samples", settings.get("samples", usual.default))
    return samples > ROUGH_SAMPLES and samples * link_count > _QUICK_DRAWS


def roughen(settings: Mapping[str, Any]) -> dict[str, Any]:
    kept = {name: value for name, value in settings.items() if name != "precision"}
    return kept | {"samples": ROUGH_SAMPLES}
