from tests.scores.writing import BACK, keys, midi_file, note, score
from tutor_app.analysis.analysers import HARMONY
from tutor_app.practice.songs.song import load_song
from tutor_app.practice.songs.song_analysis import analyse_song
from tutor_app.practice.songs.song_summary import summarise_song


def test_a_scores_chords_come_from_its_notes_and_a_lost_bank_only_warns(tmp_path):
    chords = (36, 60, 64, 67), (45, 57, 60, 64), (43, 59, 62, 67)
    notes = [(4 * bar, 4 * bar + 4, key) for bar, chord in enumerate(chords) for key in chord]
    (path := tmp_path / "no suffix").write_bytes(midi_file(keys(*notes)))
    song = load_song(path, sound_bank=tmp_path / "gone.sf2")
    assert "built-in tones" in song.warnings[0] and song.audio[:, :4800].any()
    found = [span.chord.harte(None) for span in analyse_song(HARMONY, song).chords]
    assert found == ["C:maj", "A:min", "G:maj"]


def test_a_lead_sheets_chords_are_its_symbols_through_a_repeat(tmp_path):
    def bar(root, kind):
        symbol = f"<harmony><root><root-step>{root}</root-step></root><kind>{kind}</kind></harmony>"
        return symbol + note("A")

    bars = bar("F", "major"), bar("D", "minor-seventh") + BACK, bar("C", "dominant-13th")
    (path := tmp_path / "sheet.xml").write_text(score(*bars))
    summary = summarise_song(path)
    found = summary.as_json()
    assert [chord for _, _, chord in found["chords"]] == [*["F:maj", "D:min7"] * 2, "C:9"]
    assert (found["key"], set(found["chord_confidence"]), len(found["beats"])) == ("F:maj", {1}, 20)
    assert summary.as_text().count("|") == 7


def test_a_bare_line_has_a_key_but_no_chords_are_made_up(tmp_path):
    (path := tmp_path / "line.xml").write_text(score(*map(note, "CEGFDBC")))
    harmony = analyse_song(HARMONY, load_song(path))
    assert (harmony.main_key.key.name, harmony.chords) == ("C major", ())
