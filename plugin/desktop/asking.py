"""When a question is worked on: on request, or as soon as it is whole, and roughly at first."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from qtpy.QtCore import QObject, Signal

from ...geo.analyses.rough import is_slow
from ...geo.support.errors import InputError
from ...geo.support.language import tr
from ...reliability.progress import Progress
from .answer import Answer
from .background_worker import BackgroundWorker
from .questions import FIRST_COMMAND, Question
from .signatures import Signature, sign_answer

if TYPE_CHECKING:
    from .workbench import Workbench

_PAINTING_S = 0.25
"""The rough answer has Python to itself for so long, to be painted."""


class _Asking(NamedTuple):
    question: Question
    signature: Signature


class Asker(QObject):
    changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench, self._document = workbench, workbench.document
        self.is_live = False
        """Whether every change is answered without being asked."""
        self._asked: _Asking | None = None
        self._on_request = False
        self._rough: tuple[_Asking, Answer] | None = None
        self._given_up: tuple[_Asking, InputError | None] | None = None
        """What failed or was cancelled, and so is not tried again unasked."""
        self._rehearsed: _Asking | None = None
        self._rehearsal = BackgroundWorker(self)
        workbench.workers.append(self._rehearsal)  # Its mistakes are the real answer's to tell.
        workbench.running.busy_changed.connect(self._notice_end)

    @property
    def answering(self) -> bool:
        """Whether the present question is being worked on."""
        return self._asked is not None and self._asked.question == self._document.question

    @property
    def rough(self) -> Answer | None:
        """The present question's latest answer, if that is a rough one."""
        rough = self._rough
        return rough[1] if rough and rough[0].question == self._document.question else None

    @property
    def is_rough_current(self) -> bool:
        return self._rough is not None and self._rough[0] == self._present

    @property
    def obstacle(self) -> InputError | None:
        """Why the present settings could not be answered unasked."""
        given_up = self._given_up
        return given_up[1] if given_up and given_up[0] == self._present else None

    def request(self) -> None:
        asking = self._present
        if self._asked and self._on_request and self._asked.question != asking.question:
            note = tr(
                "{analysis} was stopped, since one analysis runs at a time.",
                analysis=self._asked.question.title,
            )
            self._workbench.noted.emit(note)
        self._on_request = True
        if asking != self._asked:
            self._start(asking)

    def follow(self) -> None:
        """Start on the present question if it is whole and has no answer, or stop needless work."""
        workbench, asking = self._workbench, self._present
        if not (self.is_live and workbench.network) or asking == self._asked:
            return
        if self._asked and self._on_request and not self.answering:
            return  # What was asked for goes first.
        is_answered = workbench.current_answer() is not None
        is_given_up = self._given_up is not None and self._given_up[0] == asking
        if not (is_answered or is_given_up or workbench.find_missing()):
            self._on_request = False
            self._start(asking)
        elif self._asked:
            self._asked = None
            workbench.running.cancel()
        if is_answered:
            self._document.hold(asking.question)
        elif not (self._asked or is_given_up):
            self._rehearse(asking)

    @property
    def _present(self) -> _Asking:
        question = self._document.question
        return _Asking(question, sign_answer(question, self._document.settings()))

    def _rehearse(self, asking: _Asking) -> None:
        """Answer roughly, for nobody, while the bases are being chosen.

        That loads the code, places the people and lays out the shaking, so the first answer that
        is wanted comes as soon as later ones.
        """
        if asking != self._rehearsed and asking.question.command == FIRST_COMMAND:
            self._rehearsed = asking
            with suppress(InputError):
                if self._is_slow():
                    work = self._workbench.prepare(asking.question, rough=True)
                    self._rehearsal.start(work, lambda _: None)

    def _start(self, asking: _Asking) -> None:
        workbench = self._workbench
        self._rehearsal.cancel()
        keep: Callable[[_Asking, Answer], None]
        try:
            work, keep = workbench.prepare(asking.question), self._keep
            if self._is_slow():
                keep = partial(self._keep_rough, work)
                work = workbench.prepare(asking.question, rough=True)
        except InputError as error:
            workbench.running.cancel()
            self._give_up(asking, error)
        else:
            self._asked, self._given_up = asking, None
            self._work(asking, work, keep)

    def _is_slow(self) -> bool:
        network, options = self._workbench.network, self._document.question.analysis.options
        settings = self._document.settings()
        return network is not None and is_slow(options, settings, network.graph.link_count)

    def _work(
        self,
        asking: _Asking,
        work: Callable[[Progress], Answer],
        keep: Callable[[_Asking, Answer], None],
    ) -> None:
        def attempt(progress: Progress) -> Answer | InputError:
            try:
                return work(progress)
            except InputError as error:
                return error

        def deliver(outcome: Answer | InputError) -> None:
            if isinstance(outcome, InputError):
                self._give_up(asking, outcome)
            else:
                keep(asking, outcome)

        self._workbench.running.start(attempt, deliver)

    def _keep_rough(
        self, refine: Callable[[Progress], Answer], asking: _Asking, answer: Answer
    ) -> None:
        self._rough = asking, answer

        def refine_later(progress: Progress) -> Answer:
            time.sleep(_PAINTING_S)
            progress.check()
            return refine(progress)

        self._work(asking, refine_later, self._keep)
        self._workbench.follow()

    def _keep(self, asking: _Asking, answer: Answer) -> None:
        self._rough = None
        self._workbench.keep(asking.question, answer)
        self._asked = None
        self._document.hold(asking.question)
        self._workbench.follow()

    def _give_up(self, asking: _Asking, error: InputError) -> None:
        """A mistake in work that nobody asked for is no alarm: the answer panel says what to do."""
        self._asked, self._given_up = None, (asking, error)
        if self._on_request:
            self._workbench.failed.emit(error)
        self.changed.emit()
        self.follow()

    def _notice_end(self) -> None:
        if self._asked and not self._workbench.running.busy:
            self._given_up = self._asked, None
            self._asked = None
