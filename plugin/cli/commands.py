"""What each command does. Each imports only what it needs, so that none waits for the others."""

from argparse import Namespace
from pathlib import Path

from ...geo.support.language import tr
from ...geo.support.version import program_version
from .contents import describe_contents
from .origins import read_origins, record_origins
from .terminal import (
    print_event,
    print_files,
    print_json,
    print_result,
    print_warnings,
    show_progress,
)


def print_version(_arguments: Namespace) -> None:
    print(f"quakeline {program_version()}")


def open_window(arguments: Namespace) -> int:
    from ..desktop.application import run_application

    return run_application(arguments.file, language=arguments.language)


def analyse(arguments: Namespace) -> None:
    from ...geo.analyses import find_analysis

    analysis = find_analysis(arguments.command)
    given = {
        name: value
        for name, value in vars(arguments).items()
        if name in analysis.options.model_fields
    }
    options = analysis.options.read(given)

    from ...geo.analyses.runner import run_analysis
    from ...geo.export.saving import check_target
    from ...geo.report.page import check_report, pending_report

    if arguments.out:
        check_target(arguments.out, options.input_files())
    if arguments.report:
        check_report(arguments.report, options.input_files())
    files = []
    with show_progress(arguments) as progress:
        result = run_analysis(analysis, options, progress)
        record_origins(result, read_origins())
        with pending_report(
            {analysis.command: result}, arguments.report, progress, title=arguments.title
        ):
            if arguments.out:
                progress.stage(tr("Writing the results"))
                files = result.save(
                    arguments.out, pictures=not arguments.no_pictures, paper=arguments.paper
                )
    print_warnings(result.warnings, arguments)
    if files and arguments.progress == "json":
        print_event(contents=describe_contents(result, files))
    if arguments.json:
        print_json({**result.to_dict(), "files": _list_files(files, arguments.report)})
    else:
        print_result(result, analysis.command)
        print_files(files)
        _print_report(arguments.report)


def run_study(arguments: Namespace) -> None:
    _run_study(arguments.study, arguments.out, arguments)


def run_demo(arguments: Namespace) -> None:
    from ...geo.sample.town import write_sample

    study = write_sample(arguments.folder)
    hint = tr("Namino is fictional. To see it on the map: quakeline open {study}", study=study)
    _run_study(study, arguments.folder / "results", arguments, hint=hint)


def pack_qgis_plugin(arguments: Namespace) -> None:
    from .qgis_packaging.installing import find_profiles, install_plugin, write_zip

    if arguments.out:
        write_zip(arguments.out)
        print_files([arguments.out])
        print(
            tr("In QGIS, choose it under Plugins > Manage and Install Plugins > Install from ZIP.")
        )
        return
    for profile in [Path(arguments.install)] if arguments.install else find_profiles():
        install_plugin(profile)
        print(tr("Installed the plugin in {folder}", folder=profile))
    print(tr("Restart QGIS, and tick Quakeline under Plugins > Manage and Install Plugins."))


def _run_study(study: Path, folder: Path | None, arguments: Namespace, *, hint: str = "") -> None:
    from ...geo.report.page import pending_report
    from ...geo.study.study_runner import run_study_file, save_results

    files = []
    report = folder / "report.html" if folder and not arguments.no_pictures else None
    with show_progress(arguments) as progress:
        title, results = run_study_file(study, progress, needed=arguments.chapters)
        chapters = {name: results[name] for name in arguments.chapters} or results
        title = arguments.title or title
        with pending_report(chapters, report, progress, title=title, workbook=True):
            if folder:
                files = save_results(
                    results,
                    folder,
                    progress,
                    pictures=not arguments.no_pictures,
                    paper=arguments.paper,
                )
                files += [report.with_suffix(".xlsx")] if report else []
    print_warnings(
        [warning for result in results.values() for warning in result.warnings], arguments
    )
    if arguments.json:
        summaries = {name: result.to_dict() for name, result in results.items()}
        print_json({"results": summaries, "files": _list_files(files, report)})
        return
    for name, result in results.items():
        print_result(result, name)
    if folder:
        print(tr("Wrote {count:,} files to {folder}", count=len(files), folder=folder))
    if hint:
        print(hint)
    _print_report(report)


def _list_files(files: list[Path], report: Path | None) -> list[str]:
    return [str(path) for path in (*files, report) if path]


def _print_report(report: Path | None) -> None:
    if report:
        print(tr("Read the report: {file}", file=report))
