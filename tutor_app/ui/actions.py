"""Everything that the user can ask for, with its words, key and icon, in one table.

Menus, buttons, tooltips and the list of keys are all made from it. An action's name is also the
name of the method of `Commands` that carries it out.
"""

from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from tutor_app.practice.snapshot import Hear, Mode, Snapshot
from tutor_app.practice.take import Take
from tutor_app.ui import theme
from tutor_app.ui.text import tooltip


@dataclass(frozen=True)
class Spec:
    name: str
    text: str
    keys: str
    """Alternatives are separated by spaces. The first is the one that is shown."""
    tip: str
    icon: str = ""
    needs: str = ""
    """The conditions of `_conditions` that must all hold, separated by spaces."""
    checkable: bool = False
    repeats: bool = False
    """Whether holding the key down repeats it."""


# fmt: off
MENUS: dict[str, tuple[Spec | None, ...]] = {
    "&File": (
        Spec("open_song", "Open a song…", "Ctrl+O", "Choose a backing track to play along with",
             "folder-open", "free"),
        Spec("import_recording", "Import a recording…", "Ctrl+I",
             "Clean a recording of this song that was made elsewhere, such as on a phone",
             "import", "free song"),
        Spec("export_take", "Export…", "Ctrl+E", "Save the selected take as an audio file",
             "export-variant", "free finished"),
        Spec("show_folder", "Show the takes folder", "Ctrl+Shift+O",
             "Open the folder in which takes are kept", "", "free"),
        None,
        Spec("quit", "Quit", "Ctrl+Q", "Close Woodshed. A take in progress is kept"),
    ),
    "&Play": (
        Spec("play_pause", "Play", "Space", "Play or pause. Pausing finishes a take", "play",
             "connected loaded"),
        Spec("record", "Record", "R", "Start a take from the playhead, or finish it",
             "record-circle", "connected song", checkable=True),
        Spec("stop", "Stop", "S", "Stop and go back to the start", "stop", "stoppable"),
        None,
        Spec("to_start", "Go to the start", "Home", "Jump to the start", "", "free loaded"),
        Spec("back", "Back 5 seconds", "Left", "Jump back", "", "free loaded", repeats=True),
        Spec("forward", "Forward 5 seconds", "Right", "Jump ahead", "", "free loaded",
             repeats=True),
        None,
        Spec("louder", "Backing louder", "+ =", "Turn the backing up", repeats=True),
        Spec("quieter", "Backing quieter", "-", "Turn the backing down", repeats=True),
    ),
    "&Sound": (
        Spec("switch_hear", "Switch raw and cleaned", "A", "Compare raw and cleaned"),
        Spec("hear_raw", "Raw", "1", "Hear what the mic heard, backing and all. A switches",
             checkable=True),
        Spec("hear_cleaned", "Cleaned", "2", "Hear yourself without the backing. A switches",
             checkable=True),
        Spec("monitor", "Hear myself live", "H",
             "Hear your mic while you play, best in headphones", "headphones", "connected",
             checkable=True),
        None,
        Spec("sound_check", "Sound check", "K",
             "Play a short test sound that sets the volume and teaches Woodshed your room",
             "ear-hearing", "free connected"),
        Spec("demo", "Demo room", "Ctrl+D",
             "Try Woodshed with a simulated room and player, with no mic or speakers", "", "free",
             checkable=True),
        Spec("settings", "Settings…", "Ctrl+,",
             "Choose the mic, speakers and headphones, and how the backing is removed", "cog",
             "free"),
    ),
    "&Take": (
        Spec("replay", "Replay", "P", "Listen to the selected take", "play",
             "free connected finished"),
        Spec("replay_backing", "Mix in the backing", "B", "Hear the take over the backing",
             "music", "replaying", checkable=True),
        Spec("leave_replay", "Back to the song", "Backspace", "Stop listening to this take",
             "arrow-left", "replaying"),
        None,
        Spec("rename_take", "Rename", "F2", "Rename the selected take", "pencil", "free writable"),
        Spec("clean_again", "Clean again", "Ctrl+R",
             "Clean the selected take anew from its raw recording", "", "free writable"),
        Spec("delete_take", "Delete", "Del", "Delete the selected take. This can be undone",
             "delete", "free writable"),
        Spec("undo_delete", "Undo delete", "Ctrl+Z", "Bring back the take that was deleted last",
             "", "undoable"),
    ),
    "&View": (
        Spec("show_takes", "Takes", "Ctrl+1", "Show the list of takes", checkable=True),
        Spec("show_details", "Bands and direction", "Ctrl+2",
             "Show what is kept in each band, and your direction", checkable=True),
        Spec("full_screen", "Full screen", "F11", "Fill the screen", checkable=True),
        None,
        Spec("dismiss", "Dismiss the message", "Esc", "Hide the top message", "", "banner"),
    ),
    "&Help": (
        Spec("keys", "Keys", "F1", "List every key", "", "free"),
        Spec("open_log", "Open the log", "Ctrl+L", "Show the file that errors are written to"),
        Spec("about", "About Woodshed", "Shift+F1", "Show the version", "", "free"),
    ),
}
"""None is a dividing line."""
# fmt: on

SPECS = tuple(spec for specs in MENUS.values() for spec in specs if spec)


class Actions(dict[str, QAction]):
    """The table as Qt actions, by name."""

    def __init__(self, window: QWidget) -> None:
        super().__init__((spec.name, _make_action(spec, window)) for spec in SPECS)
        self["record"].setIcon(theme.icon("record-circle", theme.ALARM))
        self._conditions: set[str] | None = None
        self._mode = Mode.STOPPED

    def show_snapshot(self, snapshot: Snapshot, selected: Take | None) -> None:
        conditions = _conditions(snapshot, selected)
        if conditions != self._conditions:
            self._conditions = conditions
            for spec in SPECS:
                self[spec.name].setEnabled(conditions.issuperset(spec.needs.split()))
        if snapshot.mode is not self._mode:
            self._mode = snapshot.mode
            self._show_mode(snapshot.mode)
        self["record"].setChecked(snapshot.mode is Mode.RECORDING)
        self["hear_raw"].setChecked(snapshot.hear is Hear.RAW)
        self["hear_cleaned"].setChecked(snapshot.hear is Hear.CLEANED)
        self["monitor"].setChecked(snapshot.monitoring)
        self["demo"].setChecked(snapshot.demo)
        self["replay_backing"].setChecked(bool(snapshot.replay and snapshot.replay.with_backing))

    def _show_mode(self, mode: Mode) -> None:
        stopped, recording = mode is Mode.STOPPED, mode is Mode.RECORDING
        self["play_pause"].setText("Play" if stopped else "Pause")
        self["play_pause"].setIcon(theme.icon("play" if stopped else "pause"))
        self["record"].setText("Finish" if recording else "Record")
        self["record"].setIcon(
            theme.icon("record-circle", theme.TEXT if recording else theme.ALARM)
        )


def key_name(action: QAction) -> str:
    """Return an action's key as this system writes it."""
    return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)


def _conditions(snapshot: Snapshot, selected: Take | None) -> set[str]:
    loaded = snapshot.song or snapshot.replay
    facts = {
        # Nothing that opens a dialog or disturbs the sound is offered in the middle of a take.
        "free": snapshot.mode in (Mode.STOPPED, Mode.PLAYING),
        "connected": snapshot.connection,
        "song": snapshot.song,
        "loaded": loaded,
        "stoppable": loaded or snapshot.mode is not Mode.STOPPED,
        "replaying": snapshot.replay,
        "finished": selected and selected.finished,
        "writable": selected and not selected.read_only,
        "undoable": snapshot.can_undo_delete,
        "banner": snapshot.banners,
    }
    return {name for name, holds in facts.items() if holds}


def _make_action(spec: Spec, window: QWidget) -> QAction:
    action = QAction(spec.text, window)
    action.setShortcuts([QKeySequence(key) for key in spec.keys.split()])
    action.setToolTip(tooltip(f"{spec.tip} ({key_name(action)})"))
    action.setCheckable(spec.checkable)
    action.setAutoRepeat(spec.repeats)
    action.setIconVisibleInMenu(False)
    if spec.icon:
        action.setIcon(theme.icon(spec.icon))
    window.addAction(action)
    return action
