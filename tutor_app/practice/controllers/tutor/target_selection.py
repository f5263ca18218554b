"""The open song's target part."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import stage
from tutor_app.errors import WoodshedError
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Pin, TargetPart
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.target_parts import (
    found_by_playing,
    is_own_score,
    part_from_file,
    part_from_take,
    part_from_track,
    place_part,
)
from tutor_app.practice.feedback.views import TargetView
from tutor_app.practice.snapshot import Remedy
from tutor_app.practice.songs.song import Song
from tutor_app.storage.file_names import plain_title
from tutor_app.storage.targets import load_target, save_target, target_path

MOST_NUDGE_S, MOST_SEMITONES = 3600.0, 24
PLACING = "Placing the target part"
_FEWEST_GUIDING_NOTES = 8
_SAME_PIN_S = 0.5


class TargetSelection:
    """Of several requests, the last one counts."""

    def __init__(self, folder: Path, jobs: JobRunner, notices: Notices) -> None:
        self.part: TargetPart | None = None
        self.view: TargetView | None = None
        self.loading = False
        self._folder, self._jobs, self._notices = folder, jobs, notices
        self._song: Song | None = None
        self._grid: BeatGrid | None = None
        self._job_id = self._request = 0
        self._coming = ""
        self._guides_tried: set[Path] = set()

    @property
    def own_track(self) -> str:
        """The song's track that is the target, or was last chosen to be."""
        if self._coming:
            return self._coming
        if not ((part := self.part) and (song := self._song)):
            return ""
        if is_own_score(part, song) and part.track < len(song.tracks):
            return song.tracks[part.track].name
        is_stem = not part.tracks and any(track.name == part.source for track in song.tracks)
        return part.source if is_stem else ""

    def set_song(self, song: Song | None) -> None:
        self._drop_request()
        self._song, self.loading = song, bool(song and self._path(song).exists())
        self._show(None)
        if not (song and self.loading):
            return
        request = self._request

        def work() -> TargetPart | None:
            try:
                return load_target(self._path(song))
            except WoodshedError as error:
                self._notices.warn("target", str(error))
                return None

        def then(part: TargetPart | None) -> None:
            if request == self._request:
                self.loading = False
                self._show(part)
                self._grid = part.grid if part else None

        self._jobs.start(lambda _: work(), then, queue=Queue.ORDERED)

    def follow_beats(self, grid: BeatGrid | None) -> None:
        """Lay a score on the beats again when they have been corrected."""
        if grid is not self._grid:
            self._grid = grid
            part = None if self.own_track else self.part
            if part and part.follows_beats and part.grid != grid:
                self._place(lambda _: part)

    def open(self, path: Path) -> None:
        self._place(partial(part_from_file, path))

    def use_take(self, report: Report, pass_number: int | None) -> None:
        self.use(part_from_take(report, pass_number))

    def use_track(self, name: str) -> None:
        """Make one of the song's own tracks the target."""
        if not (song := self._song) or name == self.own_track:
            return
        self.use(None)  # the old one must go, even if the new one turns out to have no notes
        request, self._coming = self._request, name

        def then(part: TargetPart) -> None:
            if request == self._request:
                self.use(part)

        def failed(error: Exception) -> None:
            if not isinstance(error, WoodshedError):
                self._notices.report(error)
            elif request == self._request:  # as with drums, which are still the player's to play
                self._notices.warn("target", str(error))

        work, title = partial(part_from_track, song, name), f"Finding the notes of {name}"
        self._job_id = self._jobs.start(work, then, failed=failed, title=title).id

    def choose_track(self, track: int) -> None:
        if (part := self.part) and 0 <= track < len(part.tracks):
            if not part.tracks[track].notes:
                raise WoodshedError("That track has no pitched notes to hold a take to.")
            self._place(lambda _: replace(part, track=track))

    def fit_to(self, report: Report) -> None:
        """Place the part again, where a take has it."""
        if (part := self.part) and part.tracks:
            self._place(lambda _: replace(part, nudge_s=0.0, semitones=0), report)

    def seek_in_takes(self, reports: Iterable[Report]) -> None:
        """Look for a part that does not seem to fit in each take, once. A bare tune needs this."""
        part, song, grid = self.part, self._song, self._grid
        if not (part and song and self.view) or self.view.placed.fits or self._is_placing():
            return
        untried = (one for one in reports if one.take.folder not in self._guides_tried)
        if report := next(untried, None):
            self._guides_tried.add(report.take.folder)
            with suppress(WoodshedError):  # it has no notes
                played = part_from_take(report).placed
                if len(played.notes) >= _FEWEST_GUIDING_NOTES:
                    self._start(lambda _: found_by_playing(part, song, grid, played))

    def pin(self, bar: int, song_s: float) -> None:
        """Place the part again with a bar starting here. Any pin of that bar or place goes."""
        if (part := self.part) and any(one.number == bar for one in part.bars):
            kept = (p for p in part.pins if p.bar != bar and abs(p.song_s - song_s) > _SAME_PIN_S)
            pins = tuple(sorted((*kept, Pin(bar, song_s)), key=lambda pin: pin.song_s))
            self.use(part := replace(part, pins=pins, nudge_s=0.0))
            self._place(lambda _: part)

    def unpin(self) -> None:
        if (part := self.part) and part.pins:
            self._place(lambda _: replace(part, pins=()))

    def trust(self) -> None:
        if self.part:
            self.use(replace(self.part, trusted=True))

    def move(self, nudge_s: float, semitones: int) -> None:
        if not (abs(nudge_s) <= MOST_NUDGE_S and abs(semitones) <= MOST_SEMITONES):
            raise WoodshedError("A target part can move by at most an hour and two octaves.")
        if self.part:
            self.use(replace(self.part, nudge_s=nudge_s, semitones=semitones))

    def use(self, part: TargetPart | None) -> None:
        def save(song: Song) -> None:
            if part is self.part or song is not self._song:  # else a later one is to be saved
                save_target(self._path(song), part)

        if self._song:
            self._drop_request()
            self.loading = False
            self._notices.dismiss("target")
            self._show(part)
            song = self._song
            self._jobs.start(lambda _: save(song), queue=Queue.ORDERED)

    def _place(
        self, source: Callable[[Progress], TargetPart], played: Report | None = None
    ) -> None:
        if not (song := self._song):
            raise WoodshedError("Open the song first, and then its target part.")
        grid, self._guides_tried = self._grid, set()

        def work(progress: Progress) -> TargetPart:
            part = source(stage(progress, 0, 0.5))
            guide = part_from_take(played).placed if played else None
            return place_part(part, song, grid, guide, stage(progress, 0.5, 1))

        self._start(work)

    def _is_placing(self) -> bool:
        return any(job.title == PLACING for job in self._jobs.views())

    def _start(self, work: Callable[[Progress], TargetPart]) -> None:
        self._drop_request()
        request, grid = self._request, self._grid

        def then(part: TargetPart) -> None:
            if request == self._request:
                self._notices.dismiss("error")
                self.use(part)
                self._grid = grid  # in case the beats changed meanwhile

        self._job_id = self._jobs.start(work, then, title=PLACING).id

    def _drop_request(self) -> None:
        self._jobs.cancel(self._job_id)
        self._request, self._coming = self._request + 1, ""

    def _show(self, part: TargetPart | None) -> None:
        pinnable = bool(
            part
            and self._song
            and not is_own_score(part, self._song)
            and not self._song.view.is_metronome
        )
        self.part, self.view = part, _view(part, pinnable=pinnable) if part else None
        text = None
        if part and self.view and not self.view.placed.fits:
            text = (
                f"{part.source} does not seem to fit this song, so takes are not held to it. If it "
                "is the right part, record a take of it, or pin a bar."
            )
        self._notices.hold("target fit", text, remedy=Remedy.CHECK_TARGET)

    def _path(self, song: Song) -> Path:
        return target_path(self._folder, song.id)


def _view(part: TargetPart, *, pinnable: bool) -> TargetView:
    names = tuple(plain_title(track.name) for track in part.tracks)
    start_s = part.placed.notes[0].start_s + part.nudge_s
    numbers = [bar.number for bar in part.bars]
    return TargetView(
        part.source,
        names,
        part.track,
        part.nudge_s,
        part.semitones,
        start_s,
        part.target(),
        (min(numbers), max(numbers)) if numbers and pinnable else None,
        part.pins,
        bool(part.file and part.placed.bars),
    )
