"""Monte Carlo sampling of the damage, and putting the result together."""

from ....reliability.arrays import Floats
from ....reliability.isolation.component_sampling import Isolation, choose_places, sample_isolation
from ....reliability.progress import Progress
from ...damage.survival import load_damage, load_damage_and_scenario
from ...network.model import Network
from ...results.formatting import agree, format_change, format_figure
from ...results.naming import Gazetteer
from ...results.result import Layer, MapView, Result, Subject, summarise
from ...results.shared_layers import describe_sampling
from ...results.styles import style_risk
from ...sites.attachment import attach_sites
from ...support.language import tr
from ...support.memory import is_rough
from ...support.notes import Notes
from ..valve_report import add_valves
from ..what_if import list_changes
from . import IsolationOptions
from .causes import Causes
from .connectivity_measures import add_measures
from .cut_off import add_cut_off
from .day_after import add_day_after
from .histogram import add_histogram
from .islands import Islands
from .matrix import add_matrix, wants_matrix
from .minor_roads import add_minor_roads, list_variants
from .roads_cut_off import add_roads, find_road_chances
from .settlements import Settlements, add_settlements


def run(network: Network, options: IsolationOptions, notes: Notes, progress: Progress) -> Result:
    damage, scenario = load_damage_and_scenario(network, options, notes)
    compares = options.has_edits and not is_rough()
    baseline = load_damage(network, options.without_edits(), notes) if compares else None
    sites = attach_sites(network, options, notes)
    causes = Causes(network, sites, damage, scenario, Gazetteer.load(network, options, notes))
    settlements, variants = None, list_variants(causes, options, notes) if sites.sources else []
    if sites.sources and sites.demands and not is_rough():
        settlements = Settlements.of(
            sites.demands, causes.places, by_name=bool(options.demand_name)
        )
    if not sites.sources:
        options.warn_of_unused({"minor_roads"}, notes)
    if sites.segments:
        options.warn_of_unused({"matrix"}, notes)
        notes.assume(
            tr("Valves act on who is cut off. Separate parts are those of the damage alone.")
        )
    with_matrix = not sites.segments and wants_matrix(len(sites.supply.demands), options)

    progress.stage(tr("Sampling damage"))
    isolation = sample_isolation(
        network.graph,
        damage,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
        supply=sites.supply if sites.sources or sites.demands else None,
        places=choose_places(network.graph),
        pair_demands=with_matrix and sites.demands is not None,
        baseline=baseline,
        precision=options.precision,
        groups=settlements.of_demand if settlements else None,
        variants=variants,
    )
    progress.stage(tr("Finding the isolated areas"))
    columns = {"survival": damage.average_link_survival}
    if sites.sources:
        columns |= find_road_chances(sites.supply, isolation.tally)
    result = _report_components(network, isolation, columns, notes)
    has_closures = "closure" in causes.kinds
    add_cut_off(
        result, network, isolation, sites, notes, has_closures=has_closures, places=causes.places
    )
    if sites.sources:
        add_roads(result, network)
    opening = 2 if baseline else 0  # A what-if opens with today's figure and the change from it.
    if variants and (leaning := add_minor_roads(result, isolation.tally, sites.unit, notes)):
        if has_closures and isolation.is_exact and not baseline:  # The day after has no range.
            result.headline += f" {leaning}"
        else:
            result.sentences.insert(opening, leaning)
            opening += 1
    if options.has_edits and scenario:
        changes = list_changes(network, options, causes.places, scenario.assets)
        result.subject = Subject(changes=changes)
    if is_rough():  # A first look is the headline and the map.
        return result
    add_histogram(result, isolation)
    result.detail = Islands(network, isolation, sites.supply)
    result.detail.add_to(result, options.threshold, notes, causes.places)
    if settlements:
        named = add_settlements(result, settlements, isolation, causes, notes)
        result.sentences[opening:opening] = named
    if sites.sources and "closure" in causes.kinds:
        add_day_after(result, causes, variants[-1].closed if variants else None, notes)
    if with_matrix:
        add_matrix(result, isolation, sites)
    if options.measures:
        add_measures(result, network, sites, damage, baseline, options, notes, progress)
    else:
        options.warn_of_unused({"measures_by"}, notes)
    if segments := sites.segments:
        add_valves(
            result, network, segments, damage, sites.supply.drawn, sites.unit, options, progress
        )
    if not result.exact:
        result.sentences.append(describe_sampling(isolation.tally.samples))
    return result


def _report_components(
    network: Network, isolation: Isolation, more: dict[str, Floats], notes: Notes
) -> Result:
    tally, undamaged = isolation.tally, int(network.component.max()) + 1
    components = tally.components.estimate()
    columns = {
        "cut_freq": tally.cut / tally.samples,
        "cut_err": tally.cut_error,
        **more,
    }
    result = Result(
        network.projection,
        headline=agree(
            tr(
                "The network falls into {parts} separate parts on average; undamaged it has {undamaged:,}.",
                parts=format_figure(components),
                undamaged=undamaged,
            )
        ),
        exact=isolation.is_exact,
        summary={
            **summarise("expected_parts", components),
            "undamaged_parts": undamaged,
            "samples": tally.samples,
            "precision": tally.precision,
        },
        maps=[MapView("map", tr("Links that part the network"), ("links", "sources"))],
    )
    if baseline := isolation.baseline:
        before, change = baseline.components.estimate(), isolation.components_change.estimate()
        columns["cut_before"] = baseline.cut / baseline.samples
        result.summary["without_edits"] = summarise("expected_parts", before)
        result.summary["change"] = summarise("expected_parts", change)
        result.sentences.append(
            agree(
                tr(
                    "Without your changes it falls into {before} parts. With them: {change}.",
                    before=format_figure(before),
                    change=format_change(change, tr("parts")),
                )
            )
        )
    if network.graph.oneway.any():
        notes.assume(tr("Separate parts ignore direction; being reached from a source does not."))
    style = style_risk("cut_freq", tr("Chance of failing and parting the network"))
    result.layers.append(Layer("links", tr("Links"), network.link_frame(**columns), style))
    return result
