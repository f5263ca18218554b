"""What holds for every screen: names, tooltips, keys, size and plain text."""

from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QTextDocument
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QListView,
    QScrollArea,
    QSlider,
    QToolButton,
)

from tutor_app.jobs.runner import JobView
from tutor_app.music.song_state import Marker, SongState
from tutor_app.music.speed_trainer import Training
from tutor_app.practice.snapshot import Banner, Mode, Remedy, Replay, Severity
from tutor_app.storage.settings import Settings
from tutor_app.ui import theme
from tutor_app.ui.action_table import SPECS
from tutor_app.ui.actions import key_name

NASTY = "<b>R&B</b> 'é' \"曲\" ../=1 [*] <img src=x>"
DIALOG_KEYS = ("Ctrl+E", "Ctrl+,", "Ctrl+P", "F1", "F3", "Shift+F1", "Q", "Shift+Q")


def crowd(staged, text):
    """Fill every place in the window that shows the user's words."""
    take = staged.take(1, name=text, song_title=text, warnings=(text,))
    staged.stage(
        demo=True,
        song=replace(staged.session.snapshot().song, title=text),
        takes=(take,),
        replay=Replay(take, staged.waveform, with_backing=True),
        banners=tuple(Banner(str(n), Severity.ERROR, text, Remedy.OPEN_LOG) for n in range(5)),
        jobs=(JobView(1, text, 0.5),),
        settings=Settings(recent_songs=(Path(text.replace("/", "")),)),
    )


def controls(root):
    kinds = (QAbstractButton, QAbstractSpinBox, QComboBox, QSlider, QListView)
    found = [control for kind in kinds for control in root.findChildren(kind)]
    # Qt makes tool buttons for bars that overflow, and a pop-up list for each combo box.
    return [each for each in found if each.window() is root and not isinstance(each, QToolButton)]


def as_shown(tooltip):
    document = QTextDocument()
    document.setHtml(tooltip)
    return document.toPlainText()


@pytest.mark.parametrize("keys", [None, *DIALOG_KEYS])
def test_every_control_has_a_name_and_a_tooltip_and_takes_the_keyboard(staged, keys):
    if keys:
        staged.press(keys)
    found = controls(staged.dialog if keys else staged.window)
    assert found
    for control in found:
        assert control.accessibleName(), control
        assert as_shown(control.toolTip()), control.accessibleName()
        in_a_group = isinstance(control, QAbstractButton) and control.autoExclusive()
        assert in_a_group or control.focusPolicy() & Qt.FocusPolicy.TabFocus


def test_every_action_has_a_key_of_its_own_and_is_in_the_manual(staged):
    actions = staged.window.action.values()
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) and all(keys)
    manual = (Path(__file__).parents[2] / "docs/guide/keys.md").read_text(encoding="utf-8")
    for spec in SPECS:
        assert key_name(staged.window.action[spec.name])
        assert f"`{spec.keys.split()[0]}`" in manual


@pytest.mark.parametrize("keys", [None, *DIALOG_KEYS])
def test_it_fits_a_small_screen_whatever_it_is_given_to_show(staged, keys):
    crowd(staged, "A very long name " * 100)
    if keys in (None, "Ctrl+P", "Q", "Shift+Q"):
        assert staged.window.minimumSizeHint().width() <= 1280
        state = SongState(markers=(Marker(0, "A very long name " * 100),))
        staged.stage(replay=None, state=state, training=Training(state.trainer, 0.7))
    if keys:
        staged.press(keys)
    needed = (staged.dialog if keys else staged.window).minimumSizeHint()
    for area in staged.dialog.findChildren(QScrollArea) if keys else ():
        assert area.widget().minimumSizeHint().width() <= area.minimumWidth()
    assert needed.width() <= 1280
    assert needed.height() <= 660  # of 720, leaving room for a title bar and a task bar


def test_the_users_words_are_never_read_as_markup(staged):
    crowd(staged, NASTY)
    window = staged.window
    staged.press("Ctrl+E")
    labels = [label for label in window.findChildren(QLabel) if NASTY in label.text()]
    assert len(labels) >= 8
    assert all(label.textFormat() is Qt.TextFormat.PlainText for label in labels)
    assert as_shown(window.header.title.toolTip()) == NASTY
    assert NASTY in as_shown(window.takes.model.index(0).data(Qt.ItemDataRole.ToolTipRole))
    assert window.windowHandle().title().startswith(NASTY)
    (recent,) = window.menus.recent.actions()
    assert "R&&B" in recent.text()
    assert as_shown(recent.toolTip()) == NASTY.replace("/", "")


def test_no_key_opens_a_dialog_in_the_middle_of_a_take(staged):
    banner = Banner("lost", Severity.ERROR, "The mic is gone.", Remedy.CHOOSE_DEVICES)
    staged.stage(mode=Mode.RECORDING, banners=(banner,))
    assert not staged.window.banners.rows[0].remedy.isVisible()
    for spec in SPECS:
        if spec.name not in ("quit", "open_log"):
            staged.press(spec.keys.split()[0])
            assert staged.dialog is None, spec.name
    staged.session.delete_take.assert_not_called()
    staged.session.set_demo.assert_not_called()


@pytest.mark.parametrize("ink", [theme.TEXT, theme.MUTED, theme.ACCENT, theme.CLEANED, theme.ALARM])
def test_text_has_the_contrast_that_wcag_asks_for(ink):
    def luminance(colour):
        channels = QColor(colour).getRgbF()[:3]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    assert (luminance(ink) + 0.05) / (luminance(theme.RAISED) + 0.05) >= 4.5
