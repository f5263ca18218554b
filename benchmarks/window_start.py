"""Time the opening of Woodshed's window against a bare pyqtgraph window.

    python benchmarks/window_start.py [--runs N]

Each is timed from the start of a new process until its window has been painted. It exits 1 if
Woodshed takes more than twice as long.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time

GOAL_RATIO = 2.0

ANNOUNCE_WHEN_PAINTED = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

app = QApplication([])

def look():
    for widget in app.topLevelWidgets():
        if widget.isVisible() and widget.windowHandle().isExposed():
            timer.stop()
            widget.repaint()
            print("painted", flush=True)
            app.exit()

timer = QTimer(interval=1, timeout=look)
timer.start()
"""
PROGRAMS = {
    "bare pyqtgraph": "import pyqtgraph; plot = pyqtgraph.plot(); app.exec()",
    "woodshed": "from tutor_app.cli import main; main()",
}


def seconds_to_open(program: str, environment: dict[str, str]) -> float:
    command = [sys.executable, "-c", ANNOUNCE_WHEN_PAINTED + program]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdout is not None
        for line in process.stdout:
            if line.strip() == "painted":
                return time.perf_counter() - started
    sys.exit(f"No window opened for: {program}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=7)
    runs = parser.parse_args().runs
    times: dict[str, list[float]] = {name: [] for name in PROGRAMS}
    with tempfile.TemporaryDirectory() as home:
        environment = {**os.environ, "WOODSHED_HOME": home}
        if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(environment):
            environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        # The two take turns, so that both meet the same load. The first round fills the caches.
        for _ in range(1 + runs):
            for name, program in PROGRAMS.items():
                times[name].append(seconds_to_open(program, environment))
    medians = {name: statistics.median(each[1:]) for name, each in times.items()}
    for name, median in medians.items():
        print(f"{name:15} {median:.2f} s (median of {runs})")
    ratio = medians["woodshed"] / medians["bare pyqtgraph"]
    print(f"{'ratio':15} {ratio:.2f} (goal: at most {GOAL_RATIO:g})")
    return int(ratio > GOAL_RATIO)


if __name__ == "__main__":
    sys.exit(main())
