"""The waveform, under a line that says what the transport is doing."""

from tutor_app.practice.snapshot import Hear, Mode, Snapshot
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions, key_name
from tutor_app.ui.text import clock
from tutor_app.ui.views.waveform import WaveformView
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton
from tutor_app.ui.widgets.labels import ElidedLabel


class Timeline(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__(role="card")
        self._actions = actions
        self.take_start_s = 0.0
        """Where in the song the take being recorded began, or the next one will."""
        self.state = ElidedLabel(role="heading")
        self.hint = ElidedLabel(role="muted")
        self.waveform = WaveformView()
        self._replay_buttons = Frame(
            row(
                ActionButton(actions["replay_backing"], "small", icon_size=18),
                ActionButton(actions["leave_replay"], "small", icon_size=18),
            )
        )
        top = Frame(row(self.state, 4, self.hint, STRETCH, self._replay_buttons))
        top.setFixedHeight(30)
        layout = column(top, self.waveform, gap=4, grow=self.waveform)
        layout.setContentsMargins(12, 6, 12, 6)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._replay_buttons.setVisible(snapshot.replay is not None)
        self.waveform.setEnabled(self._actions["back"].isEnabled())

        recording = snapshot.mode is Mode.RECORDING
        if recording:  # with the playhead at the very end, a take starts from the top
            self.take_start_s = min(self.take_start_s, snapshot.position_s)
        elif not snapshot.replay:
            self.take_start_s = snapshot.position_s
        if snapshot.replay:
            self.waveform.show_waveform(snapshot.replay.waveform, snapshot.replay.take.stalls_s)
            colour = theme.ACCENT if snapshot.hear is Hear.RAW else theme.CLEANED
        else:
            self.waveform.show_waveform(snapshot.song.waveform if snapshot.song else None)
            colour = theme.ALARM if recording else theme.INFO
        self.waveform.show_position(snapshot.position_s, colour, self.take_start_s * recording)

        state, hint, tone = self._words(snapshot)
        self.state.setText(state)
        self.hint.setText(hint)
        theme.set_tone(self.state, tone)

    def _words(self, snapshot: Snapshot) -> tuple[str, str, str]:
        """Return the state, what to do next, and the state's tone."""
        record = key_name(self._actions["record"])
        if snapshot.mode is Mode.RECORDING:
            # Counted by the playhead, so that it ticks together with the transport's clock.
            length = clock(snapshot.position_s - self.take_start_s)
            return f"● Recording {length}", f"Press {record} to finish.", "error"
        if snapshot.mode is Mode.SOUND_CHECK:
            return "Sound check", "Keep quiet for a few seconds while the test plays.", "warning"
        if snapshot.replay:
            hint = f"Press {key_name(self._actions['switch_hear'])} to compare raw and cleaned."
            if snapshot.replay.take.stalls_s:
                hint = "The red marks show where playback skipped."
            return snapshot.replay.take.name, hint, snapshot.hear.value
        if not snapshot.connection:
            return "Backing", "Waiting for the mic and the speakers.", ""
        if self._actions["replay"].isEnabled():
            replay = key_name(self._actions["replay"])
            return "Backing", f"Press {replay} to hear your take, or {record} for another.", ""
        if snapshot.demo:
            return "Backing", f"Press Record or {record}, and a simulated player joins in.", ""
        return "Backing", f"Press Record or {record}, and play along.", ""
