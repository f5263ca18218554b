"""Saying what the feedback on a take leaves out, and what would bring it in."""

from collections.abc import Iterator, Sequence

from tutor_app.judging.faults import JudgedPass
from tutor_app.music.notes import Transcription
from tutor_app.music.parts import Target

_MUCH_SHARE = 0.2
"""Of the notes. Lower warns of more takes whose figures leave notes out, and so is heeded less."""


def caveats(
    passes: Sequence[JudgedPass], heard: Transcription, target: Target | None
) -> Iterator[str]:
    if target and not target.fits:
        yield "The target does not seem to fit this song, so you were not held to it."
    if heard.missed_chords:
        yield "Chords were not judged, because the model that hears them is not installed."
    counted = [event for one in passes for event in one.events]
    if not counted:
        return
    untimed = sum(one.timing.doubted for one in passes) / len(counted)
    if not any(one.stretch.beats for one in passes):
        if all(event.late_ms is None for event in counted):  # else a target timed them
            yield "No beat is known for this song: play it and tap along."
    elif untimed > _MUCH_SHARE:
        where = "" if untimed > 1 - _MUCH_SHARE else " in some bars"
        yield f"The beat is unsure{where}, so timing was not judged there: play it and tap along."
    if not any(one.harmony or one.has_part for one in passes):
        yield "With no chords or target to go by, wrong notes could not be told."
    judged = sum(event.judged for event in counted)
    if 0 < judged < (1 - _MUCH_SHARE) * len(counted):
        yield f"{judged} of {len(counted)} notes could be judged."
