"""K-terminal reliability: exact within a budget, and a Monte Carlo estimate beyond it.

`assessment` poses a `k_terminal` problem, and `solver` takes it through `reductions` and `cuts` to
a `frontier` sweep along a searched `variable_order`. What the `budget` refuses goes to `monte_carlo`.
"""

from .assessment import assess, assess_links
from .budget import Budget
from .measures import Importance, Reliability

__all__ = ["Budget", "Importance", "Reliability", "assess", "assess_links"]
