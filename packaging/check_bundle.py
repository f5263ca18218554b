"""Use the Linux app as a newcomer would, from an empty home folder and with no Python on its path.

    python3 packaging/check_bundle.py [APP_FOLDER]

It needs Xvfb, xdotool and PulseAudio, and only the standard library. The sound devices are
simulated. What it made is kept if it fails.
"""

import json
import os
import runpy
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PATIENCE_S = 180
LEAST_REMOVED_DB = 15
SLOW_SPEED, SLOWER_KEYS = 0.75, ["z"] * 5


def require(fact: object, claim: str) -> None:
    print(f"{'ok' if fact else 'FAILED'}: {claim}", flush=True)
    if not fact:
        sys.exit(1)


@contextmanager
def running(command: list[Any], **options: Any) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def take_in(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "take.json").read_bytes())


def is_slow(take: dict[str, Any]) -> bool:
    return any(abs(passage["speed"] - SLOW_SPEED) < 0.01 for passage in take["passages"])


class Newcomer:
    def __init__(self, app: Path, home: Path, devices: dict[str, str]) -> None:
        self.app, self.home = app, home
        self.environment = {"HOME": str(home), "PATH": str(home), "LANG": "C.UTF-8", **devices}

    def run(self, *arguments: object) -> str:
        command = [str(word) for word in (self.app / "woodshed", *arguments)]
        return subprocess.check_output(
            command, env=self.environment, cwd=self.home, text=True, timeout=PATIENCE_S
        )

    def errors(self) -> str:
        return "".join(log.read_text() for log in self.home.glob(".local/**/woodshed.log"))

    def wait_for(self, find: Callable[[], Any], claim: str) -> Any:
        began = time.monotonic()
        while not (found := find()) and not self.errors() and time.monotonic() < began + PATIENCE_S:
            time.sleep(0.2)
        print(self.errors(), end="")
        require(found, f"{claim} ({time.monotonic() - began:.0f} s)")
        return found

    def kernels(self) -> dict[Path, float]:
        return {path: path.stat().st_mtime for path in self.home.glob(".cache/Woodshed/**/*.nbc")}

    def slow_takes(self) -> list[Path]:
        """Those of the demo's own lesson have other names."""
        folders = (path.parent for path in self.home.glob("Music/Woodshed/*/*/take.json"))
        return [f for f in folders if take_in(f)["name"].startswith("Take") and is_slow(take_in(f))]

    def judged_notes(self, folder: Path) -> int:
        history = self.home / ".local/share/Woodshed/progress.sqlite"
        query = "SELECT count(*) FROM notes JOIN takes ON take = id WHERE name = ?"
        with closing(sqlite3.connect(history)) as database:
            return database.execute(query, [take_in(folder)["name"]]).fetchone()[0]


def check_window(user: Newcomer, display: str) -> Path:
    def xdotool(*words: str) -> list[str]:
        options = {"env": {**os.environ, "DISPLAY": display}, "capture_output": True, "text": True}
        return subprocess.run(["xdotool", *words], **options).stdout.split()

    environment = {**user.environment, "DISPLAY": display}
    with running([user.app / "woodshed", "demo"], env=environment, cwd=user.home) as app:
        with_a_song = "search", "--onlyvisible", "--name", ". Woodshed$"
        window = user.wait_for(
            lambda: xdotool(*with_a_song), "the window opens with the demo tune"
        )[0]
        xdotool("windowfocus", "--sync", window)
        time.sleep(3)  # for the demo room's devices to open
        xdotool("key", "--delay", "400", *SLOWER_KEYS, "r")
        (folder,) = user.wait_for(user.slow_takes, f"Record starts a take at speed {SLOW_SPEED}")
        compiled_by_then = len(user.kernels())
        time.sleep(16)
        xdotool("key", "r")
        user.wait_for(lambda: take_in(folder)["finished"], "the take is cleaned")
        take = take_in(folder)
        require(compiled_by_then < len(user.kernels()), "Record did not wait for compilation")
        require(take["method"] == "offline", "the room model cleaned it")
        removed_db = take["removed_db"] or 0
        require(removed_db > LEAST_REMOVED_DB, f"{removed_db:.0f} dB of backing was removed")
        user.wait_for((folder / "notes.json").exists, "its notes are read")
        user.wait_for(lambda: user.judged_notes(folder) > 5, "they are judged")
        xdotool("key", "F6", "sleep", "1", "key", "F8", "sleep", "1", "key", "F9", "sleep", "1")
        xdotool("key", "F7", "sleep", "2")
        app.terminate()
        require(app.wait(PATIENCE_S) == 0, "the window shows each tab, and quits")
    return folder


def check_commands(user: Newcomer, take: Path) -> None:
    kernels = user.kernels()
    raw, played = take / "raw.wav", take / "played.wav"
    require(user.run("--version").startswith("Woodshed "), "it knows its version")
    batch = json.loads(user.run("clean", raw, raw, played, "-o", "out", "--format=mp3", "--json"))
    removed_db = [result["removed_db"] for result in batch["results"]]
    require(min(removed_db) > LEAST_REMOVED_DB, "clean takes several recordings")
    require(user.kernels() == kernels, "the compiled room model is used again")
    solo = batch["results"][0]["output"]
    said = user.run("notes", solo, "-o", "notes.mid", "--backing", take / "backing.wav")
    require("Wrote no" not in said, "notes reads an MP3")
    devices = "--input", "mic", "--output", "speakers"
    user.run("record", played, "-o", "card", "--speed", SLOW_SPEED, "--seconds", 8, *devices)
    recorded = take_in(user.home / "card")
    require(is_slow(recorded) and recorded["delay_track"], "record works through PortAudio")


def check_papers(user: Newcomer) -> None:
    notices = (user.app / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    require(all(word in notices for word in ("x264", "onnxruntime", "portaudio")), "it has notices")
    require(not any(user.app.rglob("libasound.so*")), "it uses the system's ALSA")
    subprocess.run([user.app / "add-to-menu"], env={"HOME": str(user.home)}, check=True)
    entry = (user.home / ".local/share/applications/woodshed.desktop").read_text(encoding="utf-8")
    named = f'Exec="{user.app}/woodshed"' in entry and (user.app / "woodshed.png").exists()
    require(named, "it has a desktop entry and an icon")


def main(app: Path) -> None:
    if missing := [n for n in ("Xvfb", "xdotool", "pulseaudio") if not shutil.which(n)]:
        sys.exit(f"Please install {', '.join(missing)}.")
    if not (app / "woodshed").is_file():
        sys.exit(f"There is no app in {app}: run packaging/bundle.py first.")
    home = Path(tempfile.mkdtemp(prefix="woodshed-newcomer-"))
    print(f"The home folder is {home}.")
    xvfb = [
        "Xvfb",
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-noreset",
        "-screen",
        "0",
        "1280x720x24",
    ]
    with (
        runpy.run_path(str(ROOT / "tests/virtual_card.py"))["VirtualCard"]() as card,
        running(xvfb, stdout=subprocess.PIPE, text=True) as screen,
    ):
        names = "ALSA_CONFIG_PATH", "PULSE_SERVER", "PULSE_CLIENTCONFIG"
        user = Newcomer(app, home, {name: card.environment[name] for name in names})
        check_papers(user)
        check_commands(user, check_window(user, f":{screen.stdout.readline().strip()}"))
    require(not user.errors(), "no error was logged")
    require(not any(home.rglob("*onnxruntime*")), "onnxruntime kept no device id or events")
    shutil.rmtree(home)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "dist/woodshed-app")
