from dataclasses import replace

import pytest

from tests.judging.playing import BAR_S, PART, TUNE, judged, line, texts
from tests.synth import heard
from tutor_app.judging.judge import judge
from tutor_app.judging.wording import as_lines
from tutor_app.music.bars import Bar


def with_slips(*indices):
    return line([number + (index in indices) for index, number in enumerate(TUNE)])


@pytest.mark.parametrize(
    ("first", "where"),
    [
        (4, "in bars 2 to 3"),
        (16, "in bars 5 to 6 (bar 5 and back to bar 1 of the score)"),
        (20, "in bars 6 to 7 (bars 1 to 2 of the score, on the repeat)"),
    ],
)
def test_advice_also_names_the_bars_as_the_score_prints_them(first, where):
    bars = (Bar(i * BAR_S, (i + 1) * BAR_S, (), i % 5, i % 5 + 1, i // 5 + 1) for i in range(16))
    target = replace(PART, bars=tuple(bars))
    feedback = judged(with_slips(first, first + 2, first + 5), target=target)
    assert texts(feedback) == [f"3 notes were wrong {where}."]


def test_wrong_notes_are_mentioned_though_they_are_far_apart():
    assert texts(judged(with_slips(1, 25, 50), target=PART)) == ["3 notes were wrong, as in bar 1."]


def test_a_score_for_tuning_alone_says_so_and_needs_a_third_of_the_notes():
    def said(every):
        notes = [replace(note, precise=i % every == 0) for i, note in enumerate(line())]
        return as_lines(judge(heard(notes)))[:2]

    assert said(1)[0] == "Score 100 · tuning only"
    assert said(4) == ["No score", "Too little could be judged to give a score."]


def test_no_beat_is_asked_for_where_the_target_gave_the_timing():
    assert judge(heard(line()), target=PART).caveats == ()
