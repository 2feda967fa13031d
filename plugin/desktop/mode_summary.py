"""What a setting of `failure_modes` holds, without running anything."""

from contextlib import suppress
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
