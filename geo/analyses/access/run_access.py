"""Measuring access, and saying what it means."""

import numpy as np

from ....reliability.access.accessibility import (
    ON_TIME,
    Access,
    Total,
    measure_access,
    weigh_by_marks,
)
from ....reliability.access.shortest_paths import Routes
from ....reliability.arrays import Floats
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ....reliability.supply import Supply
from ...damage.survival import load_damage
from ...network.model import Network
from ...options.base import OptionError
from ...results.charts import Curves, Series
from ...results.formatting import format_figure, format_part
from ...results.ranges import LossRange, add_exceedance
from ...results.rare_losses import describe_unseen, note_rare_losses
from ...results.result import Result, Sheet, summarise, summarise_demand
from ...results.shared_layers import describe_sampling
from ...results.styles import choose_breaks
from ...sites.attachment import Attachment, attach_sites, warn_of_unservable
from ...sites.placement import Sites
from ...support.language import tr
from ...support.notes import Notes
from ...support.text import format_amount
from . import AccessOptions
from .access_layers import add_places
from .travel_times import time_links


def run(network: Network, options: AccessOptions, notes: Notes, progress: Progress) -> Result:
    sites = attach_sites(network, options, notes)
    if sites.sources is None:
        raise OptionError("sources", tr("Give the bases or hospitals from which help sets out."))
    supply, split = sites.supply, sites.supply.split
    damage = load_damage(network, options, notes)
    minutes = time_links(network, options, notes)
    warn_of_unservable(network, sites, notes)

    progress.stage(tr("Finding the quickest routes"))
    routes = Routes(split.graph, supply.sources, minutes[split.link] * split.share)
    normal = routes.normal[supply.demands]
    marks = _choose_marks(normal, options.time_limit)
    access = measure_access(
        supply,
        routes,
        damage,
        source_survival=_source_survival(sites.sources, options.source_survival, notes),
        limit=options.time_limit,
        marks=marks,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
    )
    result = _report_totals(network, access, sites, normal, options.time_limit)
    note_rare_losses(access.outside, access.total(Total.OUTSIDE), sites.unit, notes)
    add_places(result, network, access, sites, routes.normal, options.time_limit)
    _add_curve(result, access, supply, normal, marks)
    add_exceedance(
        result,
        tr("Chance of more being left without help"),
        tr("No help within {limit:g} min ({unit})", limit=options.time_limit, unit=sites.unit),
        {tr("After the earthquake"): access.outside},
        least=result.summary["normally_outside"],
    )
    if not result.exact:
        result.summary["samples"] = options.samples
        result.sentences.append(describe_sampling(options.samples))
    return result


def _source_survival(sources: Sites, given: float | str, notes: Notes) -> Floats:
    if isinstance(given, str):
        survival = sources.table.numbers(given, high=1)
    else:
        survival = np.full(len(sources), given)
    notes.assume(
        tr("Each source is put out of use independently of all other damage.")
        if (survival < 1).any()
        else tr("A source is usable unless the node that it stands on fails.")
    )
    return survival


def _choose_marks(normal: Floats, limit: float) -> Floats:
    """Round times that run well past both the limit and the longest normal journey."""
    horizon = max(1.5 * limit, 2 * normal[np.isfinite(normal)].max(initial=0))
    step = choose_breaks(horizon / 20)[-1]
    return np.unique(np.append(np.arange(0, horizon + step, step).round(9), limit))


def _report_totals(
    network: Network, access: Access, sites: Attachment, normal: Floats, limit: float
) -> Result:
    totals, weight = access.totals, sites.supply.weight
    outside, late, cut_off = map(access.total, (Total.OUTSIDE, Total.MADE_LATE, Total.CUT_OFF))
    normally_outside = weight[normal > limit * ON_TIME].sum()
    delay = access.overall_delay
    outside_range = LossRange.of(access.outside, weight.sum(), normally_outside)
    cut_off_range = LossRange.of(access.cut_off, weight[np.isfinite(normal)].sum())
    headline = tr(
        "No help within {limit:g} min: {range}.",
        limit=limit,
        range=outside_range.describe(sites.unit),
    )
    if normally_outside:
        # Without this, the earthquake would be blamed for those who always live too far away.
        headline += " " + tr(
            "Even without damage it is {normal}.",
            normal=f"{format_amount(normally_outside, sites.unit)} {sites.unit}",
        )
    if unseen := describe_unseen(access.outside, outside, sites.unit):
        headline += " " + unseen
    result = Result(
        network.projection,
        headline,
        exact=totals.exact,
        summary={
            "time_limit_min": limit,
            **summarise("expected_outside", outside),
            **outside_range.summarise("outside"),
            "normally_outside": normally_outside,
            **summarise("expected_made_late", late),
            **summarise("expected_cut_off", cut_off),
            **cut_off_range.summarise("cut_off"),
            **summarise("mean_delay_min", delay or Estimate.with_error(np.nan, np.nan)),
            **summarise_demand(weight, ~np.isinf(normal)),
        },
    )
    result.sentences += [
        tr(
            "Cut off by the damage, with no route at all: {range}.",
            range=cut_off_range.describe(sites.unit),
        ),
        tr(
            "On average {outside} of {total} {unit} ({share}) get no help within {limit:g} "
            "min, against {normal} without damage.",
            outside=format_figure(outside),
            total=format_amount(weight.sum(), sites.unit),
            unit=sites.unit,
            share=format_part(outside, weight.sum()),
            limit=limit,
            normal=format_amount(normally_outside, sites.unit),
        ),
        tr(
            "On average the damage leaves {cut_off} with no route at all, and makes help late for "
            "{late} more.",
            cut_off=format_figure(cut_off),
            late=format_figure(late),
        ),
    ]
    if delay:
        result.sentences.append(
            tr(
                "Where help arrives, it is on average {delay} min later than normal.",
                delay=format_figure(delay),
            )
        )
    return result


def _add_curve(
    result: Result, access: Access, supply: Supply, normal: Floats, marks: Floats
) -> None:
    total = supply.weight.sum()
    normally = weigh_by_marks(normal[None], supply.weight, marks)[0] / total
    shares = [access.total(Total.FIRST_MARK + at).scaled(1 / total) for at in range(len(marks))]
    figures = np.array([(each.value, each.error, each.low, each.high) for each in shares])
    share, error, low, high = figures.clip(0, 1).T
    title, time = tr("Demand reached, by time"), tr("Minutes from the nearest usable source")
    columns = {
        "minutes": (time, marks),
        "reached": (tr("After the earthquake"), share),
        "reached_error": (tr("Standard error"), error),
        "normally_reached": (tr("Normally"), normally),
    }
    sheet = Sheet.of("curve", title, columns)
    result.sheets.append(sheet)
    result.summary["curve"] = sheet.rows.to_dict("records")
    series = [
        Series(tr("After the earthquake"), marks, share, low, high),
        Series(tr("Normally"), marks, normally, line="dashed"),
    ]
    caption = tr("What is cut off never arrives, so the curve can end below 100 %.")
    if not result.exact:
        caption += " " + tr("The band is a 95 % interval.")
    label = tr("Share of demand reached")
    result.charts.append(Curves("curve", title, time, label, series, percent=True, caption=caption))
