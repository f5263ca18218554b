"""Play a score and a folder of stems on a virtual card, with one track muted, and judge a take.

    python benchmarks/band.py

`woodshed record` plays each whole, and with `--mute Lead`. The lead's level in the mic must fall by
20 dB. Then a session records a simulated player, who plays the lead with one wrong note, while the
bass is turned down in mid-take. That note and no other must be marked. It needs PulseAudio.

Last, in the demo room, the mix of a panned band changes 12 s into a take. The cleaning's
solo-to-error ratio over the next 3 s is compared with a take that had the new mix all along.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.signal import correlate

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.alignment import perform
from tests import synth
from tests.helpers import WOODSHED, level_db, read, write
from tests.practice.songs.bands import LEAD, sound, write_score, write_stems
from tests.virtual_card import VirtualCard
from tutor_app.audio.synthesis.plain_tones import PlainTones
from tutor_app.audio.synthesis.score_band import RATE, ScoreBand
from tutor_app.cancel.take import clean
from tutor_app.demo import room
from tutor_app.dsp.signals import resampled
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session
from tutor_app.practice.songs.song import load_song

LEAST_DB, WRONG_NOTE = 20, 3
CHANGES = {
    "keys muted": ((0, 1, 1, 1), (0, 0, 1, 1)),
    "keys brought in": ((0, 0, 1, 1), (0, 1, 1, 1)),
    "drums 6 dB up": ((0, 1, 1, 1), (0, 1, 1, 2)),
}
"""The gains of the tune, the keys, the bass and the drums, before and after."""
CUE_S, PLAYER_LATENCY_S = 0.2, 0.05


def muting_db(song: Path, folder: Path) -> float:
    """The lead's level in each take is its best correlation with the lead alone."""
    band, levels_db = load_song(song), []
    alone = band.backing(tuple(replace(one, soloed=one.name == "Lead") for one in band.tracks))
    lead = resampled(alone, band.rate, RATE)[:, :][0]
    for name, options in (("whole", []), ("muted", ["--mute", "Lead"])):
        take = folder / f"{song.name} {name}"
        line = ["record", song, "-o", take, "--seconds", "4", "--method", "sbw", *options]
        subprocess.run([*WOODSHED, *line], check=True, capture_output=True)
        levels_db.append(20 * np.log10(np.abs(correlate(read(take / "raw.wav")[0], lead)).max()))
    return levels_db[0] - levels_db[1]


def judged(song: Path, folder: Path) -> tuple[list[str], float | None]:
    """Return the verdict on each note of the lead, and the dB of backing that were removed."""
    played = sound([(a, b, key + (i == WRONG_NOTE)) for i, (a, b, key) in enumerate(LEAD)])
    played = played[round((CUE_S + PLAYER_LATENCY_S) * synth.RATE) :]
    solo = write(folder / "solo.wav", np.stack([played, played]), synth.RATE)
    session = Session(home=folder / "home")
    try:
        session.open_song(song)
        session.wait_until(lambda now: now.song and now.connection)
        session.play_track("Lead")
        session.wait_until(lambda now: now.tutor.target and now.state.beats_sought, 120)
        session.record()
        session.wait_until(lambda now: now.position_s >= CUE_S)
        with subprocess.Popen(["paplay", "--device=wire", "--latency-msec=40", solo]):
            session.wait_until(lambda now: now.position_s >= 2)
            session.set_fader("Bass", level_db=-6)
        take = session.wait_until(lambda now: now.takes and now.takes[0].finished, 120).takes[0]
        session.want(ViewRequest(reports=(take.folder,)))
        report = session.wait_until(lambda now: now.tutor.reports, 120).tutor.reports[take.folder]
    finally:
        session.close()
    return [note.outcome for note in report.feedback.expected], take.removed_db


def cleaned_db(before: tuple[float, ...], after: tuple[float, ...], method: str) -> float:
    parts, bars, _ = perform(0, "V", live=False)
    parts = [replace(part, pan=pan) for part, pan in zip(parts, (0, -0.8, 0, 0.3), strict=True)]
    band = ScoreBand(parts, bars[-1].stop_s, PlainTones())
    share = np.clip((np.arange(18 * RATE) / RATE - 12) / 0.015, 0, 1, dtype=np.float32)
    old, new = (band.mixed(gains)[:, : share.size] for gains in (before, after))
    take = room.play(room.Scene(RATE), backing=old + share * (new - old))
    span = slice(12 * RATE, 15 * RATE)
    error = (
        np.ravel(clean(take.mic, take.backing, RATE, method=method).audio)[span] - take.solo[span]
    )
    return level_db(take.solo[span]) - level_db(error)


def main() -> int:
    wanted = ["wrong" if index == WRONG_NOTE else "right" for index in range(len(LEAD))]
    passed = True
    with VirtualCard() as card, tempfile.TemporaryDirectory() as name:
        os.environ.update(card.environment)
        for song in (write_score(folder := Path(name)), write_stems(folder)):
            down_db, (outcomes, removed_db) = muting_db(song, folder), judged(song, folder)
            print(f"{song.name}: lead {down_db:.0f} dB down; {removed_db} dB removed; {outcomes}")
            passed &= down_db >= LEAST_DB and outcomes == wanted
    for method in ("live", "offline"):
        for name, (before, after) in CHANGES.items():
            changed, steady = cleaned_db(before, after, method), cleaned_db(after, after, method)
            print(f"{method}, {name}: {changed:.1f} dB, and {steady:.1f} dB with no change")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
