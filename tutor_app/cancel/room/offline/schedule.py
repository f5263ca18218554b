"""The order in which the offline fit estimates taps, slips, gain, path changes and distortion."""

from tutor_app.cancel.room.offline.decay import lengthen_filter
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.gain_delay import refine_gain_and_delay
from tutor_app.cancel.room.offline.mic_gain import gain_rides, move_gain_to_mic, refine_mic_gain
from tutor_app.cancel.room.offline.path_changes import blend_segments, split_segments
from tutor_app.cancel.room.offline.slips import locating_slips
from tutor_app.cancel.room.offline.speaker_fit import speaker_steps, trying_speaker
from tutor_app.cancel.room.offline.speaker_model import SpeakerModel
from tutor_app.dsp.arrays import Array, Progress

FIRST_ROUNDS = 3
"""Rounds before anything but the taps is estimated. Each costs a full fit, and sharpens the
weights.
"""
LAST_ROUNDS = 2
"""Alternations between gain and delay and the taps, at the end."""
GAIN_ROUNDS = 4
"""The most rounds spent on large changes of gain."""
LARGE_GAIN_CHANGE = 0.2
"""In nepers (1.7 dB). A larger change of gain is corrected first, or it would pass for a path
change.
"""
MAX_SPLIT_PASSES = 3
"""Each can double the number of segments in the block, and costs three rounds."""


def fit_room(fit: RoomFit, known_speaker: SpeakerModel | None, progress: Progress) -> None:
    """Alternate between fitting the taps and refining their input and their segments."""
    done = 0

    def refit(rounds: int, *, source_changed: bool) -> Array:
        nonlocal done
        for index in range(rounds):
            evidence = fit.refit(source_changed=source_changed and not index)
            done += 1
            progress(1 - 0.85**done)
        return evidence

    with locating_slips(fit):
        evidence = refit(FIRST_ROUNDS, source_changed=False)
    if fit.source.slips().size:
        evidence = refit(1, source_changed=True)
    for _ in trying_speaker(fit, known_speaker) if known_speaker else ():
        evidence = refit(1, source_changed=True)
    for _ in range(GAIN_ROUNDS):
        if not refine_gain_and_delay(fit, evidence, min_gain_change=LARGE_GAIN_CHANGE):
            break
        evidence = refit(1, source_changed=True)
    for _ in range(MAX_SPLIT_PASSES):
        if not split_segments(fit):
            break
        evidence = refit(2, source_changed=True)
        evidence = refit(1, source_changed=refine_gain_and_delay(fit, evidence))
    if lengthen_filter(fit):
        evidence = refit(2, source_changed=True)
    if refine_gain_and_delay(fit, evidence):  # or the speaker model would explain a mic's gain
        evidence = refit(1, source_changed=True)
    for _ in speaker_steps(fit):
        evidence = refit(1, source_changed=True)
    evidence = refit(1, source_changed=refine_gain_and_delay(fit, evidence))
    if gain_rides(fit) and move_gain_to_mic(fit):
        refit(1, source_changed=True)
        refine_mic_gain(fit)
        evidence = refit(1, source_changed=False)
    for _ in range(LAST_ROUNDS):
        evidence = refit(1, source_changed=refine_gain_and_delay(fit, evidence))
    blend_segments(fit)
    if fit.mic_gain is not None or gain_rides(fit):
        refine_mic_gain(fit)
