"""The purchases in order: as a table, a list in the JSON, layers and a map."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....reliability.retrofit.planning import BenefitCurve
from ....reliability.retrofit.retrofit_problem import Plan
from ...results.asset_layers import mark_assets
from ...results.formatting import Columns
from ...results.result import Layer, MapView, Result, Sheet
from ...results.shared_layers import plain_links
from ...results.styles import style_ranks
from ...support.language import tr
from ...support.notes import name_some
from .objectives import Objective
from .purchases import CandidateLookup
from .trials import Trial, list_losses

_PLACES_IN_A_CELL = 4
_OF_MARKS = ("rank", "name", "protects", "length_km", "cost", "gain", "gain_error", "stays")


def add_ranking(
    result: Result,
    lookup: CandidateLookup,
    curve: BenefitCurve,
    objective: Objective,
    protected: list[list[str]],
    trials: list[Trial],
) -> None:
    plan = curve.plan
    sheet = _tabulate(lookup, curve, objective, protected, trials)
    result.sheets.insert(0, sheet)
    result.summary["purchases"] = _list_purchases(lookup, plan, sheet, protected, trials)
    if plan:
        fields = {
            "purchase": "name",
            "spent": "spent",
            "benefit": "benefit",
            "benef_err": "benefit_error",
        }
        features = lookup.draw(plan, **{field: sheet.rows[key] for field, key in fields.items()})
        labels = {"purchase": sheet.headings["name"]}
        result.layers += [
            Layer("chosen", sheet.title, features, style_ranks(len(plan)), labels=labels),
            _mark_purchases(lookup, plan, sheet),
            *_mark_assets(lookup, plan, sheet),
        ]
    result.layers.append(plain_links(lookup.network))
    shown = ("network", "chosen", "protected", "sources", "purchases")
    result.maps.append(MapView("map", sheet.title, shown))


def _tabulate(
    lookup: CandidateLookup,
    curve: BenefitCurve,
    objective: Objective,
    protected: list[list[str]],
    trials: list[Trial],
) -> Sheet:
    """What a meeting needs comes first, since a report has room for no more."""
    problem, plan = lookup.problem, list(curve.plan)
    measured = np.full((len(plan) + 1, 6), np.nan)
    for length, each in curve.evaluations.items():
        after = objective.read(each.score)
        measured[length, :4] = each.gain.value, each.gain.error, after.value, after.error
        if length - 1 in curve.evaluations:
            measured[length, 4:] = each.step.value, each.step.error
    benefit, benefit_error, left, left_error, gain, gain_error = measured[1:].T
    after_key = "cut_off_after" if objective.name == "served" else "after"
    losses = list_losses(trials, curve.plan)
    columns: Columns = {
        "rank": (tr("Priority"), np.arange(1, len(plan) + 1)),
        "name": (tr("Name"), lookup.name_all(curve.plan)),
        "protects": (tr("Protects"), [name_some(n, limit=_PLACES_IN_A_CELL) for n in protected]),
        "length_km": (tr("Length (km)"), lookup.length_km[plan]),
        "cost": (tr("Cost"), problem.cost[plan]),
        "gain": (tr(objective.benefit), gain),
        "gain_error": (tr("Standard error"), gain_error),
        "stays": (
            tr("Stays in the plan"),
            [_say_where_it_stays(lost, len(trials)) for lost in losses],
        ),
        "benefit": (tr("Benefit so far"), benefit),
        "benefit_error": (tr("Standard error"), benefit_error),
        "spent": (tr("Cost so far"), problem.cost[plan].cumsum()),
        after_key: (tr(objective.figure), left),
        f"{after_key}_error": (tr("Standard error"), left_error),
    }
    if not trials:
        del columns["stays"]
    if not (problem.damage.given_event or problem.assets):  # Else their product would mislead.
        with np.errstate(divide="ignore"):
            survival = np.exp(problem.add_up(np.log(problem.damage.link_survival)))
        columns["survival"] = (tr("Survival now"), survival[plan])
    columns["id"] = (tr("Feature"), [",".join(lookup.ids(each)) for each in plan])
    is_of_sections = lookup.candidates.are_sections
    title = tr("What to strengthen") if is_of_sections else tr("Features to strengthen")
    shares = ("gain", "benefit", "after") if objective.name == "reliability" else ()
    return Sheet.of("ranking", title, columns, shares=shares)


def _say_where_it_stays(lost: list[str], trials: int) -> str:
    if not lost:
        return tr("in every trial")
    return (
        tr("in no trial") if len(lost) == trials else tr("not with {cases}", cases=", ".join(lost))
    )


def _list_purchases(
    lookup: CandidateLookup,
    plan: Plan,
    sheet: Sheet,
    protected: list[list[str]],
    trials: list[Trial],
) -> list[dict[str, Any]]:
    rows = sheet.rows[["rank", "name", "length_km", "cost", "gain", "gain_error"]]
    return [
        {
            **row,
            "kind": lookup.kind(candidate),
            "ids": lookup.ids(candidate),
            "protects": places,
            "stays": not lost if trials else None,
        }
        for row, candidate, places, lost in zip(
            rows.to_dict("records"), plan, protected, list_losses(trials, plan), strict=True
        )
    ]


def _mark_purchases(lookup: CandidateLookup, plan: Plan, sheet: Sheet) -> Layer:
    fields = {key.replace("_error", "_err"): key for key in _OF_MARKS if key in sheet.rows}
    features = lookup.network.projection.make_features(
        lookup.locate(plan), {field: sheet.rows[key] for field, key in fields.items()}
    )
    labels = {field: sheet.headings[key] for field, key in fields.items()}
    style = style_ranks(len(plan), marks=True, numbered=True)
    return Layer("purchases", tr("Numbers of the plan"), features, style, labels=labels)


def _mark_assets(lookup: CandidateLookup, plan: Plan, sheet: Sheet) -> list[Layer]:
    at = np.flatnonzero(np.array(plan) >= lookup.problem.first_asset)
    if not ((for_sale := lookup.candidates.assets) and len(at)):
        return []
    layer = mark_assets(
        lookup.network,
        for_sale.assets,
        np.array([lookup.asset(plan[each]) for each in at]),
        "assets",
        tr("Bridges, zones and closures"),
        style_ranks(len(plan), marks=True),
        rank=at + 1,
        name=sheet.rows["name"].to_numpy()[at],
    )
    return [layer]
