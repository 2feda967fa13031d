"""What should be strengthened, within a budget?"""

from typing import Literal

from ...options.base import REQUIRED, option
from ...options.common import NamingOptions, NetworkOptions, SamplingOptions, SiteOptions
from ...options.damage_options import DamageOptions
from ...options.kinds import AmountOrField, Conditions, Number
from ...support.language import later
from .. import Analysis, run_in


class RetrofitOptions(SamplingOptions, NamingOptions, SiteOptions, DamageOptions, NetworkOptions):
    budget: Number = option(
        REQUIRED,
        "Budget",
        "The most to spend, in the unit of the costs. Without costs: a number of features.",
        ge=0,
    )
    cost: AmountOrField | None = option(
        None,
        "Cost of a feature",
        "A number or a field: the cost of strengthening one whole feature. Default: 1.",
        rivals="cost",
    )
    cost_per_km: AmountOrField | None = option(
        None,
        "Cost per km",
        "A number or a field. A feature costs this times its length.",
        rivals="cost",
    )
    objective: Literal["auto", "parts", "served", "reliability"] = option(
        "auto",
        "Aim",
        "parts: the fewest separate parts. served: the most demand reached from a source. "
        "reliability: the best chance that nothing is cut off. auto: served if there are sources, "
        "otherwise parts.",
    )
    only_candidates: Conditions = option(
        (),
        "Choose only among",
        "Strengthen only features that match, such as bridge=yes. May be repeated.",
    )


ANALYSIS = Analysis(
    "retrofit",
    later("Strengthening plan"),
    later("What should be strengthened within the budget?"),
    RetrofitOptions,
    run_in(f"{__name__}.run_retrofit"),
    order=90,
)
