"""The mean and variance of the time at which each step of a tree is done."""

import numpy as np

from ..arrays import Floats, Ints
from ..progress import Progress
from .laws import Law
from .tree import Tree


def find_mean_and_variance(tree: Tree, law: Law, progress: Progress) -> tuple[Floats, Floats]:
    """Repairs that follow one another add their means and variances; the rest need integrals."""
    damaged = 1 - tree.survival
    mean = damaged * tree.days
    variance = damaged * tree.days**2 * (law.relative_variance + tree.survival)
    if tree.follows.all():
        return tree.add_down(mean), tree.add_down(variance)
    # Here only local repairs follow, and nothing hangs from those.
    longest_mean, longest_variance = _integrate_longest(tree, law, progress)
    return longest_mean + mean * tree.follows, longest_variance + variance * tree.follows


def _integrate_longest(tree: Tree, law: Law, progress: Progress) -> tuple[Floats, Floats]:
    """Moments of the longest of the repairs that start on day 0, from ∫ P(W > t) d(t^k)."""
    days, first_weight, second_weight = _choose_points(tree.days[~tree.follows], law)
    damaged = np.where(tree.follows, 0, 1 - tree.survival)

    def extend(beyond: Floats, steps: Ints) -> Floats:
        own = damaged[steps, None] * law.chance_beyond(tree.days[steps, None], days)
        return beyond + own * (1 - beyond)

    mean, square = np.zeros((2, len(tree)))
    for steps, beyond in tree.walk(np.zeros(len(days)), extend):
        progress.check()
        mean[steps] = (beyond * first_weight).sum(axis=1)
        square[steps] = (beyond * second_weight).sum(axis=1)
    return mean, np.maximum(square - mean**2, 0)


def _choose_points(means: Floats, law: Law) -> tuple[Floats, Floats, Floats]:
    """Days, with the dt and d(t²) that each stands for."""
    if law.kind == "fixed":
        jumps = np.union1d(means, [0])
        return jumps[:-1], np.diff(jumps), np.diff(jumps**2)
    # In log time the integrand is smooth and dies away on both sides, where the trapezium rule
    # converges exponentially.
    step, tail = (0.1, 4.0) if law.kind == "exponential" else (law.sigma / 8, 11 * law.sigma)
    days = np.exp(np.arange(np.log(means.min()) - 25, np.log(means.max()) + tail, step))
    return days, step * days, 2 * step * days**2
