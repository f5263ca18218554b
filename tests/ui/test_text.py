from datetime import date, datetime

import pytest

from tutor_app.ui.text import clock, when


@pytest.mark.parametrize(
    ("seconds", "text"), [(-1, "0:00"), (59.9, "0:59"), (190, "3:10"), (7384, "2:03:04")]
)
def test_times_read_like_a_players_clock(seconds, text):
    assert clock(seconds) == text


@pytest.mark.parametrize(
    ("day", "text"),
    [(20, "Today 09:05"), (19, "Yesterday 09:05"), (17, "Monday 09:05"), (3, "3 Mar 2025")],
)
def test_recent_takes_are_dated_by_the_day_of_the_week(day, text):
    assert when(datetime(2025, 3, day, 9, 5), today=date(2025, 3, 20)) == text
