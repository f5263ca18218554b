"""Sound as it happens: devices, playback, recording and live cleaning."""
