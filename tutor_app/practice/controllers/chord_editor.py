"""The open song's chords and key: those that were found, under the user's corrections."""

from collections.abc import Iterable

from tutor_app.analysis.analysers import HARMONY, TUNING
from tutor_app.music.chords import Chord, ChordSpan, Harmony, Key, overlaid, without
from tutor_app.music.note_names import INSTRUMENT_KEYS
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.song_analyses import SongAnalyses
from tutor_app.practice.songs.chord_chart import ChordChart


class ChordEditor:
    """Corrections come as the player reads them, and are kept in the song's own key."""

    def __init__(
        self,
        playback: PlaybackControl,
        practice: PracticeSettings,
        analyses: SongAnalyses,
        preferences: Preferences,
    ) -> None:
        self._playback, self._practice = playback, practice
        self._analyses, self._preferences = analyses, preferences
        self._sources: object = None
        self.harmony: Harmony | None = None
        """In the song's own key. None until the analysis has ended."""
        self.chart: ChordChart | None = None

    def tick(self) -> None:
        song, state = self._playback.song, self._practice.state
        if not (song and self._analyses.finished(HARMONY)):
            self._sources = self.harmony = self.chart = None
            return
        found, shift = self._analyses.result(HARMONY) or Harmony(), self._written_shift()
        above = INSTRUMENT_KEYS[self._preferences.settings.naming.instrument_key]
        if (
            sources := (song, found, state.grid, state.chords, state.key, shift, above)
        ) != self._sources:
            self._sources = sources
            self.harmony = found.on_beats(state.grid).corrected(state.chords)
            if state.key:
                self.harmony = self.harmony.in_key(state.key, song.view.duration_s)
            written = self.harmony.transposed(shift)
            self.chart = ChordChart.of(written, song.view.duration_s, state.chords, above)

    def correct(self, stretches_s: Iterable[tuple[float, float]], written: Chord | None) -> None:
        chords, chord = self._practice.state.chords, written
        if written:
            chord = written.transposed(-self._written_shift())
        for start_s, stop_s in stretches_s:
            chords = overlaid(chords, ChordSpan(start_s, stop_s, chord))
        self._practice.adjust({"chords": chords})

    def restore(self, stretches_s: Iterable[tuple[float, float]]) -> None:
        chords = self._practice.state.chords
        for start_s, stop_s in stretches_s:
            chords = without(chords, start_s, stop_s)
        self._practice.adjust({"chords": chords})

    def correct_key(self, written: Key | None) -> None:
        self._practice.adjust({"key": written and written.transposed(-self._written_shift())})

    def _written_shift(self) -> int:
        """Return the semitones from the song's own key to what the player reads."""
        state, naming = self._practice.state, self._preferences.settings.naming
        cents = (self._analyses.result(TUNING) or 0) + state.cents
        by_tuning = round((cents - naming.nearest_tuning_cents(cents)) / 100)
        return state.semitones + by_tuning + INSTRUMENT_KEYS[naming.instrument_key]
