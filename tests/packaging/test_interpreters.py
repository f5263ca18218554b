"""Each system is offered the Pythons that have wheels there, or told why there are none."""

import sys

import pytest

from tests.packaging.scripts import interpreters


def objections(system, machine, release, **facts):
    return {
        minor: interpreters.objection(
            interpreters.Interpreter("python", [3, minor], system, machine, release, **facts)
        )
        for minor in range(9, 17)
    }


@pytest.mark.parametrize(
    ("system", "machine", "release", "newest"),
    [
        ("linux", "x86_64", [2, 34], 14),
        ("linux", "x86_64", [2, 28], 13),
        ("win32", "x86_64", [], 14),
        ("darwin", "arm64", [14, 0], 14),
        ("darwin", "arm64", [13, 7], 13),
        ("darwin", "x86_64", [15, 1], 13),
        ("darwin", "arm64", [12, 0], 12),
    ],
)
def test_a_python_without_wheels_is_refused_with_the_one_to_get(system, machine, release, newest):
    said = objections(system, machine, release)
    assert [minor for minor in said if not said[minor]] == list(range(11, newest + 1))
    assert all(f"Install Python 3.{newest}" in text for text in said.values() if text)


@pytest.mark.parametrize(
    ("system", "machine", "release", "cause"),
    [
        ("linux", "aarch64", [2, 39], "python-stretch"),
        ("linux", "x86_64", [2, 17], "glibc 2.28"),
        ("linux", "x86_64", [], "musl"),
        ("win32", "arm64", [], "x64"),
        ("win32", "32-bit", [], "x64"),
        ("darwin", "arm64", [11, 7], "macOS 12"),
        ("darwin", "x86_64", [10, 15], "macOS 11"),
        ("freebsd14", "amd64", [], "no wheels"),
    ],
)
def test_a_system_without_wheels_is_told_the_cause(system, machine, release, cause):
    assert all(cause in text for text in objections(system, machine, release).values())


def test_arm_linux_will_do_once_it_can_compile():
    said = objections("linux", "aarch64", [2, 36], can_compile=True)
    assert [minor for minor in said if not said[minor]] == [11, 12, 13]


def test_a_real_python_describes_itself():
    python = interpreters.describe([sys.executable])
    assert (python.version, python.system) == (list(sys.version_info[:2]), sys.platform)
    assert python.standard and not python.missing_libraries
