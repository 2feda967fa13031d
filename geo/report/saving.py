"""Writing the report, alone or together with other files, all or nothing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ...reliability.progress import Progress
from ..errors import InputError
from ..export.staging import refuse_inputs, staged
from ..language import tr
from ..results.result import Result, gather_inputs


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
    results: Mapping[str, Result], path: Path | None, progress: Progress, *, title: str = ""
) -> Iterator[None]:
    """Make the report now, if one is wanted, and put it in place only if the block succeeds."""
    if path is None:
        yield
        return
    from .page import render_report  # Matplotlib and Jinja load only for a report.

    page = render_report(results, progress, title=title)
    with staged(path, inputs=gather_inputs(results)) as folder:
        (folder / path.name).write_text(page, encoding="utf-8")
        yield
