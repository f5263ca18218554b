"""The events of a standard MIDI file.

mido refuses unknown chunks and odd meta events, and loses the time before one that it skips.
"""

import struct
from typing import NamedTuple

from tutor_app.scores.limits import (
    MOST_BINARY_BYTES,
    MOST_MIDI_EVENTS,
    BadScore,
    check_bytes,
    check_count,
)

META, SYSTEM_EXCLUSIVE = 0xFF, 0xF0
_END_OF_TRACK = 0x2F
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}
_DAMAGED = "is a MIDI file that is damaged or cut short"


class Message(NamedTuple):
    at: float
    """In quarter notes."""
    status: int
    data: bytes
    """Of a meta event, its type and then its content."""


def read_tracks(data: bytes) -> tuple[list[list[Message]], bool]:
    """Return the tracks, and whether they are timed in seconds, as quarters of half a second."""
    check_bytes(len(data), MOST_BINARY_BYTES)
    try:
        size, kind, count, ticks = struct.unpack_from(">IHHh", data, 4)
        quarter = -(ticks >> 8) * (ticks & 0xFF) / 2 if ticks < 0 else ticks
        tracks: list[list[Message]] = []
        at, events = 8 + size, 0
        while at + 8 <= len(data):
            name, size = struct.unpack_from(">4sI", data, at)
            if name == b"MTrk":
                begins = tracks[-1][-1].at if kind == 2 and tracks and tracks[-1] else 0.0
                messages, at = _track(data, at + 8, at + 8 + size, quarter, begins)
                tracks.append(messages)
                events += len(messages)
                check_count(events, MOST_MIDI_EVENTS, "MIDI events")
            elif name.isalnum() and at + 8 + size <= len(data):
                at += 8 + size
            elif (at := data.find(b"MTrk", at + 1)) < 0:  # padding, or a length that is wrong
                break
    except (struct.error, IndexError, ZeroDivisionError) as error:
        raise BadScore(_DAMAGED) from error
    if not tracks or len(tracks) < count - 1:  # some programs count one too many
        raise BadScore(_DAMAGED)
    return tracks, ticks < 0


def _track(
    data: bytes, at: int, stop: int, quarter: float, begins: float
) -> tuple[list[Message], int]:
    messages, tick, running = list[Message](), 0, 0
    while at < stop and len(messages) <= MOST_MIDI_EVENTS:
        delta, at = _number(data, at)
        tick += delta
        if (status := data[at]) < 0x80:
            status = running
        else:
            at += 1
        if not status:
            raise BadScore(_DAMAGED)
        if status in (META, SYSTEM_EXCLUSIVE, 0xF7):
            kind = data[at : at + (status == META)]
            size, at = _number(data, at + len(kind))
            content = kind + data[at : at + size]
        else:
            running = status if status < 0xF0 else running
            size = (
                _DATA_BYTES.get(status & 0xF0, 2) if status < 0xF0 else _DATA_BYTES.get(status, 0)
            )
            content = data[at : at + size]
            if not content.isascii():
                content = bytes(min(byte, 127) for byte in content)
        if (at := at + size) > len(data):
            raise BadScore(_DAMAGED)
        messages.append(Message(begins + tick / quarter, status, content))
        ended = status == META and content[0] == _END_OF_TRACK
        if ended and (at == len(data) or data.startswith(b"MTrk", at) or stop <= len(data)):
            return messages, at if data.startswith(b"MTrk", at) else min(stop, len(data))
    return messages, at


def _number(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for end in range(at, at + 5):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise BadScore(_DAMAGED)
