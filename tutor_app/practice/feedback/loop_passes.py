"""Judging each pass of a loop as soon as it has been played, for the speed trainer."""

from tutor_app.analysis.analyser import Sound
from tutor_app.judging.pipeline import JudgingReference, Performance, judge_performance
from tutor_app.judging.results import Feedback, Summary
from tutor_app.music.passes import Pass
from tutor_app.realtime.cleaning.pass_collector import LONGEST_S, MARGIN_S, PlayedPass


def examine(one: PlayedPass, reference: JudgingReference) -> Summary:
    return feedback_on(one, reference).summary


def feedback_on(one: PlayedPass, reference: JudgingReference) -> Feedback:
    rate, cue, margin = one.rate, one.cue, round(MARGIN_S * one.rate)
    start = max(one.start, one.stop - LONGEST_S * rate)
    backing, raw, cleaned = one.audio(start - margin, one.stop + margin)
    song_s = cue.song_s + (start - one.start) / rate * cue.speed
    whole = Pass(MARGIN_S, MARGIN_S + (one.stop - start) / rate, song_s, cue.speed, cue.semitones)
    # The margins hold the last note of the pass before, and the first of the next.
    onsets_s = whole.start_s - MARGIN_S / 2, whole.stop_s - MARGIN_S / 2
    performance = Performance(Sound(cleaned, rate, backing, raw), [whole], onsets_s=onsets_s)
    return judge_performance(performance, reference).feedback
