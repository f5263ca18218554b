import os
import sys
import time
from datetime import date

import pytest

from tests.practice.staging import score_file
from tutor_app.jobs.runner import JobRunner
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Key
from tutor_app.music.song_state import Loop, SongState
from tutor_app.practice.controllers.songs_in_view import SongsInView
from tutor_app.practice.library import take_index
from tutor_app.practice.library.browsing import in_order, matching
from tutor_app.practice.library.finding import are_stems
from tutor_app.practice.library.scanning import stop_watching
from tutor_app.practice.library.views import MISSING, read_listing
from tutor_app.practice.songs.song import load_song, metronome_song
from tutor_app.storage.history import History, NoteRow, PassRow
from tutor_app.storage.songs import save_state


def test_a_folder_gives_its_recordings_scores_and_stems_with_their_tags(mine):
    mine.write("Jazz/01.flac", title="Café", artist="Zoë", album="Matin")
    for name in ("bass", "drums"):
        mine.write(f"Superstition/{name}.wav")
    score_file(mine.music / "Etude.mid")
    (mine.music / "playlist.xml").write_text("<?xml version='1.0'?><plist/>")
    (mine.music / "Jazz/._01.flac").write_bytes(b"\0" * 99)
    songs = mine.scan(mine.music)
    assert {name: (song.kind, song.title, song.problem) for name, song in songs.items()} == {
        "Jazz/01.flac": ("recording", "Café", ""),
        "Superstition": ("stems", "Superstition", ""),
        "Etude.mid": ("score", "Etude", ""),
    }
    assert (songs["Jazz/01.flac"].artist, songs["Jazz/01.flac"].duration_s) == ("Zoë", 1.5)
    assert songs["Etude.mid"].bpm == pytest.approx(120)


@pytest.mark.parametrize(
    ("names", "stems"),
    [
        ("vocals, no_vocals", True),
        ("vocals, accompaniment", True),
        ("1_Help_(Vocals), 1_Help_(Instrumental)", True),
        ("Help-bass-A major-95bpm, Help-drums-A major-95bpm, Help-other-A major-95bpm", True),
        ("01_Kick, 02_SnareUp, 03_ElecGtr1, 04_LeadVoxDT, 05_Theremin", True),
        ("Guitar Backing 1, Guitar Backing 2", False),
        ("Blues in A, Blues in E", False),
        ("Piano Man, Drum Boogie, Guitar Town", False),
    ],
)
def test_stems_are_told_from_an_album_by_their_names(names, stems):
    assert are_stems(names.split(", ")) == stems


def test_an_unreadable_file_is_listed_with_its_cause_and_stops_nothing(mine):
    (mine.music / "a.flac").write_bytes(b"not audio" * 99)
    (mine.music / "b.wav").touch()
    (mine.music / "c.mid").write_bytes(b"MThd\0\0")
    mine.write("d.flac")
    songs = mine.scan(mine.music)
    assert songs["a.flac"].problem == "a.flac is not an audio file that Woodshed can read."
    assert songs["b.wav"].problem == "b.wav is empty."
    assert songs["c.mid"].problem.startswith("c.mid ") and not songs["d.flac"].problem
    assert len(matching(songs.values(), "problem")) == 3
    mine.write("a.flac")
    assert not mine.scan()["a.flac"].problem


@pytest.mark.skipif(sys.platform != "linux", reason="others refuse such names, or have no pipes")
def test_odd_things_in_a_folder_hang_nothing(mine):
    os.mkfifo(mine.music / "pipe.wav")
    (mine.music / "again").symlink_to(mine.music)
    mine.write("x.flac").rename(mine.music / os.fsdecode(b"caf\xe9.flac"))
    songs = mine.scan(mine.music).values()
    assert {song.title: bool(song.problem) for song in songs} == {"pipe": True, "caf?": False}


def test_an_unplugged_disk_keeps_its_songs_and_a_deleted_file_does_not(mine):
    disk = mine.write("disk/a.flac").parent
    mine.write("disk/b.flac", seed=1)
    mine.scan(disk)
    away = disk.rename(mine.music / "away")
    songs = mine.scan()
    assert songs["disk/a.flac"].problem == MISSING and "not there" in songs["disk"].problem
    away.rename(disk)
    (disk / "b.flac").unlink()
    assert {name: song.problem for name, song in mine.scan().items()} == {"disk/a.flac": ""}


def test_a_folder_that_is_no_longer_watched_leaves_only_the_songs_in_use(mine):
    mine.write("a.flac")
    mine.open(mine.write("b.flac", seed=1))
    assert len(mine.scan(mine.music)) == 2
    stop_watching(mine.catalogue, mine.music)
    assert list(mine.scan()) == ["b.flac"]


def test_namesakes_are_told_apart(mine):
    for seed, folder in enumerate(("Blues/slow", "Waltz/slow")):
        mine.write(f"{folder}/backing.flac", seed=seed)
    songs = mine.scan(mine.music)
    assert [song.place.replace(os.sep, "/") for song in songs.values()] == list(songs)
    assert len({mine.open(song.path).id for song in songs.values()}) == 2


def test_songs_with_takes_appear_by_themselves_with_how_they_are_going(mine):
    song, history = load_song(mine.write("a.flac", title="Old friend")), History(mine.home.history)
    state = SongState(Loop(0, 4), True, speed=0.8, grid=BeatGrid.steady(120, 8), key=Key(9, True))
    save_state(mine.home.songs, song.id, state)
    for right, speed in ((5, 0.8), (9, 0.5), (8, 0.8)):
        verdicts = ["right"] * right + ["wrong"] * (10 - right)
        notes = [NoteRow(1, 0.4 * i, True, None, None, v) for i, v in enumerate(verdicts)]
        history.put(song.id, mine.take(song), str(right), [PassRow(1, 0, 4, speed)], notes)
    mine.take(metronome_song())
    songs = mine.scan()
    one = songs.pop("a.flac")
    assert (one.title, one.key, one.bpm) == ("Old friend", "A minor", pytest.approx(120))
    assert (one.takes, one.practised) == (3, date.today())
    assert (one.standing.score, one.standing.score_before) == (80, 50)
    assert one.standing.scored == "bars 1–2 at 80%"
    assert one.standing.setup == "80% speed · loop bars 1–2"
    assert [(one.title, one.problem) for one in songs.values()] == [("Metronome", "")]


def test_a_later_start_reads_only_the_latest_takes_and_those_that_were_interrupted(
    mine, monkeypatch
):
    song = load_song(mine.write("a.flac"))
    interrupted, *_, latest = mine.take(song, finished=False), *(mine.take(song) for _ in range(3))
    mine.scan()
    read, listed_take = set(), take_index.listed_take
    monkeypatch.setattr(take_index, "RECENT_TAKES", 1)
    monkeypatch.setattr(take_index, "listed_take", lambda f: read.add(f) or listed_take(f))
    found = take_index.index_takes(mine.catalogue, mine.home.takes, lambda _: None)
    assert (found.unfinished, found.recent) == ((interrupted,), (latest,))
    assert read == {interrupted.folder, latest.folder}


def test_a_song_in_view_gets_its_key_without_being_opened(mine):
    path, jobs = score_file(mine.music / "Etude.mid"), JobRunner(pytest.fail)
    assert mine.scan(mine.music)["Etude.mid"].unanalysed
    in_view = SongsInView(mine.home.songs, jobs, changed=lambda: None)
    in_view.show([path])
    in_view.analyse(mine.catalogue, read_listing(mine.catalogue))
    while jobs.pending():
        time.sleep(0.01)
        jobs.tick()
    song = mine.scan()["Etude.mid"]
    assert (song.key.rstrip("?"), song.unanalysed, song.song_id) == ("B minor", False, None)


def test_search_ignores_capitals_and_accents_and_the_unknown_sort_last(mine):
    mine.write("1.flac", title="Élan", artist="Zoë")
    mine.write("2.flac", title="apple")
    mine.write("3.flac", title="Fig", artist="Abe")
    songs = mine.scan(mine.music).values()

    def titles(found):
        return " ".join(song.title for song in found)

    assert titles(matching(songs, "ZOE elan")) == "Élan"
    assert titles(in_order(songs, "title", descending=False)) == "apple Élan Fig"
    assert titles(in_order(songs, "artist", descending=False)) == "Fig Élan apple"
    assert titles(in_order(songs, "artist", descending=True)) == "Élan Fig apple"
