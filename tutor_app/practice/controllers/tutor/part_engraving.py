"""Engraving the target's score while it is showing, and for print."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tutor_app.errors import WoodshedError
from tutor_app.jobs.process import WorkerProcess, WorkerStopped
from tutor_app.jobs.runner import JobRunner
from tutor_app.music.parts import TargetPart
from tutor_app.practice.feedback.part_page import PartPage, order_for
from tutor_app.scores.engraving.lines import Engraving, Order, Style
from tutor_app.scores.reading import is_score

_FIRST_BARS, _LINES_AT_A_TIME = 24, 16
"""The opening is engraved by itself first, so that a long piece shows as soon as a short one."""


class PartEngraving:
    """The engraver has a process of its own, so it can neither stall a take nor end one."""

    def __init__(self, jobs: JobRunner) -> None:
        self.page: PartPage | None = None
        self.failure = ""
        self.busy = False
        self._jobs, self._worker = jobs, WorkerProcess()
        self._asked: tuple[TargetPart, int, int, Style] | None = None
        self._order: Order | None = None
        self._engraving: Engraving | None = None
        """Of `_order`, so far."""

    def read_ahead(self, path: Path) -> None:
        """If a file that is being opened is a score, have the engraver read it at the same time."""

        def work(_: object) -> None:
            if is_score(path):
                from tutor_app.scores.engraving.engraver import read_ahead

                with suppress(WoodshedError, WorkerStopped):  # whoever opens it reports these
                    self._worker.call(read_ahead, path)

        self._jobs.start(work)

    def tick(
        self, part: TargetPart | None, semitones: int, written_above: int, style: Style | None
    ) -> None:
        """With no style, nothing is showing. An old page stays until one in a new style is done."""
        if self.page and self.page.part is not part and not (part and style):
            self.page = None
        if not (part and style):
            return
        asked = self._asked
        if not (asked and asked[0] is part and asked[1:] == (semitones, written_above, style)):
            self._asked = part, semitones, written_above, style
            self._ask(order_for(*self._asked))
        engraving = self._engraving
        if engraving and (not self.page or self.page.part is not part):
            self.page = PartPage(part, engraving)
        if self._order and not (self.busy or self.failure or (engraving and engraving.complete)):
            self._engrave_more(self._order, engraving)

    def engrave_whole(
        self,
        part: TargetPart | None,
        semitones: int,
        written_above: int,
        style: Style,
        then: Callable[[PartPage | None], object],
    ) -> None:
        """Call `then` with the whole part, or with None if there is none to show."""

        def failed(error: Exception) -> None:
            then(None)
            raise error

        if part and (order := order_for(part, semitones, written_above, style)):
            self._jobs.start(
                lambda _: PartPage(part, self._engrave(order, 0, None)), then, failed=failed
            )
        else:
            then(None)

    def close(self) -> None:
        self._worker.close()

    def _ask(self, order: Order | None) -> None:
        old = self._order
        if order != old:
            self._order, self._engraving, self.failure = order, None, ""
            if not (old and order and replace(old, style=order.style) == order):
                self.page = None

    def _engrave_more(self, order: Order, so_far: Engraving | None) -> None:
        def work(_: object) -> Engraving:
            if not so_far and len(order.bars) > 2 * _FIRST_BARS:
                opening = self._engrave(replace(order, bars=order.bars[:_FIRST_BARS]), 0, None)
                if lines := opening.lines[:-1]:  # the last one is not full
                    return replace(opening, lines=lines, line_count=0)
            done = so_far.lines if so_far and so_far.line_count else ()
            more = self._engrave(order, len(done), len(done) + _LINES_AT_A_TIME)
            return replace(more, lines=done + more.lines)

        def then(engraving: Engraving) -> None:
            self.busy = False
            if order == self._order and self._asked:
                self._engraving = engraving
                if engraving.complete or not (self.page and self.page.engraving.complete):
                    self.page = PartPage(self._asked[0], engraving)

        def failed(error: Exception) -> None:
            self.busy = False
            if order == self._order:
                self.page, self._engraving = None, None
                self.failure = "This part could not be engraved."
                if not isinstance(error, WoodshedError):
                    raise error
                self.failure = str(error)

        self.busy = True
        self._jobs.start(work, then, failed=failed)

    def _engrave(self, order: Order, start: int, stop: int | None) -> Engraving:
        from tutor_app.scores.engraving.engraver import engrave

        try:
            return self._worker.call(engrave, order, start, stop)
        except WorkerStopped as error:
            raise WoodshedError("The engraver stopped, so this part cannot be shown.") from error
