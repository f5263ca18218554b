"""Keeping onnxruntime, which runs the pitch model, from reporting to its maker."""

import os
import sys


def switch_off_telemetry() -> None:
    """Act on this process and on those that it starts. This does not import onnxruntime."""
    # Read when onnxruntime is imported: it then makes no device id, event store or uploader.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    # Once it is loaded, and in Windows builds that ignore the variable, only this call has effect.
    if disable := getattr(sys.modules.get("onnxruntime"), "disable_telemetry_events", None):
        disable()
