"""The restoration day by day, for the window's slider."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.restoration.restoration_result import SAME_DAY, RestorationResult
from ...results.result import Detail, Layer
from ...results.styles import style_risk
from ...support.language import tr
from .restoration_curve import describe_day
from .restoration_inputs import RestorationInputs


@dataclass(frozen=True, eq=False)
class Playback(Detail):
    demands: Layer
    inputs: RestorationInputs
    restoration: RestorationResult

    @property
    def days(self) -> Floats:
        """The days that were computed, from 0 upwards."""
        return self.restoration.curve.days

    @property
    def last_day(self) -> int:
        """The first whole day on which next to nothing more will come back."""
        return math.ceil(self.restoration.curve.last_day)

    def on_day(self, day: float) -> tuple[Layer, str]:
        """The demands by their chance of having no service, and a sentence.

        Both describe the latest of `days` that is not after this day.
        """
        day = float(self.days[np.searchsorted(self.days, max(day, 0) + SAME_DAY) - 1])
        without = self.inputs.per_demand(1 - self.restoration.service.chance_on(day))
        features = self.demands.features.copy(deep=False)
        features["p_without"] = without
        title, missing = tr("Chance of having no service"), tr("cut off even without damage")
        style = style_risk("p_without", title, missing=missing)
        layer = replace(self.demands, features=features, style=style)
        return layer, describe_day(self.restoration.curve, day)
