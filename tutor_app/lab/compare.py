"""Every method on the paper's scene, scored and timed."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.options import Options
from tutor_app.cancel.take import clean
from tutor_app.dsp.arrays import Audio, Progress
from tutor_app.errors import WoodshedError
from tutor_app.lab import peers
from tutor_app.lab.metrics import Scores, score
from tutor_app.lab.scene import RATE, Mixture, Scene, Song, mix

UNTREATED = "untreated"
PEER_TAIL_S = 0.05
"""The scene has no room, and a filter longer than it needs would only slow SpeexDSP's learning."""
_PEERS: dict[str, peers.Peer] = {
    "speex": partial(peers.speex, tail_s=PEER_TAIL_S),
    "aec3": peers.aec3,
}
_WARM_UP_SAMPLES = RATE // 2


@dataclass(frozen=True)
class Entry:
    """One row of the table."""

    method: str
    mics: int = 1
    in_paper: str | None = None
    """What the paper calls it."""


ENTRIES = (
    Entry(UNTREATED),
    Entry("anc", 1, "ANC"),
    Entry("anc-whitened", 1, "ANC′"),
    Entry("maw", 1, "MAW"),
    Entry("maw-spectral", 1, "MAW′"),
    Entry("sbw", 1, "SBW"),
    Entry("sbw", 2, "SBW′"),
    *(Entry(method, mics) for method in ROOM_METHODS for mics in (1, 2)),
    *map(Entry, _PEERS),
)


@dataclass(frozen=True)
class Result:
    song: str
    entry: Entry
    scores: Scores
    rtf: float | None
    """Time on the clock over the audio's duration. None where nothing was run."""
    cpu_rtf: float | None
    """The same in processor time, summed over threads, which other programs disturb less."""


def choose_entries(methods: Sequence[str]) -> tuple[Entry, ...]:
    """The rows for some methods, or with none named, for all that are installed."""
    known = dict.fromkeys(entry.method for entry in ENTRIES)
    missing = set(_PEERS) - set(peers.installed())
    for method in methods:
        if method not in known:
            raise WoodshedError(f"There is no method '{method}'; choose from {', '.join(known)}.")
        if method in missing:
            raise WoodshedError(peers.MISSING[method])
    return tuple(entry for entry in ENTRIES if entry.method in (methods or set(known) - missing))


def compare(
    song: Song, scene: Scene, entries: Sequence[Entry], *, progress: Progress | None = None
) -> Iterator[tuple[Result, Audio]]:
    """Yield each entry's result and audio. They run in turn, so as not to disturb the timing."""
    mixtures = {mics: mix(song, replace(scene, mics=mics)) for mics in (1, 2)}
    for done, entry in enumerate(entries):

        def report(share: float, done: int = done) -> None:
            if progress:
                progress((done + share) / len(entries))

        yield _measure(song.name, entry, mixtures[entry.mics], report)
        report(1.0)


def _measure(song: str, entry: Entry, mixture: Mixture, progress: Progress) -> tuple[Result, Audio]:
    mic, backing, solo = mixture.mic, mixture.backing, mixture.solo
    if entry.method == UNTREATED:
        return Result(song, entry, score(solo, mic[0], RATE), None, None), mic[0]

    # Loading and compiling are paid once, not for each second of audio, so they are not timed.
    _run(entry, mic[:, :_WARM_UP_SAMPLES], backing[:, :_WARM_UP_SAMPLES], None)
    clock_s, cpu_s = time.perf_counter(), time.process_time()
    cleaned, warnings = _run(entry, mic, backing, progress)
    clock_s, cpu_s = time.perf_counter() - clock_s, time.process_time() - cpu_s

    if entry.method in _PEERS:
        # Their high-pass filter's phase shift would count as error, so the reference gets it too.
        solo, _ = _run(entry, solo[None], 0 * backing, None)
    duration_s = solo.size / RATE
    scores = score(solo, cleaned, RATE)
    scores = replace(scores, warnings=(*warnings, *scores.warnings))
    return Result(song, entry, scores, clock_s / duration_s, cpu_s / duration_s), cleaned


def _run(
    entry: Entry, mic: Audio, backing: Audio, progress: Progress | None
) -> tuple[Audio, tuple[str, ...]]:
    """The cleaned audio and the method's warnings."""
    if entry.method in _PEERS:
        return _PEERS[entry.method](mic[0], backing, RATE), ()
    # As in the paper, its methods do not compensate the scene's delay. The others estimate it.
    options = Options(mics=entry.mics, delay_samples=0 if entry.in_paper else None)
    result = clean(mic, backing, RATE, method=entry.method, options=options, progress=progress)
    return result.audio, result.warnings
