"""Writing a take to a file of the user's choosing."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from tutor_app.audio.atomic import refuse_to_overwrite
from tutor_app.audio.files import write_audio
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Progress, Signal, excerpt, ratio_or_zero
from tutor_app.errors import WoodshedError
from tutor_app.practice.songs.song import (
    DEMO_ID,
    METRONOME_ID,
    WARM_UP_ID,
    Song,
    demo_song,
    load_song,
    warm_up_song,
)
from tutor_app.practice.takes import arrangement, timeline
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.practice.takes.passes import find_pass, take_passes
from tutor_app.storage.file_names import safe_name
from tutor_app.storage.settings import gain
from tutor_app.storage.takes.files import BACKING, CLEANED, FILES, RAW, refuse_take_file
from tutor_app.storage.takes.folder import take_audio
from tutor_app.storage.takes.take import Take

MAX_SOLO_GAIN = 30.0
"""A mix raises a quiet solo by at most this factor, so that a silent take stays silent."""
MIX_CEILING = 0.89  # -1 dB
MIN_MIX_RATE = 44_100

_WITHOUT_SONG = "The song's file was not found, so the mix has the backing as it was played."
_RESTORED = "It was brought to the song's own speed and key."
_NO_DELAY = "The backing is not heard in this take, so it may be some tens of milliseconds out."


def file_stem(take: Take) -> str:
    title = safe_name(take.song_title, "Woodshed")[:30]
    return safe_name(f"{title} - {take.name}", "Take")


def export_name(take: Take, options: ExportOptions, file_format: str) -> str:
    which = "" if options.pass_number is None else f"pass {options.pass_number}, "
    return f"{file_stem(take)} ({which}{options.content.value}).{file_format}"


def original_song(take: Take, open_song: Song | None) -> Song | None:
    """Find the song that a take was played to, unless its file has gone or changed."""
    if take.song_id == METRONOME_ID:
        return None  # its clicks are the backing
    if open_song and open_song.id == take.song_id:
        return open_song
    if take.song_id == DEMO_ID:
        return demo_song()
    if take.song_id == WARM_UP_ID:
        return warm_up_song()
    with suppress(WoodshedError):
        if take.song_path and (song := load_song(take.song_path)).id == take.song_id:
            return song
    return None


def check_destination(take: Take, path: Path) -> None:
    refuse_take_file(path)
    song = [take.song_path] if take.song_path else []
    refuse_to_overwrite(path, *song, *(take.folder / name for name in FILES))


def export_take(
    take: Take,
    path: Path,
    options: ExportOptions,
    *,
    song: Song | None = None,
    progress: Progress | None = None,
) -> tuple[str, ...]:
    """Write the file and return any warnings. A mix needs `song`, or it uses what was played."""
    check_destination(take, path)
    rate, warnings = take.rate, []
    if options.content is Content.RAW:
        audio: Signal = signals.channel(take_audio(take, RAW), take.channels[0])
    else:
        audio = take_audio(take, CLEANED)
    number, mixing = options.pass_number, options.content is Content.MIX
    if not (mixing or options.from_song_start):
        if number is not None:
            one = find_pass(take, number)
            audio = signals.cut(audio, round(one.start_s * rate), round(one.stop_s * rate))
        return tuple(write_audio(path, audio, rate, progress=progress))
    passes = take_passes(take) if number is None else (find_pass(take, number),)
    if not (passages := [passage for one in passes for passage in one.passages]):
        raise WoodshedError("This take ends before the song starts, so it cannot be lined up.")
    warnings += [] if take.delay_track else [_NO_DELAY]
    if options.from_song_start:
        if len(passes) > 1:
            raise WoodshedError("Choose one pass to line up with the song.")
        warnings += [_RESTORED] * any(p.speed != 1 or p.semitones for p in passages)
    span = arrangement.played_span(take, passages)

    def placed(stem: Signal) -> Signal:
        if options.from_song_start:
            return arrangement.in_song_time(stem, take, passages)
        return timeline.in_played_time(stem, take, *span)

    audio = placed(audio)
    if mixing:
        rate = max(rate, MIN_MIX_RATE)
        if song:
            backing = signals.resampled(song.audio, song.rate, rate)
            if not options.from_song_start:
                backing = arrangement.song_as_played(backing, rate, take, *span)
        else:
            backing = signals.resampled(placed(take_audio(take, BACKING)), take.rate, rate)
            warnings += [_WITHOUT_SONG] * (take.song_id != METRONOME_ID)
        solo = signals.resampled(audio, take.rate, rate)
        audio = _mix(solo, backing, options, signals.stage(progress, 0, 0.5))
        progress = signals.stage(progress, 0.5, 1)
    return (*warnings, *write_audio(path, audio, rate, progress=progress))


def _mix(
    solo: Signal, backing: Signal, options: ExportOptions, progress: Progress | None
) -> Signal:
    """Bring the solo to the backing's loudness, and the sum to just under full scale at most."""

    def stems(first: int, last: int) -> Array:
        stereo = signals.with_channels(excerpt(backing, first, last), 2)
        return np.vstack([solo[:, first:last], stereo])

    both = signals.Lazy(3, solo.shape[1], stems)
    scan = signals.blocks(both, signals.stage(progress, 0, 0.5))
    powers = np.array([np.mean(block**2, axis=1) for block in scan])
    # Rests do not count towards loudness.
    sounding = powers > 0.1 * powers.mean(axis=0)
    loudness = np.sqrt(ratio_or_zero((powers * sounding).sum(axis=0), sounding.sum(axis=0) * 1.0))
    solo_gain = loudness[1:].mean() / max(loudness[0], 1e-9) if loudness[1:].any() else 1
    level = gain(options.backing_db)
    matrix = np.c_[np.full(2, min(solo_gain, MAX_SOLO_GAIN)), level * np.eye(2)].astype(np.float32)
    scan = signals.blocks(both, signals.stage(progress, 0.5, 1))
    peak = max(float(np.abs(matrix @ block).max()) for block in scan)
    matrix *= MIX_CEILING / max(peak, MIX_CEILING)
    return signals.Lazy(2, solo.shape[1], lambda first, last: matrix @ both[:, first:last])
