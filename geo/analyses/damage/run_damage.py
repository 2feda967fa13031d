"""Counting the failures, and putting the result together."""

from dataclasses import replace

import numpy as np

from ....reliability.damage import Damage
from ....reliability.failure_statistics import FailureStatistics, ModeUnits, describe_failures
from ....reliability.modal_damage import ModalDamage
from ....reliability.progress import Progress
from ...damage.edits import apply_edits
from ...damage.failure_modes import AlongLinks, CriticalDistance, FailureMode, GivenChances
from ...damage.scenario import Scenario
from ...damage.scenario_loading import load_scenario
from ...damage.survival import load_given_damage
from ...network.model import Network
from ...results.formatting import agree, format_figure, tabulate
from ...results.naming import Gazetteer, name_mode
from ...results.ranges import LossRange, add_exceedance
from ...results.rare_losses import describe_unseen
from ...results.result import Result, Sheet, summarise
from ...support.language import tr
from ...support.notes import Notes
from . import DamageMapOptions
from .asset_report import add_assets
from .calibration import add_fit, add_intensity_table, is_observed
from .damage_layers import add_failure_layers
from .route_list import add_routes
from .shaking_layers import add_shaking, read_medians


def run(network: Network, options: DamageMapOptions, notes: Notes, progress: Progress) -> Result:
    scenario = _load_with_given(network, options, notes)
    model = edited = scenario.model(Damage.of(network.graph, 1.0))
    if options.has_edits:
        whole = ModalDamage.from_model(model, scenario.quadrature)
        edited = apply_edits(network, whole, options, notes, scenario).model
        notes.assume(
            tr(
                "Your changes show in each link's chance of failing, but not in the figures by mode "
                "or the counts."
            )
        )
    has_model = not all(map(is_observed, scenario.modes))
    progress.stage(tr("Sampling damage"))
    statistics = describe_failures(
        model,
        edited,
        [
            ModeUnits(rows, units.repairs, not (has_model and is_observed(mode)), _varies(mode))
            for mode, units, rows in zip(
                scenario.modes, scenario.units, scenario.unit_rows, strict=True
            )
        ],
        scenario.quadrature,
        rupture_moves=scenario.moves,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
    )
    progress.stage(tr("Mapping the shaking"))
    medians = read_medians(scenario, options, notes)
    result = _report_counts(scenario, statistics)
    add_failure_layers(result, scenario, statistics, medians)
    if medians:
        add_shaking(result, scenario, medians)
        add_intensity_table(result, scenario, statistics)
    places = Gazetteer.load(network, options, notes)
    add_assets(result, scenario, statistics, places)
    add_routes(result, scenario, statistics, places)
    if has_model and any(map(is_observed, scenario.modes)):
        add_fit(result, scenario, statistics, options, notes)
        notes.assume(
            tr("Observed closures show on the map as certain, and are not in the expected count.")
        )
    return result


def _varies(mode: FailureMode) -> bool:
    return bool(mode.measure) or isinstance(mode, CriticalDistance)


def _load_with_given(network: Network, options: DamageMapOptions, notes: Notes) -> Scenario:
    """The scenario, with whatever fails regardless of it as a mode of its own."""
    given = load_given_damage(network, options, notes)
    scenario = load_scenario(network, options, notes, maps_shaking=True)
    survival = given.element_survival * ~scenario.doomed
    is_rate = np.zeros(len(survival), dtype=bool)
    if options.damage_rate is not None:
        is_rate[: network.graph.link_count] = network.damageable & (given.link_survival > 0)
    modes = list(scenario.modes)
    if options.damage_rate is not None:
        modes.append(
            GivenChances("damage_rate", None, np.where(is_rate, survival, 1), is_rate=True)
        )
    if (survival[~is_rate] < 1).any() or not modes:
        modes.append(GivenChances("survival", None, np.where(is_rate, 1, survival), is_rate=False))
    return replace(scenario, modes=modes, doomed=np.zeros_like(is_rate))


def _report_counts(scenario: Scenario, statistics: FailureStatistics) -> Result:
    total, *of_modes = statistics.expected
    spread, links = LossRange.of(statistics.counts), scenario.network.graph.link_count
    of_pipes = all(isinstance(mode, AlongLinks) and mode.is_of_pipes for mode in scenario.modes)
    if of_pipes:
        unit, axis = tr("repairs"), tr("Number of repairs")
    elif scenario.is_of_roads:
        unit, axis = tr("closures"), tr("Number of closures")
    else:
        unit, axis = tr("failures"), tr("Number of failures")
    columns = {
        "number": (tr("Number"), np.arange(1, len(of_modes) + 1)),
        "mode": (tr("Failure mode"), [mode.name for mode in scenario.modes]),
        **tabulate("expected_failures", tr("Expected failures"), of_modes),
    }
    words = {"mode": {mode.name: name_mode(mode.name) for mode in scenario.modes}}
    by_mode = Sheet.of("modes", tr("Failures by mode"), columns, words=words)
    failed_links = statistics.chance[0, :links].sum()
    result = Result(
        scenario.network.projection,
        tr(
            "Damage from {earthquake}: {range}.",
            earthquake=scenario.earthquake.name,
            range=spread.describe(unit),
        ),
        exact=not statistics.samples,
        summary={
            **summarise("expected_failures", total),
            **spread.summarise("failures"),
            "modes": by_mode.rows.to_dict("records"),
        },
        sheets=[by_mode],
    )
    average = tr(
        "On average there are {count} {unit}, and about {links:.2g} % of the links fail.",
        count=format_figure(total),
        unit=unit,
        links=100 * failed_links / links,
    )
    if not (total.value or total.exact):
        average = describe_unseen(statistics.counts, total, unit)
    result.sentences.append(agree(average))
    if len(of_modes) > 1:
        shares = (
            f"{name_mode(mode.name)} {format_figure(each)}"
            for mode, each in zip(scenario.modes, of_modes, strict=True)
        )
        result.sentences.append(tr("By failure mode: {counts}.", counts="; ".join(shares)))
    if scenario.events:
        result.summary["mw"] = scenario.events.magnitude
    if statistics.samples:
        result.summary["samples"] = statistics.samples
        result.sentences.append(
            tr(
                "From {samples:,} sampled earthquakes; ± is one standard error.",
                samples=statistics.samples,
            )
        )
    add_exceedance(
        result,
        tr("Chance of more damage"),
        axis,
        {axis: statistics.counts},
    )
    return result
