"""Target parts, through a session."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import write
from tests.practice.staging import GRID, score_file, stage_take
from tests.scores.writing import keys, midi_file
from tutor_app.demo import tune as demo_tune
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.practice.feedback.reports import report_on
from tutor_app.practice.feedback.take_notes import cached_notes
from tutor_app.practice.feedback.target_parts import part_from_file, place_part
from tutor_app.practice.songs.song import metronome_song


def verdicts(report):
    summary = report.feedback.summary
    return summary.right, summary.wrong, summary.missed, summary.extra


def test_a_score_is_placed_nudged_and_remembered_without_its_file(open_up, tmp_path):
    take = stage_take(tmp_path, section="Bridge", speeds=(0.7, 0.8))
    pupil = open_up()
    pupil.session.open_target(score := score_file(tmp_path / "part.mid"))
    assert verdicts(pupil.report(take)) == (52, 0, 0, 0)
    view = pupil.look_at().target
    assert (view.tracks, view.track) == (("Bass", "Guitar"), 1)
    assert view.start_s == pytest.approx(0, abs=0.01)
    pupil.session.move_target(0.05, 1)
    pupil.settled()
    score.unlink()

    pupil = open_up()
    assert verdicts(pupil.report(take))[0] < 10
    assert pupil.look_at().target.start_s == pytest.approx(0.05, abs=0.01)
    pupil.session.correct_beats(lambda grid: BeatGrid(tuple(t + 0.02 for t in grid.times_s)))
    assert pupil.look_at().target.start_s == pytest.approx(0.07, abs=0.01)
    pupil.session.choose_target_track(0)
    assert pupil.look_at().target.track == 0
    pupil.session.remove_target()
    assert verdicts(pupil.report(take)) == (0, 0, 0, 0)
    assert open_up().look_at().target is None


def test_a_slow_take_or_a_teachers_recording_can_be_the_target(open_up, tmp_path):
    slow = stage_take(tmp_path, section="Bridge", speeds=(0.7,))
    whole = stage_take(tmp_path, flat_cents=100)
    pupil = open_up()
    pupil.session.target_take(pupil.report(slow))
    assert verdicts(pupil.report(whole))[:3] == (23, 3, 0)
    teacher = demo_tune.solo(16_000)[: round(demo_tune.bar_start_s(9) * 16_000)]
    pupil.session.open_target(write(tmp_path / "teacher.wav", teacher, 16_000))
    assert verdicts(pupil.report(whole))[1:3] == (6, 0)


def test_a_bad_file_gets_a_clear_message_and_the_target_stays(open_up, tmp_path):
    take, pupil = stage_take(tmp_path), open_up()
    pupil.session.target_take(pupil.report(take))
    for name, content, words in (
        ("empty.mxl", b"", "empty.mxl is empty"),
        ("cut.mid", b"MThd\0\0", "cut.mid is a MIDI file that is damaged"),
        ("gone.xml", None, "gone.xml could not be read, because it is not there"),
    ):
        if content is not None:
            (tmp_path / name).write_bytes(content)
        pupil.session.open_target(tmp_path / name)
        assert pupil.told(words).tutor.target.source == "Take 1"
    pupil.settled()
    next(tmp_path.glob("songs/*.target.json")).write_text("{")
    pupil = open_up()
    pupil.told("target part could not be read")
    assert pupil.report(take).target == ""


def test_with_the_metronome_alone_a_score_follows_each_takes_own_tempo(tmp_path):
    take = replace(stage_take(tmp_path), metronome=GRID)
    now = BeatGrid.steady(60, 0)
    chosen = part_from_file(score_file(tmp_path / "part.mid"), lambda _: None)
    target = place_part(chosen, metronome_song(), now, None).target().transposed(-2)
    assert verdicts(report_on(take, cached_notes(take), JudgingReference(now, None, target))) == (
        94,
        0,
        0,
        0,
    )


def test_an_unrelated_score_blames_nobody_until_the_player_vouches_for_it(open_up, tmp_path):
    numbers = np.random.default_rng(0).integers(60, 72, 64).tolist()
    other = midi_file(keys(*((beat, beat + 1, number) for beat, number in enumerate(numbers))))
    (tmp_path / "other.mid").write_bytes(other)
    take, pupil = stage_take(tmp_path), open_up()
    pupil.session.open_target(tmp_path / "other.mid")
    pupil.told("other.mid does not seem to fit")
    assert verdicts(pupil.report(take)) == (0, 0, 0, 0)
    pupil.session.seek(GRID.bar_start_s(2) + 0.1)
    pupil.session.pin_target_bar(1)
    assert verdicts(pupil.report(take))[1] > 10
    assert pupil.look_at().target.start_s == pytest.approx(GRID.bar_start_s(2), abs=0.11)
    assert all("fit" not in banner.key for banner in pupil.settled().banners)


def test_a_lick_too_short_to_place_by_the_harmony_is_found_in_a_take(open_up, tmp_path):
    written = [(GRID.position(a), GRID.position(b), n) for a, b, n in demo_tune.written_part()]
    lick = [(a - 32, b - 32, number) for a, b, number in written if 31.9 < a < 39.9]
    (tmp_path / "lick.mid").write_bytes(midi_file(keys(*((max(a, 0), b, n) for a, b, n in lick))))
    take, pupil = stage_take(tmp_path), open_up()
    pupil.session.open_target(tmp_path / "lick.mid")
    pupil.told("lick.mid does not seem to fit")
    pupil.look_at(take)
    assert verdicts(pupil.report(take))[:3] == (len(lick), 0, 0)
