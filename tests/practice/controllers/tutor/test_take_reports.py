"""Feedback and progress, as takes and the song's beats change."""

import shutil
import sqlite3
from contextlib import closing
from datetime import date

import pytest

from tests.helpers import write
from tests.practice.staging import GRID, SECTIONS, stage_take
from tests.synth import mix, tone
from tutor_app.models import fetching
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.models.locations import FOLDER_VARIABLE, find
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.note_names import Naming
from tutor_app.storage import history
from tutor_app.storage.takes.files import CLEANED, RAW


def advice(report):
    return [one.text for one in report.feedback.advice]


def names(record):
    return list(dict.fromkeys(attempt.name for attempt in record.takes))


def test_feedback_follows_the_beats_and_the_note_names(open_up, tmp_path):
    take = stage_take(tmp_path, flat_cents=24, rush_ms=40)
    pupil = open_up()
    assert advice(pupil.report(take)) == [
        "You rush by 40 ms in bars 9 to 12.",
        "Your D5 was 24 cents flat in 12 of 12 notes.",
    ]
    before_ms = pupil.progress_of("Verse").takes[0].summary.late_ms
    pupil.session.correct_beats(lambda grid: BeatGrid(tuple(t + 0.015 for t in GRID.times_s)))
    pupil.session.configure(naming=Naming(instrument_key="B♭"))
    assert advice(pupil.report(take)) == [
        "You rush by 55 ms in bars 9 to 12.",
        "Your E5 was 24 cents flat in 12 of 12 notes.",
    ]
    after_ms = pupil.progress_of("Verse").takes[0].summary.late_ms
    assert (before_ms, after_ms) == pytest.approx((0, -15), abs=1)


def test_each_section_has_its_figures_and_its_fastest_clean_speed(open_up, tmp_path):
    rushed = stage_take(tmp_path, rush_ms=55)
    stage_take(tmp_path, section="Bridge", speeds=(0.7, 0.8))
    pupil = open_up()
    speeds = {one.excerpt.name: one.clean_speed for one in pupil.look_at().progress}
    assert speeds == {"Whole song": None, "Verse": 1, "Bridge": 0.8, "Ending": 1}
    bridge, whole = pupil.progress_of("Bridge"), pupil.progress_of("Whole song")
    assert (bridge.speeds, whole.speeds) == ([0.8, 0.7, 1], [1])
    timing_ms = [ms for speed in (1, 0.8) for _, ms in bridge.errors(speed, "timing_ms")]
    assert timing_ms == pytest.approx([55, 0], abs=1)
    assert [(one.name, score) for one, score in whole.scores(1)] == [
        ("Take 1", pupil.report(rushed).feedback.summary.score)
    ]
    pupil.session.set_loop(SECTIONS["Bridge"][0], GRID.bar_start_s(11))
    assert names(pupil.progress_of("The loop")) == ["Take 1", "Take 2"]


def test_deleting_undeleting_renaming_and_cleaning_again_keep_the_history_right(open_up, tmp_path):
    first, second = stage_take(tmp_path, section="Bridge"), stage_take(tmp_path, section="Bridge")
    pupil = open_up()
    assert names(pupil.progress_of("Bridge")) == ["Take 1", "Take 2"]
    pupil.session.delete_take(first)
    assert names(pupil.progress_of("Bridge")) == ["Take 2"]
    pupil.session.undo_delete()
    pupil.session.rename_take(second, "'); DROP TABLE takes; --")
    assert names(pupil.progress_of("Bridge")) == ["Take 1", "'); DROP TABLE takes; --"]
    pupil.session.clean_again(second, "sbw")
    assert "not judged" in pupil.look_at(second).failures[second.folder]
    assert names(pupil.progress_of("Bridge")) == ["Take 1"]
    pupil.session.clean_again(first, "offline")  # its sound is one long A, unlike its staged notes
    assert [note.number for note in pupil.report(first).feedback.notes] == [69]
    assert [one.summary.notes for one in open_up().progress_of("Bridge").takes] == [1]


def test_practice_time_goes_to_the_section_that_was_played(open_up):
    pupil = open_up()
    pupil.session.set_loop(20, 24)
    pupil.session.play()
    pupil.wait(lambda now: now.position_s > 20.7)
    pupil.session.pause()
    pupil = open_up()
    ((day, seconds),) = pupil.progress_of("The loop").practice_s
    assert abs((day - date.today()).days) <= 1 and seconds > 0.4
    pupil.session.set_loop(5, 9)
    assert pupil.progress_of("The loop").practice_s == ()


@pytest.mark.parametrize("fault", ["newer", "damaged"])
def test_a_history_that_cannot_be_used_is_left_alone_and_feedback_goes_on(open_up, tmp_path, fault):
    take, path = stage_take(tmp_path, flat_cents=30), tmp_path / "progress.sqlite"
    if fault == "newer":
        with closing(sqlite3.connect(path)) as db:
            db.execute(f"PRAGMA user_version = {history.FORMAT.version + 1}")
    else:
        path.write_bytes(b"not a database" * 100)
    before, pupil = path.read_bytes(), open_up()
    assert len(advice(pupil.report(take))) == 1
    pupil.told(fault)
    assert path.read_bytes() == before


def test_chords_bring_an_offer_of_the_model_and_are_heard_once_it_is_fetched(
    chord_model, open_up, tmp_path, monkeypatch
):
    model = find(BASIC_PITCH)
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.setattr(fetching, "fetch", lambda *_: shutil.copy(model, tmp_path))
    take = stage_take(tmp_path, section="Ending", speeds=(1.5,))
    chord = [(0.2, tone(key, 1.5, rate=take.rate)) for key in (60, 64, 67)]
    for name in (RAW, CLEANED):
        write(take.folder / name, mix(chord, take.duration_s, rate=take.rate), take.rate)
    pupil = open_up()
    assert all(judged.note.doubt for judged in pupil.report(take).feedback.notes)
    banners = pupil.told("Chords were not judged").banners
    assert [one.remedy.value for one in banners if one.remedy] == ["Download it (0.8 MB)"]
    pupil.session.fetch_model()
    pupil.told("can now hear chords")
    assert sorted(judged.number for judged in pupil.report(take).feedback.notes) == [60, 64, 67]
    assert not any(banner.remedy for banner in pupil.settled().banners)
