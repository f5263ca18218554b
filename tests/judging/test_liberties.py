from tests.judging.playing import judged
from tests.scores.writing import note, score
from tutor_app.music.notes import Note
from tutor_app.music.parts import TargetPart
from tutor_app.scores.reading import read_score

TRILL = "<notations><ornaments><trill-mark/></ornaments></notations>"
SLASH = "<notehead>slash</notehead>"


def test_a_trill_a_grace_note_and_slashes_are_played_with_no_blame_but_other_notes_are_extra():
    bars = (
        "".join(note(name, 1) for name in "CDEG"),
        note("A", 2, TRILL) + note("D5", 0, "<grace/>") + note("C5", 2),
        note("F", 1) + note("B", 1, SLASH) * 2 + note("A", 1),
        "".join(note(name, 1) for name in "GBDG"),
    )
    target = TargetPart.of("", read_score(score(*bars).encode(), "")).target().nudged(8)
    played = [(n.start_s - 8, n.number) for n in target.notes if n.number != 72]
    played += [(2 + 0.11 * i, 69 + 2 * (i % 2)) for i in range(1, 8)]
    played += [(3, 74), (3.09, 72), (4.5, 65), (5, 69)]

    def summary(*more):
        notes = [Note(8 + t, 8.08 + t, number) for t, number in sorted([*played, *more])]
        return judged(notes, target=target).summary

    assert (summary().extra, summary().on_time_share, summary().score) == (0, 1, 100)
    assert summary((6.25, 64)).extra == 1
