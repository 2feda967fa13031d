"""Filling in the report's template."""

import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import jinja2

from ...reliability.progress import Progress
from ...resources import FOLDER
from ..language import get_language, tr
from ..results.result import Result
from ..version import program_version
from .chapters import Chapter, compare_scenarios, gather_notes
from .settings import quote_command


def render_report(
    results: Mapping[str, Result],
    progress: Progress,
    *,
    title: str = "",
    page_width: int | None = None,
) -> str:
    """The report as HTML. With `page_width`, in pixels, it suits Qt's simpler layout for paper."""
    progress.stage(tr("Writing the report"))
    progress.expect(len(results))
    chapters = []
    for name, result in results.items():
        chapters.append(Chapter.of(name, result))
        progress.advance()
    language = get_language()
    wording = load_wording()
    commands = {result.provenance["command"] for result in results.values()}
    studies = {
        Path(study).name for result in results.values() if (study := result.provenance["study"])
    }
    numbered = {str(number): result for number, result in enumerate(results.values(), start=1)}
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((FOLDER / "report" / "report.html").read_text("utf-8"))
    return template.render(
        language=language,
        say={key: texts[language] for key, texts in wording["say"].items()},
        title=title,
        today=date.today().isoformat(),
        version=program_version(),
        chapters=chapters,
        comparisons=compare_scenarios(chapters),
        warnings=gather_notes({number: each.warnings for number, each in numbered.items()}),
        assumptions=gather_notes({number: each.assumptions for number, each in numbered.items()}),
        methods=[
            (method[language], method.get("source"))
            for command, method in wording["methods"].items()
            if command in commands
        ],
        study_commands=[
            quote_command(["quakeline", "run", name, "--out", "results"])
            for name in sorted(studies)
        ],
        page_width=page_width,
    )


def load_wording() -> dict[str, Any]:
    return tomllib.loads((FOLDER / "report" / "wording.toml").read_text("utf-8"))
