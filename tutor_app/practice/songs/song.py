"""A backing track, ready to play."""

import hashlib
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tutor_app.audio.files import open_audio
from tutor_app.audio.limits import check_limits
from tutor_app.audio.multitrack import Multitrack, Stems
from tutor_app.audio.stem_folder import read_stems
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.errors import WoodshedError
from tutor_app.models.sound_banks import find_bank
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.mix import Fader, Mix, distinct_names, gains
from tutor_app.music.parts import Score
from tutor_app.music.song_state import SongState
from tutor_app.practice.songs.waveform import Waveform, waveform
from tutor_app.scores.reading import is_score, open_score
from tutor_app.storage.file_names import plain_title

DEMO_ID = "0" * 16
DEMO_RATE = 48_000
METRONOME_ID = "f" * 16
METRONOME_S = 3600
WARM_UP_ID = "e" * 16
BUILT_IN_IDS = DEMO_ID, METRONOME_ID, WARM_UP_ID
_STEMS_CEILING = 0.95
"""Unmixed tracks can add up to more than full scale, and are then turned down to this peak."""


def metronome_grid(bpm: float, beats_per_bar: int) -> BeatGrid:
    """A grid goes on beyond its last beat, so two are enough."""
    return BeatGrid.steady(bpm, 0, beats_per_bar=beats_per_bar)


METRONOME_STATE = SongState(click=True, beats_sought=True, grid=metronome_grid(100, 4))


@dataclass(frozen=True)
class SongView:
    title: str
    path: Path | None
    """None for a song that is built in."""
    duration_s: float
    waveform: Waveform
    is_metronome: bool = False
    is_score: bool = False
    sound_bank: Path | None = None
    """What a score is played from. With none, it has the built-in tones."""


@dataclass(frozen=True, eq=False)
class Song:
    id: str
    """From the file's content. The library gives a retagged file the id that it had before."""
    view: SongView
    audio: Signal
    """Mono or stereo. Of a song with tracks, it is the whole band, as a `Multitrack`."""
    rate: int
    rms: float
    warnings: tuple[str, ...] = ()
    tracks: Mix = ()
    """Its stems or its score's tracks, as they are set for the whole band."""
    score: Score | None = None
    """What it is played from, if it is no recording."""
    earlier_ids: tuple[str, ...] = ()
    """Of what its file held before. Their takes are listed with its own."""
    replaced_ids: tuple[str, ...] = ()
    """Those of them that are known to have sounded different."""

    @property
    def title(self) -> str:
        return self.view.title

    @property
    def path(self) -> Path | None:
        return self.view.path

    def backing(self, mix: Mix) -> Signal:
        """Return the song with its tracks, if it has any, set like this."""
        return self.audio.mixed(gains(mix)) if isinstance(self.audio, Multitrack) else self.audio


def load_song(
    path: Path, progress: Progress | None = None, *, sound_bank: Path | None = None
) -> Song:
    """Open a recording, a folder of stems, or a score. That has any installed bank by default."""
    if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
        return _from_stems(path, progress)
    if is_score(path):
        return _from_score(path, sound_bank)
    found = open_audio(path, stereo=True, progress=signals.stage(progress, 0, 0.9))
    title = plain_title(found.title or path.stem)
    return _song(_file_id(path), title, path.absolute(), found.audio, found.rate, found.warnings)


def demo_song() -> Song:
    return _song(DEMO_ID, demo_tune.title(), None, demo_tune.backing(DEMO_RATE), DEMO_RATE, ())


def warm_up_song() -> Song:
    """Return the demo tune's band for a real player, whose takes are not the demo's."""
    return _song(
        WARM_UP_ID, "Warm-up in A minor", None, demo_tune.backing(DEMO_RATE), DEMO_RATE, ()
    )


def metronome_song() -> Song:
    """Return a song of silence, so that the click alone has loops, takes and a trainer."""
    silence = signals.Lazy(1, METRONOME_S * DEMO_RATE, lambda a, b: np.zeros((1, b - a), "f4"))
    flat = Waveform(np.zeros(1), np.zeros(1), METRONOME_S)
    view = SongView("Metronome", None, METRONOME_S, flat, is_metronome=True)
    return Song(METRONOME_ID, view, silence, DEMO_RATE, 0.0)


def _from_stems(folder: Path, progress: Progress | None) -> Song:
    found = read_stems(folder, signals.stage(progress, 0, 0.8))
    stems, warnings = found.stems, list(found.warnings)
    names = distinct_names([plain_title(stem.path.stem) or "Stem" for stem in stems])
    tracks = tuple(Fader(name, muted=stem.is_mix) for name, stem in zip(names, stems, strict=True))
    warnings += [
        f"{s.path.name} is a mix of other stems, so it is muted." for s in stems if s.is_mix
    ]
    ids = "".join(sorted(_file_id(stem.path) for stem in stems))
    song_id = hashlib.sha256(ids.encode()).hexdigest()[: len(DEMO_ID)]
    title, sounds = plain_title(folder.resolve().name), [stem.audio for stem in stems]
    band = Stems(sounds, gains(tracks))
    song = _song(song_id, title, folder.absolute(), band, found.rate, tuple(warnings))
    peak = float(max(-song.view.waveform.low.min(), song.view.waveform.high.max()))
    scale = _STEMS_CEILING / peak if peak > 1 else 1.0
    band = Stems(sounds, gains(tracks), scale)
    return replace(song, audio=band, rms=scale * song.rms, tracks=tracks)


def _from_score(path: Path, chosen_bank: Path | None) -> Song:
    from tutor_app.audio.synthesis.plain_tones import PlainTones
    from tutor_app.audio.synthesis.score_band import RATE, ScoreBand
    from tutor_app.audio.synthesis.sound_bank import SoundBank

    score = open_score(path)
    length_s = score.bars[-1].stop_s
    check_limits(path.name, rate=RATE, channels=2, samples=round(length_s * RATE))
    names = distinct_names([plain_title(track.name) or "Track" for track in score.tracks])
    tracks = tuple(replace(one, name=name) for one, name in zip(score.tracks, names, strict=True))
    bank_path, bank, warnings = chosen_bank or find_bank(), None, []
    try:
        bank = SoundBank(bank_path) if bank_path else None
    except WoodshedError as error:
        warnings.append(f"{error} The score is played with built-in tones.")
    band = ScoreBand(tracks, length_s, bank or PlainTones())
    outline = Waveform(-band.outline, band.outline, band.shape[1] / RATE)
    view = SongView(
        plain_title(score.title or path.stem),
        path.absolute(),
        outline.duration_s,
        outline,
        is_score=True,
        sound_bank=bank_path if bank else None,
    )
    faders, score = tuple(map(Fader, names)), replace(score, tracks=tracks)
    return Song(_file_id(path), view, band, RATE, band.rms, tuple(warnings), faders, score)


def _file_id(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[: len(DEMO_ID)]


def _song(
    song_id: str, title: str, path: Path | None, audio: Signal, rate: int, warnings: tuple[str, ...]
) -> Song:
    overview = waveform(audio, rate)
    view = SongView(title, path, overview.duration_s, overview)
    return Song(song_id, view, audio, rate, signals.rms(audio), warnings)
