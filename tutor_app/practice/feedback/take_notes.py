"""Finding a take's notes."""

from contextlib import suppress

from tutor_app.analysis import analysers
from tutor_app.analysis.analyser import Sound
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.music.notes import Transcription
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.folder import take_audio
from tutor_app.storage.takes.notes import cleaning_id, save_notes
from tutor_app.storage.takes.take import Take


def listen(take: Take, progress: Progress | None = None) -> Transcription:
    """Find a finished take's notes, and keep them if its folder can be written to."""
    before = cleaning_id(take)
    sound = Sound(
        take_audio(take, CLEANED),
        take.rate,
        backing=take_audio(take, BACKING),
        mic=signals.channel(take_audio(take, RAW), take.channels[0]),
    )
    heard = analysers.NOTES.run(sound, progress=progress)
    with suppress(WoodshedError, OSError):
        if not take.read_only and cleaning_id(take) == before:
            save_notes(take, heard)
    return heard
