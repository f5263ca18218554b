"""Write `home/` and `song.flac`, which hold everything that release 0.1.0 stores.

This must be run on commit d9cd12e, whose modules it imports:

    git worktree add ../released d9cd12e
    PYTHONPATH=../released python tests/released/make_home.py EMPTY_FOLDER

It is here to show where the files came from. Never replace them: they stand for what users have
on their disks. A real session records in the demo room, so no two runs give the same figures.
"""

import sys
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np
import soundfile

from tutor_app.audio import demo_tune
from tutor_app.audio.demo_card import HEADPHONES, MICS, SPEAKERS, DemoCard
from tutor_app.audio.demo_room import Scene
from tutor_app.audio.files import write_audio
from tutor_app.cancel.options import Options, SbwOptions
from tutor_app.cancel.warm_up import warm_up
from tutor_app.feedback.backing.grid import BeatGrid
from tutor_app.feedback.names import Naming
from tutor_app.feedback.solo.notes import Note, Transcription, Unjudged
from tutor_app.feedback.solo.pitch import FRAME_S, PitchTrack
from tutor_app.practice.live import kernels
from tutor_app.practice.playback.song import metronome_song
from tutor_app.practice.playback.trainer import Trainer
from tutor_app.practice.session import Session
from tutor_app.practice.storage.settings import save_settings
from tutor_app.practice.takes.library import Library
from tutor_app.practice.takes.take import Passage
from tutor_app.practice.takes.take_files import BACKING, CLEANED, PLAYED, RAW
from tutor_app.practice.takes.take_folder import load_take, save_take
from tutor_app.practice.tutor.heard import keep
from tutor_app.practice.tutor.lesson import Wanted

RATE, SONG_S, TAKE_S, BPM = 8000, 7, 4.6, 104
SONG_PATH = Path("/music/song.flac")
"""Stands in for the song's real path, which would name the computer that ran this."""


def write_score(path):
    """The first bars of the demo tune's guitar part."""
    track, now = mido.MidiTrack([mido.MetaMessage("track_name", name="Lead guitar")]), 0
    track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(BPM)))
    for start_s, stop_s, number in demo_tune.written_part():
        if stop_s < SONG_S:
            start, stop = (round(time_s * BPM / 60 * 480) for time_s in (start_s, stop_s))
            track.append(mido.Message("note_on", note=number, time=max(start - now, 0)))
            track.append(mido.Message("note_off", note=number, time=stop - start))
            now = stop
    mido.MidiFile(tracks=[track], ticks_per_beat=480).save(path)


def practise(session, song, score):
    def wait(ready):
        return session.wait_until(ready, 600)

    def settle():
        for _ in range(5):
            now = wait(lambda now: not (now.jobs or now.lesson.busy))
        return now

    session.configure(
        input=MICS,
        output=SPEAKERS,
        monitor_output=HEADPHONES,
        input_channels=(0,),
        volume_db=-3.0,
        click_db=-12.0,
        options=Options(mic_spacing_cm=5.5, sbw=SbwOptions(2048, 3.0, 30, 1.5, 2.0)),
        naming=Naming(442.0, "B♭"),
        window={"keys": "record F9\nplay_pause Ctrl+P", "export_folder": "/music/exports"},
    )
    session.open_song(song)
    wait(lambda now: now.song and now.connection and kernels.ready())
    settle()
    session.set_tempo(BPM)
    session.correct_beats(lambda grid: grid.with_metre(3).with_downbeat(60 / BPM))
    for time_s in (60 / BPM, 7 * 60 / BPM):
        session.seek(time_s)
        session.add_marker()
        settle()
    session.rename_marker(settle().state.markers[1], 'Solo <b>"à deux"')
    session.open_target(score)
    settle()
    session.move_target(0.02, -12)
    session.set_loop(2 * 60 / BPM, 7 * 60 / BPM)
    settle()
    session.record()
    wait(lambda now: now.recorded_s >= TAKE_S)
    session.pause()
    take = wait(lambda now: now.takes and now.takes[0].finished).takes[0]
    settle()
    session.rename_take(take, "Première prise ♪")
    session.want(Wanted(reports=(take.folder,), records=True))
    wait(lambda now: take.folder in now.lesson.reports)
    settle()
    session.adjust(
        snap=False,
        pause_s=1.5,
        count_in=True,
        count_in_beats=2,
        count_each_pass=True,
        click=True,
        speed=0.8,
        semitones=-2,
        cents=15.0,
        trainer=Trainer(0.6, 0.1, 3, 1.1, by_credit=True),
    )
    session.configure(method="sbw")
    settle()
    return take.folder


def write_metronome_take(home):
    """Half a second, with made-up values in the fields that a good take of a song leaves empty."""
    take = Library(home / "takes").new_take(metronome_song(), RATE)
    solo = demo_tune.solo(RATE)[None, : RATE // 2]
    for name, channels in ((RAW, 2), (PLAYED, 1), (BACKING, 1), (CLEANED, 1)):
        write_audio(take.folder / name, solo.repeat(channels, axis=0), RATE)
    take = replace(
        take,
        samples=RATE // 2,
        finished=True,
        method="live",
        stalls_s=(0.125, 0.25),
        warnings=("The mic clipped.",),
        channels=(1, 0),
        passages=(Passage(80, 1.5, 0.75, -1.85, 3, 2000),),
        metronome=BeatGrid((0.0, 0.5), 5, 1),
        expected_delay_samples=123,
    )
    save_take(take)
    note = Note(0.05, 0.3, 64.25, -31.5, attacked=False, steady=False, doubt="unheard")
    midi = np.array([np.nan, 64.2, 64.31])
    pitch = PitchTrack(np.arange(3) * FRAME_S, midi, np.ones(3), np.ones(3))
    keep(take, Transcription((note,), (Unjudged(0.3, 0.5, "noise"),), pitch))


def main(folder):
    home, song, score = folder / "home", folder / "song.flac", folder / "part.mid"
    soundfile.write(song, demo_tune.backing(RATE)[:, : SONG_S * RATE].T, RATE, "PCM_16")
    write_score(score)
    warm_up()
    session = Session(home=home, card=DemoCard(Scene(RATE, reverb_s=0.1)))
    try:
        take_folder = practise(session, song, score)
    finally:
        session.close()
    assert not session.log_path.read_text()
    save_take(replace(load_take(take_folder), song_path=SONG_PATH))
    write_metronome_take(home)
    save_settings(home / "settings.json", {"recent_songs": (SONG_PATH,)})
    for path in (score, session.log_path, *home.rglob("*.lock")):
        path.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
