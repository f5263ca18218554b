"""`woodshed devices`, `woodshed record` and `woodshed demo`."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tutor_app.cli import practice, terminal, window
from tutor_app.cli.terminal import BEST_METHOD, USUAL_SPACING_CM, Method, MicSpacing
from tutor_app.errors import WoodshedError

if TYPE_CHECKING:
    from tutor_app.cancel.options import Options
    from tutor_app.music.song_state import SongState
    from tutor_app.practice.songs.song import Song
    from tutor_app.realtime.devices.streams import Streams
    from tutor_app.storage.takes.take import Take

DEMO_SPEED = 20.0
"""Nobody hears a demo take being made, so the room runs as fast as the engine reads it."""

Seconds = Annotated[
    float | None,
    typer.Option(
        metavar="N",
        min=0.1,
        callback=terminal.finite,
        help="Stop after this long, not at the song's end.",
    ),
]


def devices() -> None:
    """List the sound devices."""
    from tutor_app.realtime.devices.portaudio import PortAudioCard

    found = PortAudioCard().devices()
    if not found:
        print("No sound devices were found; 'woodshed demo' works without any.")
        return
    for title, is_input in (("Inputs", True), ("Outputs", False)):
        print(f"{title}:")
        for device in found:
            channels = device.inputs if is_input else min(device.outputs, 2)
            default = device.is_default_input if is_input else device.is_default_output
            count = "" if device.inputs_are_claimed else f"{channels} ch, "
            if channels:
                details = f"{device.id.host_api}, {count}{device.rate} Hz"
                print(f"  {device.id.name}  ({details}){'  default' * default}")


def record(
    backing: Annotated[Path, typer.Argument(metavar="BACKING", help="The song to play.")],
    folder: Annotated[Path, typer.Option("-o", metavar="FOLDER", help="Where the take goes.")],
    input: Annotated[
        str | None, typer.Option(metavar="NAME", help="The mic's name, or a part of it.")
    ] = None,
    output: Annotated[
        str | None, typer.Option(metavar="NAME", help="The speakers' name, or a part of it.")
    ] = None,
    seconds: Seconds = None,
    method: Method = BEST_METHOD,
    channel: Annotated[
        list[int] | None,
        typer.Option(metavar="N", min=1, help="The input to use, from 1. Twice makes a pair."),
    ] = None,
    volume: Annotated[
        float,
        typer.Option(
            metavar="DB", min=-60, max=0, callback=terminal.finite, help="Of the backing."
        ),
    ] = 0,
    mic_spacing: MicSpacing = USUAL_SPACING_CM,
    speed: practice.Speed = 1.0,
    transpose: practice.Transpose = 0.0,
    loop: practice.LoopText = None,
    count_in: practice.CountIn = 0,
) -> None:
    """Play a song, record a take, and clean it. Ctrl-C ends the take."""
    from tutor_app.cancel.options import Options
    from tutor_app.practice.songs.song import load_song
    from tutor_app.realtime.devices.card import find_by_name
    from tutor_app.realtime.devices.portaudio import PortAudioCard
    from tutor_app.realtime.devices.streams import Streams
    from tutor_app.storage.takes.folder import check_unused
    from tutor_app.storage.takes.library import describe_take

    chosen = tuple(dict.fromkeys(number - 1 for number in channel or ()))
    if len(chosen) > 2:
        raise typer.BadParameter("Choose one input or two.", param_hint="'--channel'")
    state = practice.asked_for(speed, transpose, loop, count_in)
    check_unused(folder)
    song = load_song(backing)
    state = practice.fitted(state, song)
    for warning in song.warnings:
        terminal.warn(warning)
    card = PortAudioCard()
    found = card.devices()
    mic, speakers = find_by_name(found, input, "input"), find_by_name(found, output, "output")
    take = describe_take(folder, song, mic.rate)
    options = Options(mics=len(chosen) or None, mic_spacing_cm=mic_spacing)
    streams = Streams.open(card, mic, speakers, chosen)
    terminal.say(f"Recording from {mic.id.name}. Press Ctrl-C to finish.")
    _make_take(streams, song, take, seconds, volume, state, method, options)


def demo(
    folder: Annotated[
        Path | None,
        typer.Option("-o", metavar="FOLDER", help="Make one take here, with no window."),
    ] = None,
    seconds: Seconds = None,
    method: Method = BEST_METHOD,
) -> None:
    """Try Woodshed in a simulated room, with no mic or speakers."""
    if folder is None and window.has_screen():
        window.show_window(None, demo=True)
        return
    from tutor_app.cancel.options import Options
    from tutor_app.demo.card import DemoCard
    from tutor_app.music.song_state import SongState
    from tutor_app.practice.feedback.demo_lesson import demo_advice
    from tutor_app.practice.songs.song import demo_song
    from tutor_app.realtime.devices.streams import Streams
    from tutor_app.storage.home import Home
    from tutor_app.storage.settings import Settings
    from tutor_app.storage.takes.folder import load_take
    from tutor_app.storage.takes.library import Library, describe_take

    song, card = demo_song(), DemoCard(speed=DEMO_SPEED)
    mic, speakers, _ = card.devices()
    if folder is None:
        take = Library(Home.find().takes).new_take(song, mic.rate, simulated=True)
    else:
        take = describe_take(folder, song, mic.rate, simulated=True)
    terminal.say("Recording in the demo room. It is simulated, and the cleaning is real.")
    streams = Streams.open(card, mic, speakers, ())
    _make_take(streams, song, take, seconds, Settings().volume_db, SongState(), method, Options())
    for sentence in demo_advice(load_take(take.folder), song):
        print(sentence)


def _make_take(
    streams: "Streams",
    song: "Song",
    take: "Take",
    seconds: float | None,
    volume_db: float,
    state: "SongState",
    method: str,
    options: "Options",
) -> None:
    from tutor_app.practice.single_take import record_take
    from tutor_app.practice.takes.finishing import finish_take

    enough = threading.Event()
    with (
        terminal.handling_signals(lambda *_: enough.set()),
        terminal.progress_bar("Recording") as progress,
    ):

        def carry_on(share: float) -> bool:
            progress(share)
            return not enough.is_set()

        take, trouble = record_take(
            streams,
            song,
            take,
            seconds=seconds,
            volume_db=volume_db,
            state=state,
            warn=terminal.warn,
            carry_on=carry_on,
        )
    if not take.samples:
        raise trouble or WoodshedError("Stopped before anything was recorded.")
    try:
        with terminal.progress_bar("Cleaning") as progress:
            take = finish_take(take.folder, method=method, options=options, progress=progress)
    except (KeyboardInterrupt, WoodshedError) as error:
        print(f"The take is in {take.folder}, not yet cleaned.")
        raise (trouble or error) from None
    for warning in take.warnings:
        terminal.warn(warning)
    if take.stalls_s:
        terminal.warn(f"Playback skipped at {', '.join(f'{s:.1f}' for s in take.stalls_s)} s.")
    removal = terminal.removal(take.removed_db)
    print(f"The take is in {take.folder} ({take.duration_s:.1f} s).{removal}")
    if trouble:
        raise trouble
