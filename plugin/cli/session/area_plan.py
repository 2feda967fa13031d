"""What the planner may do next with a plan of areas, each as the settings that would do it."""

from typing import Any

from ....geo.analyses.areas.improvements import describe_proposal
from ....geo.analyses.areas.run_areas import Areas
from ....geo.results.result import Result


def describe_plan(result: Result) -> dict[str, Any] | None:
    """Worked out with the answer, because a result that was kept has no `detail`."""
    if not isinstance(areas := result.detail, Areas):
        return None
    problem, today = areas.problem, areas.search.today
    return {
        "freeze": areas.frozen_settings(areas.owner),
        "review": areas.frozen_settings(problem.start if today is None else today),
        "proposals": [
            {
                "text": describe_proposal(problem, each),
                "settings": areas.after(
                    problem.to_move(each.move.nodes, each.move.taker)
                ).settings(),
            }
            for each in areas.proposals or ()
        ],
    }
