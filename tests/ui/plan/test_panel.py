"""The Today tab and the pedals, on staged plans."""

from pathlib import Path

from tests.ui.test_standards import NASTY, controls
from tutor_app.practice.feedback.progress import Excerpt
from tutor_app.practice.plan.items import Item, Kind, PlanSong, PlanView


def test_a_long_plan_fits_and_is_edited_and_the_pedals_are_its_own_only_in_view(staged):
    song, session = PlanSong("a", NASTY * 9, Path("a.wav")), staged.session
    items = tuple(Item(song, Kind.WEAK, Excerpt(NASTY, n, n + 9), 0.7, "Why") for n in range(20))
    staged.stage(plan=PlanView(items, current=items[0]))
    staged.press("PgUp")
    staged.press("PgDown")
    assert session.play.called and session.restart_take.called
    assert not session.start_or_pause_plan.called

    staged.press("Ctrl+Y")
    staged.stage()
    panel, needed = staged.window.tabs.today, staged.window.minimumSizeHint()
    assert needed.width() <= 1280 and needed.height() <= 660
    assert all(one.accessibleName() and one.toolTip() for one in controls(staged.window))
    staged.press("PgDown")
    assert session.skip_plan_item.called
    staged.click(panel.rows[1].earlier)
    session.move_plan_item.assert_called_once_with(items[1], -1)
    staged.click(panel.rows[0].remove)
    session.remove_plan_item.assert_called_once_with(items[0])
    panel.minutes.activated.emit(1)
    session.renew_plan.assert_called_once_with(10)
