"""What was played: notes, and the passages that are no single note."""

from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import fft, ndimage

from tutor_app.analysis.features import RATE, cut, prepared
from tutor_app.analysis.solo.pitch import FRAME_S, HOP, SURE, track_pitch
from tutor_app.analysis.solo.residue import Residue
from tutor_app.analysis.solo.splitting import Span, split
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.stft import power
from tutor_app.music.note_names import to_hz
from tutor_app.music.notes import Doubt, Note, PitchTrack, Transcription, Unjudged

_FAINTEST_CONFIDENCE = 0.2
_RANGE_DB = 32.0
"""Sounds this far under the take's loud notes are ringing strings, hum or the room."""
_NEAR_S, _NEAR_RANGE_DB = 1.0, 20.0
"""So are sounds this far under a note beside them. Ghost notes are about 12 dB under."""
_SILENT_DB = -80.0
_VIBRATO_FRAMES = 12
"""About one cycle, which averages vibrato away."""
_GLIDE_SEMITONES = 0.45
_PURE_SHARE = 0.7
"""A single note has at least this share of the sound's energy in its harmonics."""
_BEATING_SEMITONES = 0.3
"""Close notes beat, and shake the pitch from frame to frame more than any vibrato."""
_LEAST_SHARE = 0.3
"""With less, the pitch is one partial of something else."""
_SHORTEST_PASSAGE_S = 0.2


def transcribe(
    cleaned: Signal,
    rate: int,
    *,
    backing: Signal | None = None,
    mic: Signal | None = None,
    progress: Progress | None = None,
) -> Transcription:
    """Find the notes of a single line.

    Given the `backing` as played and lined up with the take, what is left of it is not taken for
    notes. The raw `mic` makes that surer.
    """
    sound = prepared(cleaned, rate)
    track = track_pitch(sound, least=_FAINTEST_CONFIDENCE, progress=progress)
    if not track.midi.size:
        return Transcription((), (), track)
    residue = None
    if backing is not None:
        residue = Residue(
            sound, prepared(backing, rate), None if mic is None else prepared(mic, rate)
        )
    found = [
        (span, note) for span in split(sound, track) if (note := _describe(sound, track, span))
    ]
    played, floor_db = _without_residue(found, residue)
    loud_db = float(np.percentile([note.level_db for _, note in played] or [_SILENT_DB], 90))
    played = list(compress(played, _audible([note for _, note in played], loud_db)))
    in_note = np.zeros(track.midi.size, bool)
    for span, _ in played:
        in_note[span.start : span.stop] = True
    notes = [note for _, note in played]
    for index, following in enumerate(notes[1:]):
        notes[index] = replace(notes[index], offset_s=min(notes[index].offset_s, following.onset_s))
    unjudged = _unjudged(sound, in_note, max(loud_db - 15, floor_db + 3, -60), residue)
    track = replace(track, midi=np.where(in_note, track.midi, np.nan))
    return Transcription(tuple(notes), unjudged, track)


def _without_residue(
    found: list[tuple[Span, Note]], residue: Residue | None
) -> tuple[list[tuple[Span, Note]], float]:
    """Return the player's notes, and the level that they had to exceed."""
    played, leaked_db = [], []
    for span, note in found:
        if residue and residue.explains(note.onset_s, note.offset_s, to_hz(note.midi)):
            leaked_db.append(note.level_db)
        else:
            played.append((span, note))
    # Where most notes are plainly residue, so are the others that are no louder.
    floor_db = float(np.percentile(leaked_db, 90)) + 6 if len(leaked_db) > len(played) else -np.inf
    return [pair for pair in played if pair[1].level_db > floor_db], floor_db


def _audible(notes: list[Note], loud_db: float) -> list[bool]:
    """Which notes stand out from the ringing, hum and leakage around the playing."""
    onsets_s, offsets_s, levels_db = np.reshape(
        [(note.onset_s, note.offset_s, note.level_db) for note in notes], (-1, 3)
    ).T
    keep = []
    for note in notes:
        near = (offsets_s > note.onset_s - _NEAR_S) & (onsets_s < note.offset_s + _NEAR_S)
        near_db = levels_db[near].max() - _NEAR_RANGE_DB + (5 if note.doubt else 0)
        keep.append(note.level_db > max(near_db, loud_db - _RANGE_DB, _SILENT_DB))
    return keep


def _describe(sound: Array, track: PitchTrack, span: Span) -> Note | None:
    frames = span.start + np.flatnonzero(~np.isnan(track.midi[span.start : span.stop]))
    if not frames.size:
        return None
    levels_db, confidence = track.level_db[frames], track.confidence[frames]
    weights = confidence * 10 ** ((levels_db - levels_db.max()) / 40)
    midi, steady = _centre(track.midi[frames], weights)
    offset_s = max((span.stop - 0.5) * FRAME_S, span.onset_s + FRAME_S)
    doubt: Doubt | None = None
    middle = frames[frames.size // 5 : frames.size - frames.size // 5]
    probes = middle[np.unique(np.linspace(0, middle.size - 1, 4).astype(int))]
    share = np.median([_share(sound, i * FRAME_S, to_hz(track.midi[i])) for i in probes])
    if share < _LEAST_SHARE:
        return None
    wobble = np.median(np.abs(np.diff(track.midi[middle], 2))) if middle.size > 5 else 0
    if share < _PURE_SHARE or wobble > _BEATING_SEMITONES:
        doubt = _kind(cut(sound, span.onset_s, offset_s))
    elif np.median(confidence) < SURE:
        doubt = "unheard"
    return Note(span.onset_s, offset_s, midi, float(levels_db.max()), span.attacked, steady, doubt)


def _centre(midi: Array, weights: Array) -> tuple[float, bool]:
    """Return the pitch at which a note dwells, and whether it dwells at all."""
    weights = weights * np.hanning(midi.size + 2)[1:-1] ** 0.5
    usual = np.quantile(midi, 0.5, weights=weights, method="inverted_cdf")
    weights = weights * (np.abs(midi - usual) < 1.5) + 1e-9
    if midi.size >= 2 * _VIBRATO_FRAMES:
        window = np.hanning(2 * _VIBRATO_FRAMES - 1)
        midi = np.convolve(midi * weights, window, "same") / np.convolve(weights, window, "same")
    near = np.exp(-0.5 * ((midi[:, None] - midi[:: 1 + midi.size // 50]) / 0.15) ** 2)
    kernel = near[:, np.argmax(weights @ near)]
    low, high = np.quantile(midi, [0.2, 0.8], weights=weights, method="inverted_cdf")
    sharpness = 2 if midi.size >= 2 * _VIBRATO_FRAMES else 0.5
    centre = np.average(midi, weights=weights * kernel**sharpness)
    return float(centre), bool(high - low < _GLIDE_SEMITONES)


def _spectrum(piece: Array) -> tuple[Array, Array]:
    size = fft.next_fast_len(2 * piece.size, real=True)
    return fft.rfftfreq(size, 1 / RATE), power(fft.rfft(piece * np.hanning(piece.size), size))


def _share(sound: Array, time_s: float, hz: float) -> float:
    """Return how much of the sound at a moment is one note. A chord that implies it gives 0."""
    window_s = float(np.clip(12 / hz, 0.064, 0.2))
    frequencies_hz, powers = _spectrum(cut(sound, time_s - window_s / 2, time_s + window_s / 2))
    numbers = np.round(frequencies_hz / hz).astype(int)
    width_hz = np.minimum(1.6 / window_s + 0.015 * frequencies_hz, 0.35 * hz)
    powers = powers * (frequencies_hz > min(0.7 * hz, 100)) * (numbers <= 12)
    on = np.abs(frequencies_hz - numbers * hz) < width_hz
    shares = np.bincount(numbers[on], powers[on], 13)[:13] / (powers.sum() + 1e-30)
    # A fifth is harmonics 2 and 3 of a note that is not played, and a triad 4, 5 and 6.
    implied = shares[[1, 5, 7]].sum() < 0.003 or shares[1:4].sum() < 0.02
    return 0.0 if implied else float(shares[1:].sum())


def _kind(piece: Array) -> Doubt:
    """A chord has its energy in peaks, and noise has it everywhere."""
    _, powers = _spectrum(piece[: RATE // 4])
    floor = ndimage.median_filter(powers[: powers.size // 2], 61)
    return "chord" if 6 * floor.sum() < powers.sum() else "noise"


def _unjudged(
    sound: Array, in_note: Array, floor_db: float, residue: Residue | None
) -> tuple[Unjudged, ...]:
    """Return the passages between notes that are about as loud as the playing."""
    frames = sound[: in_note.size * HOP].reshape(-1, HOP)
    levels_db = 10 * np.log10(ndimage.maximum_filter1d(frames.var(axis=1), 3) + 1e-14)
    loud = (levels_db > floor_db) & ~in_note
    passages = []
    for (run,) in ndimage.find_objects(ndimage.label(loud)[0]):
        start_s, stop_s = run.start * FRAME_S, run.stop * FRAME_S
        if stop_s - start_s < _SHORTEST_PASSAGE_S:
            continue
        if not (residue and residue.explains(start_s, stop_s)):
            passages.append(Unjudged(start_s, stop_s, _kind(cut(sound, start_s, stop_s))))
        elif in_note.any():
            passages.append(Unjudged(start_s, stop_s, "unheard"))
    return tuple(passages)
