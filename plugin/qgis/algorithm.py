"""One Processing algorithm, made from any analysis's declaration."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
)
from qgis.PyQt.QtGui import QIcon

from .catalogue import ICON, Analysis
from .destination import begin_draft, check_destination, publish
from .engine import Answer, find_engine, run_command
from .exceptions import Cancelled, OutOfMemory, Problem
from .inputs import Inputs, to_words
from .parameters import define_parameters
from .project_layers import address_of, load_on_completion
from .scratch import scratch_folder
from .translation import tr
from .wording import name_settings


class AnalysisAlgorithm(QgsProcessingAlgorithm):
    """`on_problem` hears of every failure, and "" for a success, on the thread of the work."""

    def __init__(self, analysis: Analysis, on_problem: Callable[[str], None]) -> None:
        super().__init__()
        self._analysis, self._on_problem = analysis, on_problem

    def createInstance(self) -> AnalysisAlgorithm:
        return AnalysisAlgorithm(self._analysis, self._on_problem)

    def name(self) -> str:
        return self._analysis.command

    def displayName(self) -> str:
        return tr(self._analysis.title)

    def shortDescription(self) -> str:
        return tr(self._analysis.question)

    def shortHelpString(self) -> str:
        entries = (
            f"<p><b>{escape(tr(option.label))}</b><br>{escape(tr(option.help))}</p>"
            for option in self._analysis.options
        )
        return f"<p>{escape(self.shortDescription())}</p>{''.join(entries)}"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for option in self._analysis.options:
            for definition in define_parameters(option, self._analysis):
                self.addParameter(definition)
        for key, label in (
            ("PICTURES", tr("Draw maps and charts beside the result")),
            ("LOAD", tr("Add the result's layers to the project")),
        ):
            self.addParameter(QgsProcessingParameterBoolean(key, label, True))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Result"), "GeoPackage (*.gpkg)")
        )
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "REPORT", tr("Report"), "HTML files (*.html)", optional=True, createByDefault=False
            )
        )
        self.addOutput(QgsProcessingOutputVectorLayer("MAIN_LAYER", tr("Main layer")))
        self.addOutput(QgsProcessingOutputMultipleLayers("LAYERS", tr("All layers")))
        self.addOutput(QgsProcessingOutputString("HEADLINE", tr("The answer in a sentence")))
        self.addOutput(QgsProcessingOutputString("SUMMARY", tr("All figures, as JSON")))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, _feedback: Any
    ) -> bool:
        with self._reporting():
            self._inputs = Inputs(self._analysis, self, parameters, context)
            output = self.parameterAsFileOutput(parameters, "OUTPUT", context)
            report = self.parameterAsFileOutput(parameters, "REPORT", context)
            self._target = Path(output).absolute()
            self._report = Path(report).absolute() if report else None
            check_destination(self._target, self._inputs.files, context.project())
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        with self._reporting():
            pictures = self.parameterAsBoolean(parameters, "PICTURES", context)
            summary, contents = self._run(feedback or QgsProcessingFeedback(), pictures=pictures)
        self._on_problem("")
        target = self._target
        if self.parameterAsBoolean(parameters, "LOAD", context) and context.project():
            group = f"{self.displayName()}: {contents['network']}"
            load_on_completion(context, target, contents, group)
        layers = [address_of(target, entry["name"]) for entry in contents["layers"]]
        return {
            "OUTPUT": str(target),
            **({"REPORT": str(self._report)} if self._report else {}),
            "MAIN_LAYER": address_of(target, contents["main"]) if layers else None,
            "LAYERS": layers,
            "HEADLINE": summary["headline"],
            "SUMMARY": json.dumps(summary, ensure_ascii=False),
            "CHARTS": [str(target.with_name(name)) for name in contents["charts"]],
            "MAPS": json.dumps(contents["maps"], ensure_ascii=False),
        }

    def _run(self, feedback: QgsProcessingFeedback, *, pictures: bool) -> Answer:
        python = find_engine(feedback)
        with scratch_folder() as scratch:
            feedback.setProgressText(tr("Handing the layers to the engine"))
            settings = self._inputs.write(Path(scratch, "in"), feedback)
            draft = begin_draft(self._target, Path(scratch, "out"))
            words = [*to_words(self._analysis, settings), f"--out={draft}"]
            places = {}
            if not pictures:
                words.append("--no-pictures")
            if self._report:
                places[Path(scratch, self._report.name)] = self._report
                words.append(f"--report={Path(scratch, self._report.name)}")
            answer = run_command(python, words, self._inputs.origins, feedback)
            places |= {file: self._target.with_name(file.name) for file in draft.parent.iterdir()}
            publish(places)
        summary = answer.summary
        summary["files"] = [str(places[Path(each)]) for each in summary["files"]]
        answer.contents["network"] = settings["network"].stem
        for sentence in (summary["headline"], *summary["sentences"], *summary["assumptions"]):
            feedback.pushInfo(sentence)
        return answer

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """The algorithm's one error boundary."""
        try:
            yield
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. Nothing was written.")) from None
        except (Problem, OSError, MemoryError) as error:
            problem = OutOfMemory() if isinstance(error, MemoryError) else error
            message = name_settings(str(problem), self._analysis)
            self._on_problem(message)
            raise QgsProcessingException(message) from None
