"""The order in which a finished take gives up its room, slips, moves, speaker and clock."""

from tutor_app.cancel.room.offline.distortion import find_speaker, refine_speaker
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.moves import blend_parts, split_parts
from tutor_app.cancel.room.offline.timing import follow_gain_and_delay, slips_set_aside
from tutor_app.dsp.arrays import Array, Progress

FIRST_ROUNDS, SPEAKER_ROUNDS, LAST_ROUNDS = 3, 3, 3
GAIN_ROUNDS, RIDDEN = 4, 0.2
"""A gain that changes by this much is followed first, or it would pass for a move."""
MOST_SPLITTINGS = 3
"""Each can double the number of rooms in the stretch."""


def fit_room(fit: RoomFit, progress: Progress) -> None:
    """Alternate between the taps and all that comes before them: slips, moves, speaker, clock."""
    done = 0

    def refit(rounds: int, *, source_changed: bool) -> Array:
        nonlocal done
        for index in range(rounds):
            evidence = fit.refit(source_changed=source_changed and not index)
            done += 1
            progress(1 - 0.85**done)
        return evidence

    with slips_set_aside(fit):
        evidence = refit(FIRST_ROUNDS, source_changed=False)
    if fit.source.slips().size:
        evidence = refit(1, source_changed=True)
    for _ in range(GAIN_ROUNDS):
        if not follow_gain_and_delay(fit, evidence, least_gain=RIDDEN):
            break
        evidence = refit(1, source_changed=True)
    for _ in range(MOST_SPLITTINGS):
        if not split_parts(fit):
            break
        evidence = refit(2, source_changed=True)
        evidence = refit(1, source_changed=follow_gain_and_delay(fit, evidence))
    if speaker := find_speaker(fit):
        # The curves can only be fitted to taps that were learned behind the same bass cut.
        fit.source.speaker = speaker
        refit(1, source_changed=True)
        for _ in range(SPEAKER_ROUNDS):
            fit.source.speaker = refine_speaker(fit, fit.source.speaker)
            evidence = refit(1, source_changed=True)
    for _ in range(LAST_ROUNDS):
        evidence = refit(1, source_changed=follow_gain_and_delay(fit, evidence))
    blend_parts(fit)
