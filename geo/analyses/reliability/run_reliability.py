"""Assessing the network, and putting the result together."""

from typing import Any

from ....reliability.exact import Budget, Importance, Reliability, assess, assess_links
from ....reliability.exact.chance import NEVER
from ....reliability.exact.weakest import find_weakest
from ....reliability.progress import Progress
from ...network.model import Network
from ...results.result import Result, summarise_demand
from ...results.shared_layers import source_layer
from ...support.language import tr
from ...support.notes import Notes
from . import ReliabilityOptions
from .question import Question, read_question
from .reliability_layers import add_importance, add_places, add_restricted, add_unreachable
from .three_measures import add_comparison
from .wording import explain_method, state_answer, summarise_figure


def run(network: Network, options: ReliabilityOptions, notes: Notes, progress: Progress) -> Result:
    question = read_question(network, options, notes)
    graph, damage, sources = question.split.graph, question.damage, question.source_nodes
    budget = Budget.of(
        options.time_budget, megabytes=options.memory_budget, samples=options.samples
    )
    # Places that can never be reached make the answer 0. The work then goes to the others.
    asked: dict[str, Any] = {
        "terminals": question.terminals[question.attainable],
        "sources": sources,
        "budget": budget,
        "seed": options.seed,
        "progress": progress,
    }

    progress.stage(tr("Calculating the reliability"))
    found = assess_links(question.permitted, damage, **asked)
    result = _report(question, found, options)
    add_importance(result, question, found, notes)
    if not question.attainable.all():
        add_unreachable(result, question, notes)
    if question.restricted:
        add_restricted(result, question, question.restricted, notes)

    weakest = None
    if sources is not None and question.attainable.any():
        progress.stage(tr("Finding the weakest place"))
        differs = question.restricted or graph.oneway.any()
        two_way = assess(graph.two_way, damage, **asked) if differs else found.reliability
        weakest = find_weakest(graph, damage, **asked)
        add_comparison(result, question, found.reliability, two_way, weakest)
    add_places(result, question, weakest)
    if question.sources:
        result.layers.append(source_layer(network, question.sources))
    if not result.exact:
        result.summary["samples"] = found.reliability.samples or options.samples
    return result


def _report(question: Question, found: Importance, options: ReliabilityOptions) -> Result:
    lost = int((~question.attainable).sum())
    whole = Reliability.known(NEVER) if lost else found.reliability
    headline, *sentences = state_answer(question, found.reliability)
    result = Result(
        question.network.projection,
        headline,
        exact=found.exact,
        summary={
            **summarise_figure(whole),
            "measure": question.measure,
            "terminals": len(question.terminals),
            "unreachable_terminals": lost,
        },
        sentences=[*sentences, *explain_method(question, found, options)],
    )
    if question.demands:
        result.summary |= summarise_demand(question.demands.weight, question.attainable)
    if lost and question.attainable.any():
        result.summary["reachable"] = summarise_figure(found.reliability)
    return result
