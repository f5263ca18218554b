"""Running the notes analyser on a finished take, with its result cached in the take's folder."""

from contextlib import suppress

from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import NOTES, hears_chords
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.music.notes import Transcription
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.folder import take_audio
from tutor_app.storage.takes.notes import cleaning_id, load_notes, save_notes
from tutor_app.storage.takes.take import Take


def transcribe_take(take: Take, progress: Progress | None = None) -> Transcription:
    cache = _TakeCache(take)
    sound = Sound(
        take_audio(take, CLEANED),
        take.rate,
        backing=take_audio(take, BACKING),
        mic=signals.channel(take_audio(take, RAW), take.channels[0]),
    )
    return NOTES.run(sound, progress=progress, cache=cache)


def cached_notes(take: Take) -> Transcription | None:
    """Return None where `transcribe_take` would have slow work to do."""
    return _load(take, NOTES.version)


def _load(take: Take, version: int) -> Transcription | None:
    notes = load_notes(take, version)
    return notes if notes and (notes.polyphonic or not hears_chords()) else None


class _TakeCache:
    def __init__(self, take: Take) -> None:
        self._take, self._cleaning = take, cleaning_id(take)

    def load(self, version: int) -> Transcription:
        if not (notes := _load(self._take, version)):
            raise LookupError(self._take.folder)
        return notes

    def save(self, version: int, result: Transcription) -> None:
        """Notes are dropped if the take was cleaned again while they were being found."""
        with suppress(WoodshedError, OSError):
            if not self._take.read_only and cleaning_id(self._take) == self._cleaning:
                save_notes(self._take, result, version)
