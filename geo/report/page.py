"""Filling in the report's template, and writing it all or nothing."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import jinja2

from ...reliability.progress import Progress
from ...resources import FOLDER
from ..export.pictures import warn_of_fonts
from ..export.staging import refuse_inputs, staged
from ..results.comparison import share_scale
from ..results.result import Result, gather_inputs
from ..support.errors import InputError
from ..support.language import get_language, load_vocabulary, tr
from ..support.notes import Notes
from ..support.version import program_version
from .chapters import Chapter, compare_scenarios, gather_notes, share_vocabulary
from .differences import map_differences
from .front_page import FrontPage
from .run_settings import MODES_FILE, quote_command


def render_report(
    results: Mapping[str, Result],
    progress: Progress,
    *,
    title: str = "",
    page_width: int | None = None,
) -> str:
    """The report as HTML. With `page_width`, in pixels, it suits Qt's simpler layout for paper.

    `results` are the chapters, in their order.
    """
    if not results:
        raise InputError(tr("Choose at least one chapter for the report."))
    progress.stage(tr("Writing the report"))
    progress.expect(len(results))
    chapters = []
    on_one_scale = zip(results, share_scale([*results.values()]), strict=True)
    for number, (name, result) in enumerate(on_one_scale, start=1):
        warn_of_fonts(result)
        chapters.append(Chapter.of(number, name, result))
        progress.advance()
    language = get_language()
    wording = load_wording()
    by_command: dict[str, list[Result]] = defaultdict(list)
    for result in results.values():
        by_command[result.provenance["command"]].append(result)
    studies = {
        Path(study).name for result in results.values() if (study := result.provenance["study"])
    }
    numbered = {str(chapter.number): chapter.notes for chapter in chapters}
    warnings = gather_notes({number: each.warnings for number, each in numbered.items()})
    together = Notes()
    for notes in numbered.values():
        together.adopt(notes)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((FOLDER / "report" / "report.html").read_text("utf-8"))
    return template.render(
        language=language,
        say={key: texts[language] for key, texts in wording["say"].items()},
        front=FrontPage.of(chapters, title),
        today=wording["say"]["date"][language].format(date.today()),
        version=program_version(),
        chapters=chapters,
        comparisons=compare_scenarios(chapters),
        differences=map_differences(results),
        warnings=sorted(warnings, key=lambda each: together.warnings.index(each[0])),
        assumptions=gather_notes({number: each.assumptions for number, each in numbered.items()}),
        methods=[
            (
                load_vocabulary(language, share_vocabulary(by_command[command])).reword(
                    method[language]
                ),
                method.get("source"),
            )
            for command, method in wording["methods"].items()
            if command in by_command
        ],
        study_commands=[
            quote_command(["quakeline", "run", name, "--out", "results"])
            for name in sorted(studies)
        ],
        modes_file=MODES_FILE,
        page_width=page_width,
    )


def load_wording() -> dict[str, Any]:
    return tomllib.loads((FOLDER / "report" / "wording.toml").read_text("utf-8"))


def check_report(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a report that cannot be written, before any work is spent on it."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(tr("The report is a web page. Give it a name that ends in .html."))
    refuse_inputs([path], inputs)


def write_report(
    results: Mapping[str, Result], path: Path, progress: Progress, *, title: str = ""
) -> None:
    with pending_report(results, path, progress, title=title):
        pass


@contextmanager
def pending_report(
    results: Mapping[str, Result],
    path: Path | None,
    progress: Progress,
    *,
    title: str = "",
    workbook: bool = False,
) -> Iterator[None]:
    """Make the report now, if one is wanted, and put it in place only if the block succeeds.

    With `workbook`, its tables go beside it as an Excel file of the same stem.
    """
    if path is None:
        yield
        return
    page = render_report(results, progress, title=title)
    with staged(path, inputs=gather_inputs(results)) as folder:
        (folder / path.name).write_text(page, encoding="utf-8")
        if workbook:
            from ..export.workbook import write_workbook  # Slow to import, and seldom needed.

            write_workbook(results, folder / f"{path.stem}.xlsx")
        yield
