"""Limits on effort. They count work, not time, so that every machine gives the same answer."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..progress import Progress

WORK_PER_SECOND = 1e7
"""A unit of work is one frontier state carried over one link. This is an ordinary core's pace."""
WORK_PER_LINK = 70
"""The work of passing one link through a step that is not compiled."""
WORK_PER_CALL = 1500
"""The work of setting up arrays, however small."""


@dataclass(frozen=True)
class Budget:
    """What the exact method may spend. An estimate that replaces it may spend as much again."""

    work: float = 10 * WORK_PER_SECOND
    memory_bytes: float = 600e6
    samples: int = 10_000
    """The most samples that an estimate draws."""

    @classmethod
    def of(cls, seconds: float, *, megabytes: float = 600, samples: int = 10_000) -> Budget:
        """The work that an ordinary core does in about this time."""
        return cls(seconds * WORK_PER_SECOND, megabytes * 1e6, samples)


class OverBudget(Exception):
    """The exact method would take more work or memory than it may."""


class WorkMeter:
    """Counts work against a budget, and notices cancelling as it does so."""

    def __init__(self, budget: Budget, progress: Progress) -> None:
        self.budget = budget
        self.spent = 0.0
        self.progress = progress

    def share(self, work: float) -> WorkMeter:
        """A fresh meter with this much work."""
        return WorkMeter(replace(self.budget, work=work), self.progress)

    @property
    def left(self) -> float:
        return self.budget.work - self.spent

    def count(self, work: float) -> None:
        """Count work that is done whatever the budget."""
        self.progress.check()
        self.spent += work

    def require(self, work: float, *, memory_bytes: float = 0) -> None:
        """Refuse work that would not fit."""
        if work > self.left or memory_bytes > self.budget.memory_bytes:
            raise OverBudget

    def spend(self, work: float, *, memory_bytes: float = 0) -> None:
        """Count work that is about to be done, or refuse it."""
        self.require(work, memory_bytes=memory_bytes)
        self.count(work)
