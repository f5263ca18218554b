"""A private PulseAudio server that PortAudio takes for a sound card, at 48 kHz.

Whatever is played on `speakers` comes back sample for sample on `mic`. A process uses it when it
is started with `card.environment`.
"""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path


class VirtualCard:
    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="card-"))  # a socket's path must be short
        self._socket = self._folder / "socket"
        self._server = None
        address = f"unix:{self._socket}"
        devices = {"speakers": "wire", "mic": "wire.monitor"}
        (self._folder / "alsa.conf").write_text(
            "".join(
                f'pcm.{name} {{ type pulse server "{address}" device "{device}" }}\n'
                for name, device in devices.items()
            )
            + f'pcm.default {{ type pulse server "{address}" }}\n'
        )
        (self._folder / "client.conf").write_text(
            f"autospawn = no\ncookie-file = {self._folder / 'cookie'}\n"
        )
        self.environment = {
            **os.environ,
            "ALSA_CONFIG_PATH": str(self._folder / "alsa.conf"),
            "PULSE_SERVER": address,
            "PULSE_CLIENTCONFIG": str(self._folder / "client.conf"),
        }
        self.plug_in()
        return self

    def __exit__(self, *_):
        self.unplug()
        shutil.rmtree(self._folder, ignore_errors=True)

    def plug_in(self):
        own = ("HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR", "PULSE_RUNTIME_PATH")
        wire = "sink_name=wire rate=48000 format=float32le channels=2 norewinds=1"
        self._socket.unlink(missing_ok=True)
        self._server = subprocess.Popen(
            [
                *("pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no", "--disable-shm"),
                *("--exit-idle-time=-1", "--realtime=no", "--high-priority=no"),
                f"--load=module-null-sink {wire}",
                f"--load=module-native-protocol-unix auth-anonymous=1 socket={self._socket}",
            ],
            env={
                **self.environment,
                **dict.fromkeys(own, str(self._folder)),
                "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            },
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        deadline = time.monotonic() + 30
        while not self._socket.exists():
            if self._server.poll() is not None or time.monotonic() > deadline:
                self.unplug()
                raise RuntimeError("PulseAudio did not start")
            time.sleep(0.02)

    def unplug(self):
        self._server.kill()
        self._server.wait()

    def freeze(self):
        """The devices stop calling back, and hang when they are closed."""
        self._server.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._server.send_signal(signal.SIGCONT)

    def play(self, path):
        """Start playing a file into the mic, as a musician would. The caller ends the process."""
        return subprocess.Popen(["paplay", "--device=wire", path], env=self.environment)
