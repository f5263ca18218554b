"""Every analyser. Each imports its method late, so that the window opens without scipy."""

from tutor_app.analysis.analyser import Analyser, Sound
from tutor_app.dsp.arrays import Progress
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.models.locations import find
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Harmony
from tutor_app.music.notes import Transcription


def _beats(sound: Sound, progress: Progress | None) -> BeatGrid | None:
    from tutor_app.analysis.backing.beats import find_beats

    return find_beats(sound.audio, sound.rate, progress=progress)


def _tuning_cents(sound: Sound, progress: Progress | None) -> float | None:
    from tutor_app.analysis.backing.tuning import backing_tuning

    return backing_tuning(sound.audio, sound.rate, progress=progress)


def _harmony(sound: Sound, progress: Progress | None) -> Harmony:
    from tutor_app.analysis.backing.chords import find_harmony

    return find_harmony(sound.audio, sound.rate, progress=progress)


def _attacks(sound: Sound, progress: Progress | None) -> Attacks:
    from tutor_app.analysis.backing.attacks import find_attacks

    return find_attacks(sound.audio, sound.rate, progress=progress)


def hears_chords() -> bool:
    """Whether `NOTES` has the model for that. Its results depend on this as on its version."""
    return find(BASIC_PITCH) is not None


def _notes(sound: Sound, progress: Progress | None) -> Transcription:
    from tutor_app.analysis.solo.notes import transcribe

    return transcribe(
        sound.audio, sound.rate, backing=sound.backing, mic=sound.mic, progress=progress
    )


BEATS = Analyser("beats", 4, _beats)
TUNING = Analyser("tuning", 2, _tuning_cents)
HARMONY = Analyser("harmony", 2, _harmony)
ATTACKS = Analyser("attacks", 1, _attacks)
NOTES = Analyser("notes", 3, _notes)
