"""Playing in a band's place, from a score or from stems."""

import pytest

from tests import synth
from tests.audio.synthesis.banks import sound_font
from tests.helpers import read
from tests.practice.songs.bands import LEAD, lead_db, sound, write_score, write_stems
from tutor_app.demo.room import Scene
from tutor_app.practice.feedback.views import ViewRequest

SCENE = Scene(synth.RATE, reverb_s=0.05)


def muted(now):
    return [fader.name for fader in now.state.mix if fader.muted]


@pytest.mark.parametrize("write", [write_score, write_stems])
def test_a_take_is_judged_against_the_muted_track_though_the_mix_changes(start, tmp_path, write):
    played = [(a, b, key + (index == 3)) for index, (a, b, key) in enumerate(LEAD)]
    musician = start(SCENE, song=False, solo=sound(played), speed=20)
    musician.open(write(tmp_path))
    musician.session.play_track("Lead")
    musician.session.adjust(count_in=False)
    assert muted(musician.wait(lambda now: now.tutor.target)) == ["Lead"]
    musician.record_until(1.8)
    musician.session.set_fader("Bass", level_db=-6)
    take = musician.take(4)
    musician.session.want(ViewRequest(reports=(take.folder,)))
    feedback = musician.wait(lambda now: now.tutor.reports).tutor.reports[take.folder].feedback
    assert [note.outcome for note in feedback.expected] == [
        *["right"] * 3,
        "wrong",
        "right",
        "right",
    ]
    assert len(take.passages) == 1
    assert (
        lead_db(read(take.folder / "played.wav")[0], take.rate)
        < lead_db(sound(LEAD), take.rate) - 20
    )


def test_a_score_starts_with_its_tune_muted_and_remembers_the_players_choices(start, tmp_path):
    musician = start(SCENE, song=False)
    musician.open(write_score(tmp_path))
    now = musician.now(lambda now: now.tutor.target and now.state.grid)
    assert (muted(now), now.tutor.own_track, now.song.sound_bank) == (["Lead"], "Lead", None)
    assert now.state.grid.bar_start_s(2) == 2 and now.tutor.target.start_s == 0.5
    musician.session.choose_target_track(0)
    musician.now(lambda now: now.tutor.target and now.tutor.target.track == 0)
    (bank := tmp_path / "bank.sf2").write_bytes(b"RIFF")
    musician.session.choose_sound_bank(bank)
    assert musician.told("not a sound bank") and musician.now().settings.sound_bank is None
    bank.write_bytes(sound_font())
    musician.session.choose_sound_bank(bank)  # which opens the song again
    now = musician.now(lambda now: now.song.sound_bank == bank and now.tutor.target)
    assert (muted(now), now.tutor.own_track) == (["Bass"], "Bass")


def test_an_imported_recording_has_the_band_as_it_is_mixed(start, tmp_path):
    musician = start(SCENE, song=False)
    musician.open(folder := write_stems(tmp_path))
    musician.session.set_fader("Lead", muted=True)
    musician.session.import_recording(folder / "Lead.wav")
    played = read(musician.now(lambda now: now.takes).takes[0].folder / "played.wav")
    assert abs(played - read(folder / "Bass.wav")).max() < 1e-6
