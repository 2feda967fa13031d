"""What has been worked out from the study: its networks, its sites and its answers."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from pathlib import Path

from qtpy.QtCore import QObject, Signal

from ...geo.analyses.rough import roughen
from ...geo.analyses.runner import run_analysis
from ...geo.network.loading import load_network
from ...geo.network.model import Network
from ...geo.network.topology_checks import topology_errors_of
from ...geo.options.common import NetworkOptions
from ...geo.study.feature_matching import match_features
from ...geo.study.input_files import stamp_inputs
from ...geo.study.schema import Settings
from ...geo.support.errors import InputError
from ...geo.support.language import tr
from ...geo.support.memory import Memory
from ...geo.support.notes import Notes
from ...reliability.progress import Progress
from .answer import Answer
from .asking import Asker
from .background_worker import BackgroundWorker, explaining_compiler
from .document import Document
from .questions import Question
from .readiness import find_missing
from .signatures import (
    NetworkWatch,
    Signature,
    keep_network_settings,
    sign,
    sign_answer,
)
from .site_files import SiteFiles
from .study_files import relink

_ANSWERS_KEPT, _NETWORKS_KEPT = 6, 3


class Workbench(QObject):
    """Follows the document. Whatever takes time happens in one of its background workers."""

    network_changed = Signal()
    answer_changed = Signal()
    failed = Signal(object)
    noted = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.network: Network | None = None
        self.sites = SiteFiles(self)
        self.loading, self.running, self.exporting = (
            BackgroundWorker(self),
            BackgroundWorker(self),
            BackgroundWorker(self),
        )
        self.workers: list[BackgroundWorker] = []
        self.adopt(self.loading, self.running, self.exporting, self.sites.worker)
        self._watch = NetworkWatch()
        self._networks: deque[tuple[Signature, Network]] = deque(maxlen=_NETWORKS_KEPT)
        # Several are kept, so that undoing a change brings its answer back.
        self._answers: dict[Question, deque[Answer]] = defaultdict(
            partial(deque, maxlen=_ANSWERS_KEPT)
        )
        self.asker, self._memory = Asker(self), Memory()
        self._wanted_network: Signature | None = None
        self._shown: object = None
        document.changed.connect(self.follow)

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self.workers)

    @property
    def answering(self) -> bool:
        """Whether the present question is being worked on."""
        return self.running.busy and self.asker.answering

    def take_answers_from(self, earlier: "Workbench") -> None:
        self._answers, self._watch = earlier._answers, earlier._watch
        self.follow()

    def adopt(self, *workers: BackgroundWorker) -> None:
        """Report these workers' errors, and cancel them with the rest."""
        self.workers += workers
        for worker in workers:
            worker.failed.connect(self.failed)

    def answer(self, question: Question | None = None) -> Answer | None:
        """The answer for the present settings or, failing that, the latest one."""
        question = question or self.document.question
        answers, signature = self._answers[question], self.sign(question)
        fitting = [each for each in answers if each.signature == signature]
        return (fitting or answers)[-1] if answers else None

    def is_current(self, answer: Answer, question: Question | None = None) -> bool:
        return answer.signature == self.sign(question or self.document.question)

    def current_answer(self, question: Question | None = None) -> Answer | None:
        """The question's answer, if it is up to date."""
        answer = self.answer(question)
        return answer if answer and self.is_current(answer, question) else None

    def answer_each(self, questions: Sequence[Question], told: Callable[[], None]) -> None:
        """Work these out in turn, and tell of each as it is kept."""
        if not questions:
            return

        def keep(answer: Answer) -> None:
            self.keep(questions[0], answer)
            told()
            self.answer_each(questions[1:], told)

        try:
            self.exporting.start(self.prepare(questions[0]), keep)
        except InputError as error:
            problem = tr("{analysis}: {problem}", analysis=questions[0].title, problem=error)
            self.failed.emit(InputError(problem))
            self.answer_each(questions[1:], told)

    def answer_to_show(self) -> Answer | None:
        """Or a rough one while it is the latest. That is never current, so it is never exported."""
        return self.current_answer() or self.asker.rough or self.answer()

    def find_missing(self) -> str:
        return find_missing(self.document, self.network) if self.network else ""

    def run(self) -> None:
        self.follow()
        self.asker.request()

    def set_live(self, is_live: bool) -> None:
        self.asker.is_live = is_live
        self.follow()

    def prepare(self, question: Question, *, rough: bool = False) -> Callable[[Progress], Answer]:
        """The work of answering a question as it stands now, to be done on any thread.

        A `rough` answer is from few samples.
        """
        settings, study = self.document.settings(question), self.document.path
        if rough:
            settings = roughen(settings)
        options = question.analysis.options.read(settings)
        signature = sign_answer(question, settings)
        memory, loaded = self.find_memory(settings), self._find_network(_sign_network(settings))

        def work(progress: Progress) -> Answer:
            network = loaded or _load(settings, progress)
            with memory.in_use(rough=rough):
                result = run_analysis(
                    question.analysis, options, progress, network=network, study=study
                )
            return Answer(result, options, network, signature)

        return explaining_compiler(work)

    def find_memory(self, settings: Settings) -> Memory:
        """What earlier work has left, unless a file of these settings has changed since."""
        self._memory = self._memory.checked(stamp_inputs(settings))
        return self._memory

    def keep(self, question: Question, answer: Answer) -> None:
        self._answers[question].append(answer)
        self.follow()

    def follow(self) -> None:
        """Catch up with the document, and with files that have changed on disk."""
        if self._watch.notice_change(self.document.study):
            self._match_features()
        settings = self.document.settings()
        if (signature := _sign_network(settings)) != self._wanted_network:
            self._wanted_network = signature
            self.loading.cancel()
            self._set_network(self._find_network(signature))
            if self.network is None:
                self.loading.start(partial(_load, settings), partial(self._keep_network, signature))
        if self.network:
            self.sites.follow(self.network, settings)
        self._lend_answer()
        self.asker.follow()
        answer, is_current = self.answer_to_show(), self.current_answer() is not None
        shown = (self.document.question, answer, is_current, self.asker.is_rough_current)
        if shown != self._shown:
            self._shown = shown
            self.answer_changed.emit()

    def cancel(self) -> None:
        """Stop the work that has a progress bar. Charts and previews carry on."""
        if self.loading.busy:
            self._wanted_network = None
        for worker in (self.loading, self.running, self.exporting):
            worker.cancel()

    def stop(self) -> None:
        self.document.changed.disconnect(self.follow)
        self.asker.is_live = False
        for worker in self.workers:
            worker.cancel()

    def relink(self, lost: Path, found: Path) -> None:
        study, notes = deepcopy(self.document.study), Notes()
        relink(study, lost, found)
        match_features(study, notes)
        self.document.start_over(study)
        if notes.warnings:
            self.noted.emit(" ".join(notes.warnings))

    def _lend_answer(self) -> None:
        """A scenario that has just been kept has the present answer, and need not be run."""
        present = self.document.question
        for question in self.document.held_questions:
            if question.command == present.command and not self._answers[question]:
                answer = self.current_answer()
                if answer and self.is_current(answer, question):
                    self._answers[question].append(answer)

    def _match_features(self) -> None:
        study, notes = deepcopy(self.document.study), Notes()
        match_features(study, notes)
        if study != self.document.study:
            self.document.start_over(study)
        self.noted.emit(
            " ".join(notes.warnings) or tr("The network's file has changed, and was read again.")
        )

    def sign(self, question: Question) -> Signature:
        return sign_answer(question, self.document.settings(question))

    def _find_network(self, signature: Signature) -> Network | None:
        return next((network for known, network in self._networks if known == signature), None)

    def _keep_network(self, signature: Signature, network: Network) -> None:
        self._networks.append((signature, network))
        self._set_network(network)
        self.follow()

    def _set_network(self, network: Network | None) -> None:
        self.network = network
        self.sites.forget()
        self.network_changed.emit()


def _sign_network(settings: Settings) -> Signature:
    return sign(keep_network_settings(settings))


def _load(settings: Settings, progress: Progress) -> Network:
    progress.stage(tr("Reading the network"))
    network = load_network(NetworkOptions.read(keep_network_settings(settings)))
    progress.check()
    topology_errors_of(network)  # Found now, so that the window's thread need not wait for them
    return network
