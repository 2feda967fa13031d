"""The chance that every terminal is reached: exact within a budget, and estimated beyond it.

`assessment` poses a `problem`, and `solver` takes it through `reductions` and `cuts` to a `sweep`
along a searched `order`. What the `budget` refuses goes to `estimate`.
"""

from .assessment import assess, assess_links
from .budget import Budget
from .measures import Importance, Reliability

__all__ = ["Budget", "Importance", "Reliability", "assess", "assess_links"]
