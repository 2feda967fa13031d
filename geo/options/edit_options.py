"""What-if changes to named features."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Self

from pydantic import PlainValidator

from ..support.language import later, tr
from ..support.text import split_list, tidy
from .base import Options, option
from .kinds import ChanceOrField, Kind, Names, describe_range, read_number

WHAT_IF = later("What if")
edit_option = partial(option, group=WHAT_IF)


def _read_chances(value: Any) -> dict[str, float]:
    if isinstance(value, str) and all("=" in entry for entry in split_list(value)):
        value = dict(entry.rsplit("=", 1) for entry in split_list(value))
    if not isinstance(value, Mapping):
        raise ValueError(tr("Write it like 12=0.9,15=0.5 with a decimal point."))
    chances = {tidy(name): read_number(number) for name, number in value.items()}
    for name, chance in chances.items():
        if not 0 <= chance <= 1:
            raise ValueError(f"{name}: {describe_range(chance, 0, 1)}")
    return chances


Chances = Annotated[dict[str, float], PlainValidator(_read_chances), Kind("chances")]


class EditOptions(Options):
    """A result with any of these also says what it would be without them."""

    strengthen: Names = edit_option(
        (), "Strengthen", "Features to strengthen, by number or id, such as 12,15."
    )
    upgraded_survival: ChanceOrField = edit_option(
        1.0,
        "Survival once strengthened",
        "A number for each link, or a field for the whole feature. It never weakens a link.",
    )
    close: Names = edit_option((), "Close", "Features that are certain to fail, by number or id.")
    set_survival: Chances | None = edit_option(
        None, "Set survival", "A survival for each link of named features, such as 12=0.9,15=0.5."
    )

    @property
    def has_edits(self) -> bool:
        return bool(self.strengthen or self.close or self.set_survival)

    def without_edits(self) -> Self:
        return self.model_copy(update={"strengthen": (), "close": (), "set_survival": None})
