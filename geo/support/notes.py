"""What the user must be told about a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from .language import tr


@dataclass
class Notes:
    """Warnings (something was dropped, moved or looks wrong) and assumptions, each said once."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def assume(self, message: str) -> None:
        if message not in self.assumptions:
            self.assumptions.append(message)

    def adopt(self, other: "Notes", *, prefix: str = "") -> None:
        for message in other.warnings:
            self.warn(prefix + message)
        for message in other.assumptions:
            self.assume(prefix + message)

    def copy(self) -> "Notes":
        return Notes(list(self.warnings), list(self.assumptions))


def name_some(items: Iterable[object], *, limit: int = 8) -> str:
    """List the first few items, and count the rest.

    >>> name_some(range(5), limit=2)
    '0, 1 and 3 more'
    """
    names = [str(item) for item in items]
    if len(names) <= limit:
        return ", ".join(names)
    return tr("{names} and {more:,} more", names=", ".join(names[:limit]), more=len(names) - limit)
