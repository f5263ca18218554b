"""Transcribing a solo of any length, a section at a time, so that memory stays bounded."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from tutor_app.analysis.features import analysis_mono
from tutor_app.analysis.solo.activations import chord_model
from tutor_app.analysis.solo.pitch import FRAME_S
from tutor_app.analysis.solo.section import transcribe_section
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.music.notes import Note, PitchTrack, Strum, Transcription, Unjudged

SECTION_S, MARGIN_S = 120, 4
"""Even, so that they are whole frames. Longer sections take more memory, and repeat less work."""
_SEAM_S = 1.0
"""How far from a section's end the next may take over."""

_Event = TypeVar("_Event", Note, Strum)


def transcribe(
    cleaned: Signal,
    rate: int,
    *,
    backing: Signal | None = None,
    mic: Signal | None = None,
    progress: Progress | None = None,
) -> Transcription:
    """Find all notes and strums, or without the model for chords those of a single line.

    Given the `backing` as played and lined up with the take, what is left of it is not taken for
    notes. The raw `mic` makes that surer.
    """
    model, seconds = chord_model(), cleaned.shape[-1] / rate
    firsts_s = range(0, max(1, int(seconds - MARGIN_S)), SECTION_S)
    notes: list[Note] = []
    strums: list[Strum] = []
    unjudged: list[Unjudged] = []
    tracks, from_s = [], -np.inf
    for first_s in firsts_s:
        is_last, end_s = first_s == firsts_s[-1], first_s + SECTION_S
        start_s = max(0, first_s - MARGIN_S)
        span = start_s * rate, cleaned.shape[-1] if is_last else (end_s + MARGIN_S) * rate
        heard = transcribe_section(
            _mono(cleaned, rate, *span),
            model,
            backing=None if backing is None else _mono(backing, rate, *span),
            mic=None if mic is None else _mono(mic, rate, *span),
            earlier_levels_db=[note.level_db for note in notes],
            progress=signals.stage(
                progress, first_s / max(seconds, 1), min(1, end_s / max(seconds, 1))
            ),
        )
        new_notes, new_strums = _delayed(heard.notes, start_s), _delayed(heard.strums, start_s)
        until_s = np.inf if is_last else _seam_s(end_s, [*new_notes, *new_strums])
        notes += [note for note in new_notes if from_s <= note.onset_s < until_s]
        strums += [strum for strum in new_strums if from_s <= strum.onset_s < until_s]
        for part in heard.unjudged:
            begins_s, ends_s = (
                max(part.start_s + start_s, from_s),
                min(part.stop_s + start_s, until_s),
            )
            unjudged += [Unjudged(begins_s, ends_s, part.doubt)] * (begins_s < ends_s)
        frames = slice(
            round((first_s - start_s) / FRAME_S),
            None if is_last else round((end_s - start_s) / FRAME_S),
        )
        tracks.append(
            np.stack([heard.pitch.midi, heard.pitch.confidence, heard.pitch.level_db])[:, frames]
        )
        from_s = until_s
    rows = np.hstack(tracks)
    pitch = PitchTrack(np.arange(rows.shape[1]) * FRAME_S, *rows)
    return Transcription(tuple(notes), tuple(unjudged), pitch, tuple(strums), model is not None)


def _mono(audio: Signal, rate: int, start: int, stop: int) -> Array:
    audio = np.atleast_2d(audio) if isinstance(audio, np.ndarray) else audio
    return analysis_mono(signals.cut(audio, start, stop), rate)


def _delayed(events: tuple[_Event, ...], by_s: float) -> list[_Event]:
    return [
        replace(one, onset_s=one.onset_s + by_s, offset_s=one.offset_s + by_s) for one in events
    ]


def _seam_s(end_s: float, events: list[Note | Strum]) -> float:
    """Return a time far from any onset, since two sections may place one a little differently."""
    near_s = [one.onset_s for one in events if abs(one.onset_s - end_s) < _SEAM_S]
    times_s = np.sort([end_s - _SEAM_S, *near_s, end_s + _SEAM_S])
    widest = np.diff(times_s).argmax()
    return float(times_s[widest : widest + 2].mean())
