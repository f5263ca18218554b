"""Everything that the user can ask for, with its words, key and icon, in one table.

Menus, buttons, tooltips and the list of keys are all made from it. An action's name is also the
name of the method of `Commands` that carries it out.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Spec:
    name: str
    text: str
    keys: str
    """Alternatives are separated by spaces. The first is the one that is shown."""
    tip: str
    icon: str = ""
    needs: str = ""
    """The conditions of `actions._conditions` that must all hold, separated by spaces."""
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
             "import", "free backing"),
        Spec("export_take", "Export…", "Ctrl+E", "Save the selected take as an audio file",
             "export-variant", "free finished"),
        Spec("show_folder", "Show the takes folder", "Ctrl+Shift+O",
             "Open the folder in which takes are kept", "", "free"),
        None,
        Spec("quit", "Quit", "Ctrl+Q", "Close Woodshed. A take in progress is kept"),
    ),
    "&Play": (
        Spec("play_pause", "Play", "Space PgUp", "Play or pause. Pausing finishes a take",
             "play", "connected loaded"),
        Spec("record", "Record", "R", "Start a take from the playhead, or finish it",
             "record-circle", "connected song", checkable=True),
        Spec("restart_take", "Restart the take", "N PgDown",
             "Record again from where the last take began. One in progress goes to the bin",
             "restart", "connected song"),
        Spec("stop", "Stop", "S", "Stop and go back to the start of the loop or the song", "stop",
             "stoppable"),
        None,
        Spec("to_start", "Go to the start", "Home", "Jump to the start of the loop or the song",
             "", "free loaded"),
        Spec("back", "Back 5 seconds", "Left", "Jump back", "", "free loaded", repeats=True),
        Spec("forward", "Forward 5 seconds", "Right", "Jump ahead", "", "free loaded",
             repeats=True),
        None,
        Spec("louder", "Backing louder", "+ =", "Turn the backing up", repeats=True),
        Spec("quieter", "Backing quieter", "-", "Turn the backing down", repeats=True),
    ),
    "&Loop": (
        Spec("loop", "Loop", "L", "Repeat a passage. Drag on the waveform to choose it", "repeat",
             "practising", checkable=True),
        Spec("loop_start", "Start the loop here", "I [", "Begin a new loop at the playhead", "",
             "practising"),
        Spec("loop_end", "End the loop here", "O ]", "End the loop at the playhead, and go round",
             "", "practising"),
        Spec("snap", "Snap to beats", "G", "Move new loops and markers to the nearest beat", "",
             "practising", checkable=True),
        None,
        Spec("add_marker", "Add a marker", "W", "Start a section at the playhead", "",
             "practising"),
        Spec("previous_marker", "Previous marker", ",", "Jump back a section", "",
             "free practising markers"),
        Spec("next_marker", "Next marker", ".", "Jump on a section", "", "free practising markers"),
        Spec("loop_section", "Loop this section", "Shift+L",
             "Loop from the marker before the playhead to the one after", "", "practising"),
        Spec("rename_marker", "Name this section…", "Shift+W",
             "Rename the marker before the playhead", "", "free practising markers"),
        Spec("delete_marker", "Delete this marker", "Ctrl+Del",
             "Remove the marker before the playhead", "", "practising markers"),
        None,
        Spec("practice_options", "Practice options…", "Ctrl+P",
             "Set the loop, pause, count-in, fine tuning, trainer and beats", "tune",
             "free practising"),
    ),
    "Spee&d": (
        Spec("slower", "Slower", "Z", "Slow down, at the same pitch", "minus", "practising",
             repeats=True),
        Spec("faster", "Faster", "X", "Speed up, at the same pitch", "plus", "practising",
             repeats=True),
        Spec("trainer", "Speed trainer", "E",
             "Loop from a slow start, and speed up by itself. Practice options has its steps",
             "trending-up", "practising", checkable=True),
        Spec("trainer_options", "Trainer's steps…", "Shift+E",
             "Set the trainer's start, step, passes and target", "", "free practising"),
        None,
        Spec("key_down", "Key down", "Shift+Z", "Lower the song by a semitone",
             "music-accidental-flat", "practising backing"),
        Spec("key_up", "Key up", "Shift+X", "Raise the song by a semitone",
             "music-accidental-sharp", "practising backing"),
        Spec("flatter", "5 cents flatter", "Alt+Z", "Tune the song down a little", "",
             "practising backing", repeats=True),
        Spec("sharper", "5 cents sharper", "Alt+X", "Tune the song up a little", "",
             "practising backing", repeats=True),
        None,
        Spec("as_recorded", "As recorded", "0", "Go back to the song's own speed and key", "",
             "practising"),
    ),
    "&Beat": (
        Spec("click", "Click", "M", "Play a metronome on the beats", "metronome", "live",
             checkable=True),
        Spec("count_in", "Count-in", "C", "Click for a bar before the song starts", "",
             "practising", checkable=True),
        Spec("metronome", "Metronome alone", "Alt+M", "Practise to the click, with no song", "",
             "free"),
        None,
        Spec("tap", "Tap the beat", "T",
             "Set the beat by tapping four or more, from the first of a bar", "", "practising"),
        Spec("downbeat", "A bar starts here", "D", "Make the nearest beat the first of a bar", "",
             "practising backing"),
        Spec("halve", "Half as many beats", "Shift+H", "Keep every other beat", "", "practising"),
        Spec("double", "Twice as many beats", "Shift+D", "Add a beat between each two", "",
             "practising"),
        Spec("metre", "Next metre", "Shift+M", "Count from 2 to 7 beats in a bar", "",
             "practising"),
        Spec("find_beats", "Find the beats again", "Shift+B", "Undo every correction of the beats",
             "", "practising backing"),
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
        Spec("previous_pass", "Previous pass", "Shift+Left",
             "Hear the pass before, from the same place", "", "free connected finished passes"),
        Spec("next_pass", "Next pass", "Shift+Right", "Hear the next pass, from the same place", "",
             "free connected finished passes"),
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
        Spec("zoom_in", "Zoom in", "Ctrl+= Ctrl++", "Magnify the waveform", "magnify-plus-outline",
             "loaded"),
        Spec("zoom_out", "Zoom out", "Ctrl+-", "Show more of the waveform", "magnify-minus-outline",
             "loaded"),
        Spec("zoom_fit", "Zoom to loop or all", "Ctrl+0", "Show the loop, or the whole", "",
             "loaded"),
        None,
        Spec("show_takes", "Takes", "Ctrl+1", "Show the list of takes", checkable=True),
        Spec("show_details", "Bands and direction", "Ctrl+2",
             "Show what is kept in each band, and your direction", checkable=True),
        Spec("full_screen", "Full screen", "F11", "Fill the screen", checkable=True),
        None,
        Spec("dismiss", "Dismiss the message", "Esc", "Hide the top message", "", "banner"),
    ),
    "&Help": (
        Spec("keys", "Keys", "F1", "List every key, and change them to suit a pedal", "", "free"),
        Spec("open_log", "Open the log", "Ctrl+L", "Show the file that errors are written to"),
        Spec("about", "About Woodshed", "Shift+F1", "Show the version", "", "free"),
    ),
}
"""None is a dividing line."""
# fmt: on

SPECS = tuple(spec for specs in MENUS.values() for spec in specs if spec)
