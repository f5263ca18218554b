"""Progress compares like with like."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tests.judging.playing import GRID, TUNE, harmony, line
from tests.synth import heard
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.feedback.progress import Excerpt, add_report, read_progress
from tutor_app.practice.feedback.reports import report_on
from tutor_app.storage.history import History
from tutor_app.storage.takes.take import Passage, Take

RATE = 8000


def test_neither_a_wrong_take_nor_a_slow_loop_improves_the_song_s_progress(tmp_path):
    history, scores = History(tmp_path / "progress.sqlite"), []
    takes = (
        ("Late", line(late_s=0.05), 1.0, 32),
        ("Wrong key", line([number + 1 for number in TUNE]), 1.0, 32),
        ("Slow loop", line(TUNE[:16], step_s=1), 0.5, 16),
    )
    for index, (name, notes, speed, seconds) in enumerate(takes):
        created = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=index)
        take = Take(Path(name), name, created, RATE, seconds * RATE)
        take = replace(take, passages=(Passage(0, 0.0, speed),))
        report = report_on(take, heard(notes), JudgingReference(GRID, 0, harmony=harmony()))
        add_report(history, "song", report, "")
        scores.append(report.feedback.summary.score)
    song, intro = read_progress(history, "song", [Excerpt("Song", 0, 32), Excerpt("Intro", 0, 8)])
    assert (song.speeds, intro.speeds) == ([1], [0.5, 1])
    assert [score for _, score in song.scores(1)] == scores[:2] == [72, 30]
    assert [(one.name, round(ms)) for one, ms in song.errors(1, "timing_ms")] == [("Late", 50)]
    assert (song.clean_speed, intro.clean_speed) == (None, 0.5)
