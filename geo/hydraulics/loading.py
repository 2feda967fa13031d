"""From a network and the options to a `WaterSystem`, with all that the user must be told of it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec

import numpy as np

from ...reliability.arrays import Floats
from ...reliability.progress import Progress
from ..damage.mode_list import list_modes
from ..network.model import Network
from ..options.base import OptionError
from ..options.water_options import HydraulicOptions
from ..reading.epanet import MEAN_DEMAND_FIELD, WaterModel
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import DECISIVE, UNKNOWN, Notes, name_some
from ..support.text import format_percent
from .leaks import Leaks
from .messages import Description, Refusal, Setup
from .water_system import WaterSystem
from .workers import Crashed, Workers

_QUIET_HOUR = 0.8
"""Below this share of the day's mean demand, an hour flatters the network."""
_USUAL_BREAK_SHARE = 0.2
"""That of Hazus, for damage by shaking."""
_SHORT = _SAME_DEMAND = 0.001
_PSI_A_METRE = 0.4333 / 0.3048


def require_model(network: Network) -> WaterModel:
    if network.water_model is None:
        raise InputError(
            tr(
                "{file} has no hydraulics: no elevations, pumps or tanks. Delivered water needs an "
                "EPANET model (.inp). For lines alone, the isolation analysis says who stays "
                "connected, and takes valves too.",
                file=network.table.origin,
            )
        )
    return network.water_model


@contextmanager
def open_system(
    network: Network, options: HydraulicOptions, notes: Notes, progress: Progress
) -> Iterator[WaterSystem]:
    """The system, whose processes end with the block."""
    model, file = require_model(network), network.table.origin
    _require_toolkit()
    is_drained = options.tanks == "drained"
    setup = Setup(model.text, options.hour, options.required_pressure, is_drained, options.controls)
    progress.stage(tr("Opening the model in EPANET"))
    with closing(Workers(setup, progress)) as workers:
        try:
            description = _check(workers.start(), model, file)
            toolkit_link = model.link_rows.argsort()[network.feature]
            kinds = ["reservoir"] if is_drained else ["reservoir", "tank"]
            system = WaterSystem(
                network.graph,
                workers,
                _load_leaks(network, options, description.friction[toolkit_link]),
                toolkit_link,
                np.setdiff1d(np.arange(len(model.links)), toolkit_link),
                description.is_open[toolkit_link],
                np.flatnonzero(model.nodes["type"].isin(kinds)),
                description.demand,
                options.required_pressure,
            )
            _state_demand(description, options, file, notes)
            _state_operation(model, description, options, notes)
            _check_undamaged(system, file, notes)
            yield system
        except Crashed as error:
            message = tr(
                "EPANET crashed on {file} ({reason}). Check that the model runs in "
                "EPANET itself, and export it again.",
                file=file,
                reason=error,
            )
            raise InputError(message) from None


def _require_toolkit() -> None:
    if not find_spec("epanet_plus"):
        raise InputError(
            tr(
                "Delivered water needs EPANET, which is not installed. Install Quakeline with "
                "Python 3.14 or earlier, or run: pip install epanet-plus"
            )
        )


def _load_leaks(network: Network, options: HydraulicOptions, friction: Floats) -> Leaks:
    model, graph = require_model(network), network.graph
    diameter_m = model.links["diam_mm"].fillna(0).to_numpy()[network.feature].clip(1) / 1000
    is_store = (model.nodes["type"] != "junction").to_numpy()
    return Leaks(
        diameter_m,
        np.where(network.damageable, friction, 0) * 1000 * network.length_km / diameter_m,
        is_store[np.column_stack([graph.tail, graph.head])],
        ~network.damageable | network.links_of(options.close),
        _find_break_share(options),
        options.leak_model,
    )


def _list_break_shares(options: HydraulicOptions) -> set[float]:
    given = (options, *(mode.options for mode in list_modes(options, Notes())))
    return {each.break_share for each in given if each.break_share}


def _find_break_share(options: HydraulicOptions) -> float:
    return max(_list_break_shares(options), default=_USUAL_BREAK_SHARE)


def state_leaks(options: HydraulicOptions, notes: Notes) -> None:
    share = _find_break_share(options)
    if shares := _list_break_shares(options) - {share}:
        message = tr(
            "The failure modes differ in their shares of breaks. The highest serves for all."
        )
        notes.warn(message, impact=share - min(shares))
    notes.assume(
        tr(
            "{share} of the damage is breaks, open over the full bore at both ends, and the rest is "
            "leaks. Each draws its water at the level of the junctions at its pipe's ends.",
            share=format_percent(share),
        )
    )
    if share < 1:
        notes.warn(
            tr(
                "The sizes of leaks are unconfirmed, and can move the answer by ten points. Compare "
                "--leak-model giraffe with --leak-model wntr."
            ),
            impact=2 * UNKNOWN,
        )


def state_unsolved(unsolved: int, retried: int, states: int, notes: Notes) -> None:
    if retried:
        notes.assume(
            tr(
                "States that converged only with damping, or with their leaks opened step by step: "
                "{count:,}.",
                count=retried,
            )
        )
    if unsolved:
        notes.warn(
            tr(
                "EPANET could not solve {count:,} of {states:,} states, even with damping or with "
                "their leaks opened step by step. They count as delivering nothing, and at most "
                "deliver all that is connected. The water lost is that of the others.",
                count=unsolved,
                states=states,
            ),
            impact=unsolved / states,
        )


def compare_with_mean(network: Network, system: WaterSystem, hour: float) -> list[str]:
    """A sentence, if the demand that is solved is not the model's mean."""
    mean = require_model(network).nodes[MEAN_DEMAND_FIELD].sum()
    if np.isclose(system.demand_m3d, mean, rtol=_SAME_DEMAND):
        return []
    sentence = tr(
        "The demand at hour {hour:g} is {demand:,.0f} m³ a day. Its mean over the model's patterns "
        "is {mean:,.0f}.",
        hour=hour,
        demand=system.demand_m3d,
        mean=mean,
    )
    return [sentence]


def _check(answer: Description | Refusal, model: WaterModel, file: str) -> Description:
    if isinstance(answer, Refusal):
        lines = [line.strip() for line in model.text.splitlines()]
        if answer.line and answer.line in lines:
            file = tr("{file}, line {line}", file=file, line=lines.index(answer.line) + 1)
        raise InputError(
            tr(
                "EPANET rejects {file}: {reason}. Correct that, so that the model runs in EPANET.",
                file=file,
                reason=answer.reason.rstrip("."),
            )
        )
    if not np.array_equal(answer.ends, model.node_rows.argsort()[model.ends[model.link_rows]]):
        raise InputError(
            tr(
                "EPANET reads other links from {file} than Quakeline does. Open it in EPANET, and "
                "export it again.",
                file=file,
            )
        )
    return answer


def _state_demand(
    description: Description, options: HydraulicOptions, file: str, notes: Notes
) -> None:
    demand, hourly = description.demand.clip(0).sum(), description.hourly_demand
    if not (demand or hourly.any()):
        raise InputError(tr("No junction of {file} has any demand. Give them some.", file=file))
    if not demand:
        problem = tr(
            "Nothing is demanded at that hour. Try {hour}, the peak.", hour=hourly.argmax()
        )
        raise OptionError("hour", problem)
    notes.assume(
        tr(
            "The demand is that of hour {hour:g} of the model: {demand:,.0f} m³ a day. It is met in "
            "full from {metres:.4g} m ({psi:.3g} psi) of pressure, and falls with the square root "
            "of the pressure below that.",
            hour=options.hour,
            demand=demand * 86400,
            metres=options.required_pressure,
            psi=options.required_pressure * _PSI_A_METRE,
        )
    )
    if demand < _QUIET_HOUR * hourly.mean():
        notes.warn(
            tr(
                "At hour {hour:g} the demand is only {share:.0f} % of the day's mean, and so is "
                "easier to meet. For the peak, give --hour {peak}.",
                hour=options.hour,
                share=100 * demand / hourly.mean(),
                peak=hourly.argmax(),
            ),
            impact=UNKNOWN,
        )


def _state_operation(
    model: WaterModel, description: Description, options: HydraulicOptions, notes: Notes
) -> None:
    node_ids, link_ids = model.nodes["id"], model.links["id"].iloc[model.link_rows]
    if options.controls:
        notes.assume(
            tr(
                "Pumps and valves stay as the undamaged model has them at that hour. Nobody "
                "switches them because of the damage, and the power holds."
            )
        )
    elif len(description.started_pumps):
        notes.assume(
            tr(
                "Every pump runs and the power holds, also for those that the file has off: {names}.",
                names=name_some(link_ids.iloc[description.started_pumps]),
            )
        )
    elif (model.links["type"] == "pump").any():
        notes.assume(tr("Every pump runs, and the power holds."))
    if description.has_controls and not options.controls:
        notes.assume(
            tr("The model's controls and rules are not applied. For that, give --controls.")
        )
    if (model.nodes["type"] == "tank").any():
        notes.assume(
            tr("The tanks are drained: they give no water, and only pass on what reaches them.")
            if options.tanks == "drained"
            else tr(
                "The tanks stay as full as the model starts them. Leaks can empty them within "
                "hours: for what follows, give --tanks drained."
            )
        )
    if options.tanks == "full" and len(description.empty_tanks):
        notes.warn(
            tr(
                "The model starts these tanks at their lowest level, so they give no water: {names}.",
                names=name_some(node_ids.iloc[model.node_rows[description.empty_tanks]]),
            ),
            impact=UNKNOWN,
        )
    if len(inflows := np.flatnonzero(description.demand < 0)):
        notes.assume(
            tr(
                "The negative demands at {names} feed the network while they are joined to a source.",
                names=name_some(node_ids.iloc[inflows]),
            )
        )
    if len(description.refitted_emitters):
        notes.warn(
            tr(
                "The emitters at {names} were given the exponent 0.5 of a leak, and keep the flow "
                "that they have without damage.",
                names=name_some(node_ids.iloc[description.refitted_emitters]),
            ),
            impact=UNKNOWN,
        )


def _check_undamaged(system: WaterSystem, file: str, notes: Notes) -> None:
    undamaged = system.undamaged
    if not undamaged.is_solved:
        message = tr(
            "EPANET cannot balance {file} even without damage. Check the model.", file=file
        )
        notes.warn(message, impact=DECISIVE)
    elif undamaged.delivered < 1 - _SHORT:
        notes.warn(
            tr(
                "Even without damage, only {share} of the demand is delivered. That shortfall is "
                "part of every figure.",
                share=format_percent(undamaged.delivered),
            ),
            impact=1 - undamaged.delivered,
        )
