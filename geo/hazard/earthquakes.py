"""A scenario's earthquake: ruptures with a ground-motion law, a hazard map, or one intensity."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...reliability.arrays import Floats
from ...reliability.events import Events
from ..network.field_values import Values
from ..options.base import OptionError
from ..options.damage_options import DamageOptions
from ..support.language import tr
from ..support.notes import Notes
from .coefficients import Models
from .correlation import ShakingSites
from .event_set import EventSet
from .ground_motion import FixedPrediction, Prediction, Predictor
from .hazard_maps import read_shaking
from .laws import GroundMotionLaw, LawInputs, MorikawaFujiwara, SiMidorikawa
from .measures import Measure, choose_source, convert, note_conversion
from .sample_points import SamplePoints
from .scatter import Scatter
from .site_conditions import read_vs30

ANY_EVENT = Events.at((0.5, 0.5))


class Earthquake(ABC):
    """The source of a `GroundMotion`'s medians and sigmas."""

    name: str
    """For headlines: "Mw 7.5", or the name of a map."""

    @abstractmethod
    def read_ground(
        self, values: Values, points: SamplePoints, measures: Sequence[Measure]
    ) -> Floats:
        """What must be known at each point, as `ShakingSites.ground`. NaN is off the map."""

    @abstractmethod
    def predictors(
        self, sites: ShakingSites, measures: Sequence[Measure], scatter: Scatter | None
    ) -> dict[Measure, Predictor]: ...

    def note_sigmas(self, scatter: Scatter, notes: Notes) -> None:  # noqa: B027
        """Say what is assumed about sigmas that the user did not give."""


@dataclass(frozen=True)
class NoShaking(Earthquake):
    """The damage is given outright."""

    name: str

    def read_ground(
        self, values: Values, points: SamplePoints, measures: Sequence[Measure]
    ) -> Floats:
        return np.empty((len(points.xy), 0))

    def predictors(
        self, sites: ShakingSites, measures: Sequence[Measure], scatter: Scatter | None
    ) -> dict[Measure, Predictor]:
        return {}


@dataclass(frozen=True, eq=False)
class FaultEarthquake(Earthquake):
    name: str
    events: EventSet
    law: GroundMotionLaw
    earthquake_type: str
    mechanism: str

    def note_conversions(self, measures: Sequence[Measure], notes: Notes) -> None:
        for measure in measures:
            note_conversion(choose_source(self.law.measures, measure), measure, notes)

    def uses_vs30(self, measures: Sequence[Measure]) -> bool:
        return any(self.law.uses_vs30(choose_source(self.law.measures, each)) for each in measures)

    def read_ground(
        self, values: Values, points: SamplePoints, measures: Sequence[Measure]
    ) -> Floats:
        self.note_conversions(measures, values.notes)
        if not self.uses_vs30(measures):
            return np.full((len(points.xy), 1), np.log(LawInputs.vs30))
        return np.log(read_vs30(values, points))[:, None]

    def predictors(
        self, sites: ShakingSites, measures: Sequence[Measure], scatter: Scatter | None
    ) -> dict[Measure, Predictor]:
        located = self.events.locate(sites.xy, on_surface=self.law.distance == "joyner-boore")
        found: dict[Measure, Predictor] = {}
        for measure in measures:
            found[measure] = moving = _ByLaw(self, measure, scatter, located, np.exp(sites.ground))
            if not self.events.moves:
                found[measure] = FixedPrediction.of(moving(slice(None), ANY_EVENT), len(sites.xy))
        return found

    def note_sigmas(self, scatter: Scatter, notes: Notes) -> None:
        if None in (scatter.tau, scatter.phi) and isinstance(
            self.law, SiMidorikawa | MorikawaFujiwara
        ):
            notes.assume(
                tr(
                    "The total scatter is that of Japan's national hazard map. Its division into τ "
                    "and φ is an assumption."
                )
            )


@dataclass(frozen=True, eq=False)
class _ByLaw:
    earthquake: FaultEarthquake
    measure: Measure
    scatter: Scatter | None
    located: Floats
    vs30: Floats

    def __call__(self, rows: slice, events: Events) -> Prediction:
        quake, law = self.earthquake, self.earthquake.law
        on_surface = law.distance == "joyner-boore"
        at = LawInputs(
            quake.events.magnitude,
            quake.events.distance_km(self.located[:, rows], events, on_surface=on_surface),
            quake.events.depth_km(events),
            self.vs30[rows],
            quake.earthquake_type,
            quake.mechanism,
        )
        given = choose_source(law.measures, self.measure)
        level = convert(np.asarray(law.ln_median(given, at)), given, self.measure)
        if self.scatter is None:
            return Prediction(level)
        tau, phi = self.scatter.tau, self.scatter.phi
        if tau is not None and phi is not None:
            return Prediction(level, tau, phi)
        if (own := law.sigmas(given, at)) is None:
            problem = tr(
                "{law} has no known scatter. Give both --tau and --phi, choose another law, or use "
                "--scatter off.",
                law=law.name,
            )
            raise OptionError("scatter", problem)
        return Prediction(level, own[0] if tau is None else tau, own[1] if phi is None else phi)


@dataclass(frozen=True, eq=False)
class GivenEarthquake(Earthquake):
    """Shaking that the user gives: a hazard map's path, or one JMA intensity for everywhere."""

    name: str
    given: Path | float
    options: DamageOptions
    models: Models

    def read_ground(
        self, values: Values, points: SamplePoints, measures: Sequence[Measure]
    ) -> Floats:
        if isinstance(self.given, Path):
            projection = values.network.projection
            return read_shaking(
                self.given, points.xy, projection, measures, self.options, values.notes
            )
        values.notes.assume(
            tr("The JMA intensity is {intensity:g} everywhere.", intensity=self.given)
        )
        for measure in measures:
            note_conversion("jma", measure, values.notes)
        intensity = np.full(len(points.xy), self.given)
        return np.column_stack([convert(intensity, "jma", measure) for measure in measures])

    def predictors(
        self, sites: ShakingSites, measures: Sequence[Measure], scatter: Scatter | None
    ) -> dict[Measure, Predictor]:
        usual, sigmas = self.models["scatter"], Prediction(0.0)
        if scatter:
            tau = usual["sigma"] * usual["tau_share"] if scatter.tau is None else scatter.tau
            phi = usual["sigma"] * usual["phi_share"] if scatter.phi is None else scatter.phi
            sigmas = Prediction(0.0, tau, phi)
        return {
            measure: FixedPrediction.of(sigmas._replace(level=level[:, None]), len(level))
            for measure, level in zip(measures, sites.ground.T, strict=True)
        }

    def note_sigmas(self, scatter: Scatter, notes: Notes) -> None:
        if None in (scatter.tau, scatter.phi):
            notes.assume(
                tr(
                    "The given shaking is taken as the median, with the scatter that Japan's national "
                    "hazard map has near a crustal fault. --tau and --phi change that assumption."
                )
            )
