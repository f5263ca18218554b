"""The waveform and its chords, between what the transport is doing and the practice tools."""

from tutor_app.music.song_state import Marker
from tutor_app.music.speed_trainer import Training
from tutor_app.practice.plan.items import Stage
from tutor_app.practice.plan.wording import in_one_line
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions, key_name
from tutor_app.ui.panels.passes import pass_name
from tutor_app.ui.panels.practice import PracticeBar
from tutor_app.ui.text import clock
from tutor_app.ui.views.chord_display import ChordDisplay
from tutor_app.ui.views.chord_lane import ChordLane
from tutor_app.ui.views.overlay import Overlay
from tutor_app.ui.views.waveform import WaveformView
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton
from tutor_app.ui.widgets.labels import ElidedLabel, Label

METRONOME_VIEW_S = 16.0
_RAW_FOR_NOW = "Raw for now. It improves when the cleaning is done."
_NOT_CLEANED = "Raw, because this take has not been cleaned."


class Timeline(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__(role="card")
        self._actions = actions
        self._section: Marker | None = None
        self.trainer = Label(role="badge")
        self.trainer.setProperty("tone", "trainer")
        self.practice = PracticeBar(actions)
        self.state = ElidedLabel(role="heading")
        self.hint = ElidedLabel(role="muted")
        self.waveform = WaveformView()
        self.chords, self.lane = ChordDisplay(), ChordLane()
        self.waveform.view_changed.connect(self.lane.look_at)
        self._shows_chords = False
        self._replay_buttons = Frame(
            row(
                ActionButton(actions["replay_backing"], "small", icon_size=18),
                ActionButton(actions["leave_replay"], "small", icon_size=18),
            )
        )
        zoom = [ActionButton(actions[name], "quiet", text="") for name in ("zoom_out", "zoom_in")]
        top = Frame(
            row(self.state, 4, self.hint, STRETCH, self.trainer, self._replay_buttons, *zoom)
        )
        top.setFixedHeight(30)
        song = column(self.lane, self.waveform, gap=0, grow=self.waveform)
        middle = row(self.chords, song, gap=0, grow=song)
        layout = column(top, middle, self.practice, gap=4, grow=middle)
        layout.setContentsMargins(12, 6, 12, 6)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._replay_buttons.setVisible(snapshot.replay is not None)
        self.waveform.setEnabled(self._actions["back"].isEnabled())
        self.lane.setEnabled(self.waveform.isEnabled())
        wanted = self._actions["show_chords"].isChecked() and not snapshot.replay
        self._shows_chords = bool(wanted and snapshot.song and not snapshot.song.is_metronome)
        self.chords.setVisible(self._shows_chords)
        self.lane.setVisible(self._shows_chords)

        self.practice.show_snapshot(snapshot)
        training = None if snapshot.replay else snapshot.training
        self.trainer.setVisible(training is not None)
        self.trainer.setText(_progress(training) if training else "")

        overlay, song, lit_from_s = _overlay(snapshot), snapshot.song, 0.0
        if replay := snapshot.replay:
            self.waveform.show_waveform(replay.waveform, overlay, replay.take.stalls_s)
            raw = snapshot.hear is Hear.RAW or not replay.take.finished
            colour = theme.ACCENT if raw else theme.CLEANED
        else:
            span_s = METRONOME_VIEW_S if song and song.is_metronome else None
            self.waveform.show_waveform(song.waveform if song else None, overlay, span_s=span_s)
            colour = theme.ALARM if snapshot.mode is Mode.RECORDING else theme.INFO
        if overlay.looping and overlay.loop_s:
            lit_from_s = overlay.loop_s[0]
        elif snapshot.mode is Mode.RECORDING:
            lit_from_s = snapshot.take_start_s
        self.waveform.show_colour(colour, lit_from_s)

        self._section = snapshot.state.marker_at(snapshot.position_s)
        state, hint, tone = self._words(snapshot)
        self.state.setText(state)
        self.hint.setText(hint)
        theme.set_tone(self.state, tone)

    def show_frame(self, snapshot: Snapshot) -> None:
        """A loop that is being marked and the section's name follow the playhead too."""
        marking = snapshot.loop_from_s is not None
        if marking or snapshot.state.marker_at(snapshot.position_s) != self._section:
            self.show_snapshot(snapshot)
        self.waveform.show_position(snapshot.position_s)
        if self._shows_chords:
            loop = snapshot.state.active_loop
            loop_s = (loop.start_s, loop.stop_s) if loop else None
            self.chords.show_chart(snapshot.chart, snapshot.position_s, loop_s)
            self.lane.show_chart(snapshot.chart, snapshot.position_s)

    def _words(self, snapshot: Snapshot) -> tuple[str, str, str]:
        """Return the state, what to do next, and the state's tone."""
        record = key_name(self._actions["record"])
        marking = snapshot.loop_from_s is not None
        end_it = f"Press {key_name(self._actions['loop_end'])} where the loop should end."
        verdict, plan = snapshot.tutor.verdict, snapshot.plan
        if plan.under_way and plan.stage is not Stage.PAUSED:
            recording = snapshot.mode is Mode.RECORDING
            state = f"● Recording {clock(snapshot.recorded_s)}" if recording else "Today's practice"
            return state, in_one_line(plan), "error" * recording
        if snapshot.mode is Mode.RECORDING:
            again = key_name(self._actions["restart_take"])
            hint = verdict or f"Press {record} to finish, or {again} to restart."
            hint = end_it if marking else "Get ready…" if snapshot.resting else hint
            return f"● Recording {clock(snapshot.recorded_s)}", hint, "error"
        if snapshot.mode is Mode.SOUND_CHECK:
            return "Sound check", "Keep quiet for a few seconds while the test plays.", "warning"
        if snapshot.replay:
            hint = f"Press {key_name(self._actions['switch_hear'])} to compare raw and cleaned."
            if snapshot.replay.take.stalls_s:
                hint += " Red marks are skips."
            name = snapshot.replay.take.name
            if chosen := snapshot.replay.chosen:
                name = f"{name} · {pass_name(chosen)}"
            if not snapshot.replay.take.finished:
                hint = _RAW_FOR_NOW if _being_cleaned(snapshot) else _NOT_CLEANED
                return name, end_it if marking else hint, Hear.RAW.value
            return name, end_it if marking else hint, snapshot.hear.value
        section = self._section
        alone = snapshot.song and snapshot.song.is_metronome
        name = section.name if section else "Click" if alone else "Backing"
        if not snapshot.connection:
            return name, "Waiting for the mic and the speakers.", ""
        if marking or snapshot.resting:
            return name, end_it if marking else "Get ready…", ""
        if verdict:
            return name, verdict, ""
        if self._actions["replay"].isEnabled():
            replay = key_name(self._actions["replay"])
            return name, f"Press {replay} to hear your take, or {record} for another.", ""
        if snapshot.demo:
            return name, f"Press Record or {record}, and a simulated player joins in.", ""
        return name, f"Press Record or {record}, and play along. Drag below to loop.", ""


def _being_cleaned(snapshot: Snapshot) -> bool:
    busy = {job.subject for job in snapshot.jobs}
    return any(take.folder in busy and not take.finished for take in snapshot.takes)


def _overlay(snapshot: Snapshot) -> Overlay:
    state, editable = snapshot.heard_state, not snapshot.replay
    loop_s = (state.loop.start_s, state.loop.stop_s) if state.loop else None
    if (from_s := snapshot.loop_from_s) is not None:
        loop_s = from_s, max(from_s, snapshot.position_s)
    return Overlay(state.grid, state.markers, loop_s, state.looping or from_s is not None, editable)


def _progress(training: Training) -> str:
    trainer = training.trainer
    if training.arrived:
        return f"TRAINER  {training.speed:.0%}: target reached"
    passes = f"pass {min(training.counted + 1, trainer.passes)} of {trainer.passes}"
    if trainer.by_credit:
        passes = f"{min(training.counted, trainer.passes)} of {trainer.passes} clean"
    return f"TRAINER  {training.speed:.0%} → {trainer.target:.0%}, {passes}"
