"""The table of actions as Qt actions, which follow the session and whose keys can be changed."""

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.storage.takes.take import Take
from tutor_app.ui import theme
from tutor_app.ui.action_table import SPECS, Spec
from tutor_app.ui.memory import Memory
from tutor_app.ui.text import caption, tooltip


class Actions(dict[str, QAction]):
    """By name."""

    def __init__(self, window: QWidget, memory: Memory) -> None:
        super().__init__((spec.name, _make_action(spec, window)) for spec in SPECS)
        self["record"].setIcon(theme.icon("record-circle", theme.ALARM))
        self._memory = memory
        self._conditions: set[str] | None = None
        self._mode = Mode.STOPPED
        self._chosen: dict[str, str] = {}
        lines = (line.partition(" ") for line in memory.get("keys").splitlines())
        self._bind({name: key for name, _, key in lines})

    def rebind(self, name: str, key: QKeySequence) -> QAction | None:
        """Give an action a key. One that had no other key gets the old one, and is returned."""
        chosen = {name: key.toString()}
        owners = (each for each in self if each != name and self[each].shortcuts() == [key])
        if other := next(owners, None):
            chosen[other] = self[name].shortcut().toString()
        self.use_keys(self._chosen | chosen)
        return self[other] if other else None

    def use_keys(self, chosen: dict[str, str]) -> None:
        """Use and remember these keys, and the usual ones for every other action."""
        self._bind(chosen)
        self._memory.put(keys="\n".join(f"{name} {key}" for name, key in self._chosen.items()))

    def _bind(self, chosen: dict[str, str]) -> None:
        self._chosen = {}
        for name, text in chosen.items():
            key = QKeySequence(text).toString()
            if name in self and key and key not in self._chosen.values():
                self._chosen[name] = key
        taken = [QKeySequence(key) for key in self._chosen.values()]
        for spec in SPECS:
            action, own = self[spec.name], self._chosen.get(spec.name)
            usual = [key for key in map(QKeySequence, spec.keys.split()) if key not in taken]
            action.setShortcuts([QKeySequence(own)] if own else usual)
            action.setToolTip(tooltip(f"{spec.tip} ({key_name(action)})"))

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
        self["trainer"].setChecked(snapshot.training is not None)
        self["clean_passes"].setChecked(snapshot.state.trainer.by_credit)
        self["loop"].setChecked(snapshot.heard_state.looping)
        for name in ("snap", "click", "count_in"):
            self[name].setChecked(getattr(snapshot.state, name))
        self["star_take"].setChecked(bool(selected and selected.starred))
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


def with_key(text: str, action: QAction) -> str:
    """Return a button's words, such as "Start (PgUp)". An action may have lost its key."""
    return caption(f"{text} ({key})" if (key := key_name(action)) else text)


def _conditions(snapshot: Snapshot, selected: Take | None) -> set[str]:
    loaded = snapshot.song or snapshot.replay
    report = snapshot.tutor.reports.get(selected.folder) if selected else None
    facts = {
        # Nothing that opens a dialog or disturbs the sound is offered in the middle of a take.
        "free": snapshot.mode in (Mode.STOPPED, Mode.PLAYING),
        "connected": snapshot.connection,
        "song": snapshot.song,
        "written": bool(snapshot.tutor.target and snapshot.tutor.target.written),
        "loaded": loaded,
        "live": not snapshot.replay and snapshot.mode is not Mode.SOUND_CHECK,
        "practising": snapshot.song
        and not snapshot.replay
        and snapshot.mode is not Mode.SOUND_CHECK,
        "backing": snapshot.song and not snapshot.song.is_metronome,
        "charted": snapshot.chart,
        "markers": snapshot.heard_state.markers,
        "steerable": loaded and snapshot.mode is not Mode.SOUND_CHECK,
        "passes": selected and selected.passages and selected.passages[-1].pass_number > 1,
        "stoppable": loaded or snapshot.mode is not Mode.STOPPED,
        "replaying": snapshot.replay,
        "selected": selected,
        "finished": selected and selected.finished,
        "judged": report,
        "advised": report and report.feedback.advice,
        "writable": selected and not selected.read_only,
        "undoable": snapshot.can_undo_delete,
        "banner": snapshot.banners,
    }
    return {name for name, holds in facts.items() if holds}


def _make_action(spec: Spec, window: QWidget) -> QAction:
    action = QAction(spec.text, window)
    action.setCheckable(spec.checkable)
    action.setAutoRepeat(spec.repeats)
    action.setIconVisibleInMenu(False)
    if spec.icon:
        action.setIcon(theme.icon(spec.icon))
    window.addAction(action)
    return action
