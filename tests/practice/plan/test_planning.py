"""What is proposed from a history, and what is said of the result."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count

import pytest

from tutor_app.judging.results import Mark
from tutor_app.judging.summary import summarise
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Marker, SongState
from tutor_app.practice.feedback.progress import Excerpt, ExcerptProgress, TakeResult
from tutor_app.practice.plan.items import Item, Kind, PlanSong
from tutor_app.practice.plan.mastery import mastery_of
from tutor_app.practice.plan.outcomes import NOT_HEARD, after_rounds
from tutor_app.practice.plan.phrases import phrases_of
from tutor_app.practice.plan.proposal import propose
from tutor_app.practice.plan.records import SongRecord

START = datetime(2025, 3, 1)
SECONDS = count()


def day(number):
    return START.date() + timedelta(number)


def played(score, speed=1.0, on=0, fault=None):
    verdicts = ["right"] * score + ["wrong"] * (100 - score)
    summary = summarise([Mark(0, 0, True, 0, 0, verdict, 0, fault) for verdict in verdicts], 10)
    return TakeResult(START + timedelta(on, next(SECONDS)), "Take", speed, True, summary, False)


def record(name, *phrases, whole=(), length_s=120):
    excerpts = (Excerpt(f"{name}{n}", 10 * n, 10 * n + 10) for n in count())
    progress = (ExcerptProgress(e, (), tuple(r)) for r, e in zip(phrases, excerpts, strict=False))
    through = ExcerptProgress(Excerpt(name, 0, length_s), (), tuple(whole))
    return SongRecord(PlanSong(name, name, None), 1.0, through, tuple(progress))


def test_phrases_are_four_bars_from_each_marker_and_no_bar_is_left_alone():
    state = SongState(grid=BeatGrid.steady(120, 30), markers=(Marker(10.1, "Solo"),))
    names = [one.name for one in phrases_of(state, 30)]
    assert names == ["Bars 1–5", "Solo, bars 6–9", "Solo, bars 10–13", "Solo, bars 14–15"]
    assert [one.name for one in phrases_of(SongState(), 20)] == ["0:00–0:10", "0:10–0:20"]


@pytest.mark.parametrize(
    ("history", "speed"),
    [
        ([(70, 1)], 0.75),
        ([(70, 1), (95, 0.75)], 0.85),
        ([(70, 1), (95, 0.75), (70, 1)], 0.85),
        ([(70, 1), (95, 0.75), (70, 0.85)], 0.8),
        ([(70, 1), (95, 0.75), (70, 0.85), (70, 0.8), (95, 0.75)], 0.8),
        ([(70, 1), (70, 0.75), (70, 0.55), (70, 0.5)], 0.5),
        ([(95, 0.8), (70, 1)], 0.9),
    ],
)
def test_the_speed_is_one_that_the_player_can_manage(history, speed):
    assert mastery_of(played(*one) for one in history).speed == speed


def test_a_passage_that_came_good_is_due_after_longer_and_longer_and_can_be_lost_again():
    history = [played(70), played(95), played(95, on=1)]
    assert mastery_of(history).due == day(2)
    history.append(played(95, on=3))
    assert mastery_of(history).due == day(7)
    lost = mastery_of([*history, played(70, on=7)])
    assert lost.weak and lost.due is None
    assert mastery_of([played(95)]).due is None


def test_a_take_in_the_wrong_key_or_beyond_full_speed_makes_no_passage_weak():
    assert not mastery_of([played(20, fault="key"), played(60, 1.2)]).weak


@pytest.mark.parametrize("minutes", [5, 10, 20, 60])
def test_the_plan_fits_the_time_and_goes_song_by_song_from_the_worst_passage(minutes):
    first = record("a", [played(80)], [played(95)], [played(60)], whole=[played(78)])
    second = record("b", [played(70), played(95)], [played(50)], whole=[played(95, 0.8)])
    items = propose([first, second], 60 * minutes, day(3))
    assert sum(item.duration_s for item in items) <= 60 * minutes
    assert items[0].excerpt.name == "a2" and "3 days ago at 100%" in items[0].why
    if minutes >= 20:
        assert [item.excerpt.name for item in items] == ["a2", "a0", "a", "b1", "b0", "b"]
        assert (items[0].rounds, items[4].kind, items[5].speed) == (3, Kind.DUE, 0.9)


def test_with_no_history_it_is_a_play_through_however_long_the_song():
    (item,) = propose([record("a", length_s=900)], 300, day(0))
    assert item.kind is Kind.THROUGH
    assert propose([], 300, day(0)) == ()


@pytest.mark.parametrize(
    ("earlier", "own", "words", "improved"),
    [
        ([(70, 1)], [(98, 0.75)], "Good at 75% speed, with a score of 98.", False),
        ([(70, 1)], [(98, 0.75), (70, 0.85)], "Good up to 75% speed. At 85%", False),
        ([(98, 0.75)], [(95, 0.85)], "Good at 85% speed", False),
        ([(70, 0.8)], [(95, 0.85)], "Now good at 85% speed. Before, 80% was too fast.", True),
        ([(70, 1)], [(92, 1)], "The score rose from 70 to 92 at 100% speed.", True),
        ([(70, 1)], [(73, 1)], "Score 73", False),
        ([(80, 1)], [(70, 1)], "The score fell from 80 to 70", False),
        ([(70, 1)], [], NOT_HEARD, False),
    ],
)
def test_only_like_is_compared_with_like(earlier, own, words, improved):
    before, results = [played(*one) for one in earlier], [played(*one) for one in own]
    item = Item(PlanSong("a", "a", None), Kind.WEAK, Excerpt("a", 0, 10), 0.75, "", rounds=3)
    item = replace(item, takes=tuple(one.created for one in results or [played(0)]))
    outcome = after_rounds(item, before + results).outcome
    assert outcome.text.startswith(words) and outcome.improved is improved
