"""The plan beside the two simple rules: benefit against budget."""

import numpy as np
import pandas as pd

from ....reliability.retrofit.planning import BenefitCurve, Retrofit
from ...results.charts import Curves, Series
from ...results.result import Layer, MapView, Result, Sheet, summarise
from ...results.styles import style_ranks
from ...support.language import tr
from .objectives import Objective
from .purchases import CandidateLookup


def add_comparison(
    result: Result, lookup: CandidateLookup, retrofit: Retrofit, objective: Objective
) -> None:
    rules = {
        "cut_frequency": (tr("Highest cut frequency first"), retrofit.most_often_cut),
        "weakest_first": (tr("Weakest first"), retrofit.weakest),
    }
    result.summary["rules"] = {}
    for key, (title, curve) in rules.items():
        result.summary["rules"][key] = {
            "chosen": lookup.features(curve.plan),
            "cost": lookup.problem.price(curve.plan),
            **summarise("after", objective.publish(curve.final.score)),
            **summarise("benefit", curve.final.gain),
        }
        _add_rule_layer(result, lookup, key, title, curve)
    result.sentences.append(
        tr(
            "{benefit}: {plan} with this plan. On the same budget, taking the highest cut frequency "
            "first gives {cuts}, and the weakest first {weakest}.",
            benefit=tr(objective.benefit),
            plan=objective.show(retrofit.chosen.final.gain),
            cuts=objective.show(retrofit.most_often_cut.final.gain),
            weakest=objective.show(retrofit.weakest.final.gain),
        )
    )
    _add_curves(result, lookup, {"plan": (tr("This plan"), retrofit.chosen), **rules}, objective)


def _add_rule_layer(
    result: Result, lookup: CandidateLookup, name: str, title: str, curve: BenefitCurve
) -> None:
    if curve.plan:
        features = lookup.draw(curve.plan)
        result.layers.append(Layer(name, title, features, style_ranks(len(curve.plan))))
        result.maps.append(MapView(name, title, ("network", name, "sources")))


def _add_curves(
    result: Result,
    lookup: CandidateLookup,
    curves: dict[str, tuple[str, BenefitCurve]],
    objective: Objective,
) -> None:
    series, tables = [], {}
    for key, (label, curve) in curves.items():
        spent = [lookup.problem.price(curve.plan[:length]) for length in curve.evaluations]
        gains = [evaluation.gain for evaluation in curve.evaluations.values()]
        benefit, error, low, high = np.array([(g.value, g.error, g.low, g.high) for g in gains]).T
        series.append(
            Series(label, spent, benefit, low, high, "marked" if key == "plan" else "dashed")
        )
        tables[key] = pd.DataFrame({"spent": spent, "benefit": benefit, "benefit_error": error})
    result.summary["curve"] = tables["plan"].to_dict("records")

    title = tr("Benefit against budget")
    headings = {
        "method": tr("Chosen by"),
        "spent": tr("Cost so far"),
        "benefit": tr(objective.benefit),
        "benefit_error": tr("Standard error"),
    }
    rows = pd.concat([table.assign(method=key) for key, table in tables.items()], ignore_index=True)
    shares = ["benefit"] if objective.name == "reliability" else []
    words = {"method": {key: label for key, (label, _) in curves.items()}}
    result.sheets.append(Sheet("curve", title, rows[list(headings)], headings, shares, words))
    caption = tr("Each list is bought from the top down.")
    if not result.exact:
        caption += " " + tr("The band is a 95 % interval.")
    axis = tr("Budget (km)") if lookup.candidates.cost_is_length else tr("Budget")
    result.charts.append(
        Curves("curve", title, axis, tr(objective.benefit), series, caption=caption)
    )
