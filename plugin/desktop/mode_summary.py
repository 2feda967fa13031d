"""What a setting of `failure_modes` holds, without running anything."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...geo.options.damage_options import ScenarioOptions
from ...geo.support.errors import InputError
from ...geo.support.notes import Notes


def name_modes(value: Any) -> list[str]:
    """The names that results will use. Running an analysis reports why there are none."""
    from ...geo.damage.mode_list import list_modes  # Too heavy for the welcome view.

    with suppress(InputError):
        options = ScenarioOptions.read({"failure_modes": value})
        return [each.name for each in list_modes(options, Notes())]
    return []


def list_nested_files(modes_file: Path) -> list[Path]:
    with suppress(OSError, ValueError):
        status = modes_file.stat()
        return _read_nested_files(modes_file, (status.st_size, status.st_mtime_ns))
    return []


@lru_cache(maxsize=16)
def _read_nested_files(modes_file: Path, _stamp: tuple[int, int]) -> list[Path]:
    from ...geo.damage.mode_list import list_mode_files

    return list_mode_files(ScenarioOptions.read({"failure_modes": modes_file}))
