"""Every value in `home/`, by the name that it had in release 0.1.0. The values never change."""

from datetime import UTC, datetime
from pathlib import Path


def rows(names, *values):
    return [dict(zip(names.split(), row, strict=True)) for row in values]


def numbers(text):
    return [float(word) for word in text.split()]


SONG_ID = "b486058df5456a7b"

GRID = {
    "times_s": numbers("""
    0.0009057009001920799 0.5778287778232689 1.1547518547463458 1.7316749316694227
    2.3085980085924995 2.885521085515576 3.4624441624386533 4.039367239361731 4.6162903162848075
    5.193213393207884 5.770136470130961 6.347059547054038 6.923982623977115
"""),
    "beats_per_bar": 3,
    "downbeat": 1,
}

SETTINGS = {
    "input": {"name": "Demo room mics", "host_api": "Simulation"},
    "output": {"name": "Demo room speakers", "host_api": "Simulation"},
    "monitor_output": {"name": "Demo room headphones", "host_api": "Simulation"},
    "input_channels": [0],
    "volume_db": -3.0,
    "click_db": -12.0,
    "method": "sbw",
    "options": {
        "mics": None,
        "mic_spacing_cm": 5.5,
        "delay_samples": None,
        "angle_deg": None,
        "sbw": {
            "fft_size": 2048,
            "window_shape": 3.0,
            "bands": 30,
            "wiener_exponent": 1.5,
            "subtraction_exponent": 2.0,
        },
    },
    "naming": {"a4_hz": 442.0, "instrument_key": "B♭"},
    "recent_songs": [Path("/music/song.flac")],
    "window": {"keys": "record F9\nplay_pause Ctrl+P", "export_folder": "/music/exports"},
}

SONG = {
    "loop": {"start_s": 1.1538461538461537, "stop_s": 4.038461538461538},
    "looping": True,
    "snap": False,
    "pause_s": 1.5,
    "count_in": True,
    "count_in_beats": 2,
    "count_each_pass": True,
    "click": True,
    "speed": 0.8,
    "semitones": -2,
    "cents": 15.0,
    "trainer": {"start": 0.6, "step": 0.1, "passes": 3, "target": 1.1, "by_credit": True},
    "markers": rows(
        "time_s name", (0.5778287778232689, "A"), (4.039367239361731, 'Solo <b>"à deux"')
    ),
    "beats_sought": True,
    "grid": GRID,
}

TARGET = {
    "source": "part.mid",
    "placed": {
        "name": "Lead guitar",
        "notes": rows(
            "start_s stop_s number",
            (0.0009057009001920799, 0.33504031628480746, 64),
            (0.33504031628480746, 0.5778287778232689, 67),
            (0.5778287778232689, 1.1547518547463458, 69),
            (1.1547518547463458, 1.4888864701309612, 72),
            (1.4888864701309612, 1.7316749316694227, 69),
            (1.7316749316694227, 2.065809547054038, 67),
            (2.065809547054038, 2.3085980085924995, 64),
            (2.3085980085924995, 2.885521085515576, 65),
            (2.885521085515576, 3.219655700900191, 69),
            (3.219655700900191, 3.796578777823269, 74),
            (3.796578777823269, 4.039367239361731, 72),
            (4.039367239361731, 4.373501854746346, 69),
            (4.373501854746346, 4.6162903162848075, 65),
            (4.6162903162848075, 4.950424931669423, 67),
            (4.950424931669423, 5.193213393207884, 71),
            (5.193213393207884, 5.770136470130961, 74),
            (5.770136470130961, 6.104271085515577, 77),
            (6.104271085515577, 6.347059547054038, 76),
            (6.347059547054038, 6.681194162438654, 74),
            (6.681194162438654, 6.923982623977115, 71),
        ),
    },
    "tracks": [
        {
            "name": "Lead guitar",
            "notes": rows(
                "start_s stop_s number",
                (0.0, 0.33413457083333337, 64),
                (0.33413457083333337, 0.576923, 67),
                (0.576923, 1.153846, 69),
                (1.153846, 1.4879805708333331, 72),
                (1.4879805708333331, 1.730769, 69),
                (1.730769, 2.064903570833333, 67),
                (2.064903570833333, 2.307692, 64),
                (2.307692, 2.8846149999999997, 65),
                (2.8846149999999997, 3.218749570833333, 69),
                (3.218749570833333, 3.795672570833333, 74),
                (3.795672570833333, 4.038461, 72),
                (4.038461, 4.372595570833333, 69),
                (4.372595570833333, 4.615384, 65),
                (4.615384, 4.949518570833334, 67),
                (4.949518570833334, 5.192307, 71),
                (5.192307, 5.769229999999999, 74),
                (5.769229999999999, 6.1033645708333335, 77),
                (6.1033645708333335, 6.346152999999999, 76),
                (6.346152999999999, 6.680287570833333, 74),
                (6.680287570833333, 6.923076, 71),
            ),
            "quarters_s": numbers("""
    0.0 0.576923 1.153846 1.730769 2.307692 2.8846149999999997 3.461538 4.038461 4.615384
    5.192307 5.769229999999999 6.346152999999999 6.923076 7.499999
"""),
        }
    ],
    "track": 0,
    "grid": GRID,
    "nudge_s": 0.02,
    "semitones": -12,
}

TAKE = {
    "name": "Première prise ♪",
    "created": datetime(2026, 12, 23, 17, 50, 29, tzinfo=UTC),
    "rate": 8000,
    "samples": 36864,
    "song_id": "b486058df5456a7b",
    "song_title": "song",
    "song_path": Path("/music/song.flac"),
    "finished": True,
    "method": "offline",
    "removed_db": 42.8,
    "stalls_s": [],
    "warnings": [],
    "simulated": True,
    "channels": [0],
    "passages": rows(
        "played_sample song_s speed semitones pass_number samples",
        (1600, 1.1538461538461537, 1.0, 0.0, 1, 23077),
        (24677, 1.1538461538461537, 1.0, 0.0, 2, None),
    ),
    "metronome": None,
    "delay_track": [[0.0, 992.146], [36864.0, 992.145]],
    "expected_delay_samples": 960,
}

NOTES = {
    "notes": rows(
        "onset_s offset_s midi level_db attacked steady doubt",
        (0.3799, 0.664, 72.0175, -23.8814, True, True, None),
        (0.6686, 0.9141, 68.9932, -22.522, True, True, None),
        (0.9141, 1.2447, 67.0144, -22.4418, True, True, None),
        (1.2447, 1.4957, 63.9898, -24.4362, True, True, None),
        (1.4957, 2.0658, 65.0016, -22.2591, True, True, None),
        (2.0658, 2.3928, 68.9832, -21.6278, True, True, None),
        (2.3928, 2.968, 73.7597, -24.5218, True, True, None),
        (2.9811, 3.2184, 71.9711, -22.2931, True, True, None),
        (3.2184, 3.2858, 69.0355, -22.5209, True, True, "chord"),
        (3.2858, 3.544, 72.0194, -24.7527, True, True, None),
        (3.5533, 3.7987, 68.9931, -22.3984, True, True, None),
        (3.7987, 4.1293, 67.0143, -22.3882, True, True, None),
        (4.1293, 4.376, 63.9895, -24.4113, True, True, None),
        (4.3804, 4.584, 64.9977, -22.3018, True, True, None),
    ),
    "unjudged": [],
    "pitch_cents": numbers("""
    0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 7198 7202 7202 7202 7202 7202 7201 7202 7201
    7202 7202 7203 7204 7203 7202 7200 7198 7195 6901 6900 6899 6899 6899 6899 6899 6899 6899
    6899 6899 6899 6900 6900 6900 6892 6698 6701 6702 6701 6701 6701 6702 6701 6701 6701 6701
    6701 6701 6702 6703 6703 6703 6702 6700 6699 6691 6399 6399 6399 6399 6399 6399 6399 6399
    6399 6399 6399 6399 6399 6399 6404 6500 6500 6500 6500 6500 6500 6500 6500 6500 6500 6500
    6500 6500 6501 6501 6502 6502 6501 6499 6496 6495 6494 6496 6499 6503 6507 6509 6510 6507
    6502 6497 6491 6488 6487 6491 6498 6898 6899 6898 6898 6898 6898 6898 6898 6898 6898 6898
    6898 6898 6899 6900 6900 6900 6898 6896 6893 6890 7377 7376 7376 7376 7376 7376 7376 7376
    7376 7376 7376 7376 7376 7377 7378 7378 7377 7375 7373 7371 7370 7371 7374 7378 7382 7385
    7386 7384 7379 7373 7367 7363 7363 7366 7372 7216 7197 7197 7197 7197 7197 7197 7197 7197
    7197 7197 7197 7197 7197 7198 7195 6903 6903 6904 7201 6904 6905 7202 7202 7201 7202 7201
    7202 7202 7203 7204 7203 7203 7201 7199 7197 6894 6900 6899 6899 6899 6899 6899 6899 6899
    6899 6899 6899 6900 6900 6900 6897 6698 6702 6701 6701 6701 6701 6702 6701 6701 6701 6701
    6701 6701 6702 6703 6703 6703 6702 6700 6698 6692 6398 6399 6399 6399 6399 6399 6399 6399
    6399 6399 6399 6399 6399 6399 6400 6482 6499 6500 6500 6500 6500 6500 6500 6500 6500 6500
    6500 6500 0
"""),
}

METRONOME_TAKE = {
    "name": "Take 1",
    "created": datetime(2026, 12, 23, 17, 50, 35, tzinfo=UTC),
    "rate": 8000,
    "samples": 4000,
    "song_id": "ffffffffffffffff",
    "song_title": "Metronome",
    "song_path": None,
    "finished": True,
    "method": "live",
    "removed_db": None,
    "stalls_s": [0.125, 0.25],
    "warnings": ["The mic clipped."],
    "simulated": False,
    "channels": [1, 0],
    "passages": rows(
        "played_sample song_s speed semitones pass_number samples", (80, 1.5, 0.75, -1.85, 3, 2000)
    ),
    "metronome": {"times_s": [0.0, 0.5], "beats_per_bar": 5, "downbeat": 1},
    "delay_track": [],
    "expected_delay_samples": 123,
}

METRONOME_NOTES = {
    "notes": rows(
        "onset_s offset_s midi level_db attacked steady doubt",
        (0.05, 0.3, 64.25, -31.5, False, False, "unheard"),
    ),
    "unjudged": rows("start_s stop_s doubt", (0.3, 0.5, "noise")),
    "pitch_cents": [0, 6420, 6431],
}

HISTORY = {
    "practice": rows(
        "song day song_s seconds",
        ("b486058df5456a7b", "2026-12-23", 1, 1.9861526049999725),
        ("b486058df5456a7b", "2026-12-23", 2, 1.5453737560000036),
        ("b486058df5456a7b", "2026-12-23", 3, 1.0177519360000247),
        ("b486058df5456a7b", "2026-12-23", 4, 0.06471395799997026),
    ),
    "takes": rows(
        "id song created folder name basis",
        (
            1,
            "b486058df5456a7b",
            "2026-12-23T17:50:29+00:00",
            "Take 1",
            "Première prise ♪",
            "7cfa6cedad2d6112",
        ),
    ),
    "passes": rows(
        "take pass start_s stop_s speed",
        (1, 1, 1.1538461538461537, 4.038471153846154, 1.0),
        (1, 2, 1.1538461538461537, 2.5532211538461533, 1.0),
    ),
    "notes": rows(
        "take pass song_s played cents late_ms verdict",
        (1, 1, 1.2097461538461538, 1, 1.4372020742413838, 54.99429909980791, "right"),
        (1, 1, 1.4984461538461538, 1, -0.992797925758282, 16.69429909980813, "right"),
        (1, 1, 1.7439461538461538, 1, 1.1272020742410405, 12.271222176731156, "right"),
        (1, 1, 2.0745461538461534, 1, -1.3327979257582, 15.871222176731203, "right"),
        (1, 1, 2.3255461538461537, 1, -0.15279792575881856, 16.94814525365418, "right"),
        (1, 1, 2.8956461538461538, 1, -1.9927979257587936, 10.12506833057758, "right"),
        (1, 1, 3.2226461538461537, 1, -24.34279792575893, 10.12506833057758, "right"),
        (1, 1, 3.810946153846154, 1, -3.20279792575775, 21.50199140750031, "right"),
        (1, 2, 1.1636211538461536, 1, None, None, None),
        (1, 2, 1.2310211538461537, 1, 1.6272020742420068, 76.26929909980795, "right"),
        (1, 2, 1.4985211538461538, 1, -1.002797925758614, 55.3077606382697, "right"),
        (1, 2, 1.7439211538461539, 1, 1.1172020742421296, 12.246222176731436, "right"),
        (1, 2, 2.0745211538461534, 1, -1.3627979257584855, 54.38468371519267, "right"),
        (1, 2, 2.3256211538461535, 1, -0.5427979257589755, 17.023145253654448, "right"),
        (1, 1, 1.1747518547463458, 0, None, None, "right"),
        (1, 1, 1.5088864701309612, 0, None, None, "right"),
        (1, 1, 1.7516749316694227, 0, None, None, "right"),
        (1, 1, 2.085809547054038, 0, None, None, "right"),
        (1, 1, 2.3285980085924995, 0, None, None, "right"),
        (1, 1, 2.905521085515576, 0, None, None, "right"),
        (1, 1, 3.239655700900191, 0, None, None, "right"),
        (1, 1, 3.816578777823269, 0, None, None, "right"),
        (1, 2, 1.1747518547463458, 0, None, None, "right"),
        (1, 2, 1.5088864701309612, 0, None, None, "right"),
        (1, 2, 1.7516749316694227, 0, None, None, "right"),
        (1, 2, 2.085809547054038, 0, None, None, "right"),
        (1, 2, 2.3285980085924995, 0, None, None, "right"),
    ),
}

ROOM = {
    "layout": ("int64", (50,), "99da09b63f3daecd"),
    "weights": ("float32", (1, 45, 32, 2, 16), "21433f93329872f2"),
    "covariance": ("float32", (14283, 2, 16), "9dd39cd6fdedbda3"),
    "drift_ppm": ("float64", (), "b36628ed7be3837f"),
}
"""Each array's type, shape and the start of its SHA-256."""

FILES = {
    "progress.sqlite": "3c907398f2c5f7fd",
    "rooms/bfe1d5e68c2de2f2.v1.npz": "61b38d8d14dacaca",
    "settings.json": "1994c7b74f003490",
    "songs/b486058df5456a7b.json": "5705e53c35bb239a",
    "songs/b486058df5456a7b.target.json": "363b8802176f33ca",
    "takes/Metronome - ffffffffffffffff/Take 1/backing.wav": "c3590991fdcac883",
    "takes/Metronome - ffffffffffffffff/Take 1/cleaned.wav": "c3590991fdcac883",
    "takes/Metronome - ffffffffffffffff/Take 1/notes.json": "626b55f127b8eb88",
    "takes/Metronome - ffffffffffffffff/Take 1/played.wav": "c3590991fdcac883",
    "takes/Metronome - ffffffffffffffff/Take 1/raw.wav": "eea9a62f74efbf1b",
    "takes/Metronome - ffffffffffffffff/Take 1/take.json": "690ab9e80881950c",
    "takes/song - b486058df5456a7b/Take 1/backing.wav": "332859c04d03ac0c",
    "takes/song - b486058df5456a7b/Take 1/cleaned.wav": "0fe05a2bb2758711",
    "takes/song - b486058df5456a7b/Take 1/notes.json": "33af14140650e416",
    "takes/song - b486058df5456a7b/Take 1/played.wav": "7d848af8d7868b23",
    "takes/song - b486058df5456a7b/Take 1/raw.wav": "e7b2f05af1d34114",
    "takes/song - b486058df5456a7b/Take 1/take.json": "9a675c47f9dd8e59",
}
"""The start of each file's SHA-256."""
