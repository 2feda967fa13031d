"""The plan beside the two simple rules: benefit against budget."""

import numpy as np
import pandas as pd

from ....reliability.retrofit.planning import Course, Retrofit
from ....reliability.retrofit.problem import Problem
from ...language import tr
from ...results.charts import Curves, Series
from ...results.result import Layer, MapView, Result, Sheet, summarise
from .aims import Aim
from .ranking import Catalogue, style_ranks


def add_comparison(result: Result, catalogue: Catalogue, retrofit: Retrofit, aim: Aim) -> None:
    rules = {
        "cut_frequency": (tr("Highest cut frequency first"), retrofit.most_often_cut),
        "weakest_first": (tr("Weakest first"), retrofit.weakest),
    }
    result.summary["rules"] = {}
    for key, (title, course) in rules.items():
        result.summary["rules"][key] = {
            "chosen": catalogue.features(course.plan),
            "cost": catalogue.problem.price(course.plan),
            **summarise("after", aim.publish(course.final.score)),
            **summarise("benefit", course.final.gain),
        }
        _add_rule_layer(result, catalogue, key, title, course)
    result.sentences.append(
        tr(
            "{benefit}: {plan} with this plan. On the same budget, taking the highest cut frequency "
            "first gives {cuts}, and the weakest first {weakest}.",
            benefit=tr(aim.benefit),
            plan=aim.show(retrofit.chosen.final.gain),
            cuts=aim.show(retrofit.most_often_cut.final.gain),
            weakest=aim.show(retrofit.weakest.final.gain),
        )
    )
    _add_curves(
        result, catalogue.problem, {"plan": (tr("This plan"), retrofit.chosen), **rules}, aim
    )


def _add_rule_layer(
    result: Result, catalogue: Catalogue, name: str, title: str, course: Course
) -> None:
    if course.plan:
        features = catalogue.draw(course.plan)
        result.layers.append(Layer(name, title, features, style_ranks(len(course.plan))))
        result.maps.append(MapView(name, title, ("network", name, "sources")))


def _add_curves(
    result: Result, problem: Problem, courses: dict[str, tuple[str, Course]], aim: Aim
) -> None:
    series, tables = [], {}
    for key, (label, course) in courses.items():
        spent = [problem.price(course.plan[:length]) for length in course.verdicts]
        gains = [verdict.gain for verdict in course.verdicts.values()]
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
        "benefit": tr(aim.benefit),
        "benefit_error": tr("Standard error"),
    }
    rows = pd.concat([table.assign(method=key) for key, table in tables.items()], ignore_index=True)
    result.sheets.append(Sheet("curve", title, rows[list(headings)], headings))
    caption = tr("Each list is bought from the top down.")
    if not result.exact:
        caption += " " + tr("The band is a 95 % interval.")
    result.charts.append(
        Curves("curve", title, tr("Budget"), tr(aim.benefit), series, caption=caption)
    )
