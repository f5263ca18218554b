"""The tutor's parts, wired to the rest of the studio. All of it runs on the control thread."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from tutor_app.audio.atomic import replacing
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp.arrays import Progress
from tutor_app.jobs.runner import Queue
from tutor_app.music.note_names import to_hz
from tutor_app.music.song_state import SHORTEST_LOOP_S, Marker
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.tutor.listening import Listening
from tutor_app.practice.controllers.tutor.practice_log import PracticeLog
from tutor_app.practice.controllers.tutor.take_reports import TakeReports
from tutor_app.practice.controllers.tutor.target_selection import TargetSelection
from tutor_app.practice.feedback.lesson import JudgingReference, Lesson, Report, Wanted
from tutor_app.practice.snapshot import Mode, Severity
from tutor_app.practice.songs.song import DEMO_ID, Song
from tutor_app.practice.songs.song_analysis import song_tuning_cents
from tutor_app.practice.takes.export import check_destination
from tutor_app.storage.history import History
from tutor_app.storage.home import Home
from tutor_app.storage.takes.take import Take

if TYPE_CHECKING:
    from tutor_app.judging.results import Advice
    from tutor_app.music.parts import TargetPart
    from tutor_app.practice.controllers.wiring import Controllers


class Tutor:
    def __init__(self, controllers: Controllers, home: Home, notices: Notices) -> None:
        self.wanted = Wanted()
        self.demo_wanted = False
        self._controllers, self._notices = controllers, notices
        self._jobs = jobs = controllers.jobs
        self.take_reports = TakeReports(History(home.history), jobs, notices)
        self.targets = TargetSelection(home.songs, jobs, notices)
        self._practice_log = PracticeLog(self.take_reports, jobs)
        self._listening = Listening(controllers.practice, jobs, notices)
        self._song: Song | None = None
        self._tuning_asked = self._tuning_known = False
        self._tuning_cents: float | None = None
        self._reference: tuple[tuple[object, ...], JudgingReference] | None = None

    def want(self, wanted: Wanted) -> None:
        self.wanted = wanted

    def want_demo(self) -> None:
        self.demo_wanted = True

    def practise(self, report: Report, advice: Advice) -> None:
        """Loop the passage that some advice is about, slower than it was played."""
        controllers = self._controllers
        if song := self._song:
            start_s, stop_s = advice.loop_s
            start_s = min(start_s, song.view.duration_s - SHORTEST_LOOP_S)
            controllers.recording.stop()
            controllers.practice.set_training(False)
            controllers.practice.set_loop(
                start_s, max(stop_s, start_s + SHORTEST_LOOP_S), snap=False
            )
            controllers.practice.adjust({"speed": report.slower(advice)})
            controllers.playback.go_home()
            controllers.playback.play()

    def save(self, take: Take, path: Path, data: bytes) -> None:
        def write() -> None:
            check_destination(take, path)
            with replacing(path) as new:
                new.write_bytes(data)
            self._notices.show("export", Severity.INFO, f"Exported to {path}.")

        self._jobs.start(lambda _: write(), queue=Queue.ORDERED)

    def tick(self) -> None:
        controllers, playback, wanted = self._controllers, self._controllers.playback, self.wanted
        song, state, engine = (
            playback.song,
            controllers.practice.state,
            controllers.connection.engine,
        )
        if song is not self._song:
            self._song, self._tuning_cents = song, None
            self._tuning_asked = self._tuning_known = False
            self.targets.set_song(song)
        if state.beats_sought and not self.targets.loading:
            self.targets.follow_beats(state.grid)
        training = playback.programme.training
        examining = bool(training and training.trainer.by_credit and not playback.replay)
        if song and (controllers.take_list.takes or wanted.tuner or examining):
            self._find_tuning(song)
        reference = self._present_standard()
        self.take_reports.tick(
            song.id if song else "", controllers.take_list.takes, reference, wanted.reports
        )
        self._listening.tune(engine if wanted.tuner else None)
        self._listening.examine(
            engine if examining else None, controllers.cleaning.method, reference
        )
        if engine and not self._listening.verdict:
            engine.examiner = None
        practising = (
            controllers.recording.mode in (Mode.PLAYING, Mode.RECORDING) and not playback.replay
        )
        self._practice_log.count(song, playback.song_s if practising else None)
        if song and wanted.records:
            self._practice_log.read(song, state)
        if self.demo_wanted and song and song.id == DEMO_ID:
            self.demo_wanted = False
            self._set_demo_up(song)

    def lesson(self) -> Lesson:
        a4_hz = None
        if self._tuning_cents is not None:
            own = self._controllers.preferences.settings.naming.tuning_cents
            cents = self._tuning_cents + self._controllers.practice.state.cents
            a4_hz = round(to_hz(69 + (own + (cents - own + 50) % 100 - 50) / 100), 1)
        return Lesson(
            pitch=self._listening.pitch,
            song_a4_hz=a4_hz,
            reports=self.take_reports.reports,
            failures=self.take_reports.failures,
            target=self.targets.view,
            records=self._practice_log.records,
            verdict=self._listening.verdict,
            busy=self.take_reports.busy or self._jobs.pending(Queue.ORDERED) > 0,
        )

    def close(self) -> None:
        self._listening.close(timeout_s=1.0)
        self._practice_log.save()

    def _find_tuning(self, song: Song) -> None:
        def found(cents: float | None) -> None:
            if song is self._song:
                self._tuning_cents, self._tuning_known = cents, True

        def failed(error: Exception) -> None:
            found(None)
            self._notices.report(error)

        if not self._tuning_asked:
            self._tuning_asked = True
            self._jobs.start(
                lambda _: song_tuning_cents(song), found, failed=failed, queue=Queue.ORDERED
            )

    def _present_standard(self) -> JudgingReference | None:
        """Return the same object for as long as nothing changes."""
        state, chosen = self._controllers.practice.state, self.targets.chosen
        if not (self._tuning_known and state.beats_sought) or self.targets.loading:
            return None
        naming = self._controllers.preferences.settings.naming
        parts = self._song, state.grid, chosen, naming
        if not self._reference or parts != self._reference[0]:
            target = chosen.target() if chosen else None
            self._reference = (
                parts,
                JudgingReference(state.grid, self._tuning_cents, target, naming),
            )
        return self._reference[1]

    def _set_demo_up(self, song: Song) -> None:
        controllers = self._controllers
        if controllers.take_list.takes:
            return

        def work(progress: Progress) -> tuple[list[Take], TargetPart]:
            from tutor_app.practice.feedback.demo_lesson import record_demo_takes
            from tutor_app.practice.feedback.target_parts import demo_part

            return record_demo_takes(controllers.take_list.library, song, progress), demo_part()

        def then(made: tuple[list[Take], TargetPart]) -> None:
            takes, part = made
            for take in takes:
                controllers.take_list.add(take)
                for one in take.passages:
                    for second in range((one.samples or 0) // take.rate):
                        self._practice_log.add(song.id, one.song_s + second * one.speed, 1.0)
            if song is self._song and not self.targets.chosen:
                self.targets.use(part)

        if not controllers.practice.state.markers:
            sections = demo_tune.sections().items()
            controllers.practice.adjust(
                {"markers": tuple(Marker(at[0], name) for name, at in sections)}
            )
        self._jobs.start(work, then, title="Recording the demo player")
