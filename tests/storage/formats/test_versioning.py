import pytest

from tutor_app.storage.formats.versioning import Format


def test_a_file_gets_the_migrations_from_its_own_version_on():
    format = Format(None, 3, {2: "second", 1: "first"})
    steps = [format.migrations_from(version) for version in (1, 2, 3, 4)]
    assert steps == [["first", "second"], ["second"], [], []]


@pytest.mark.parametrize(("version", "starts"), [(2, []), (3, [2]), (1, [1])])
def test_a_version_and_its_migrations_cannot_be_changed_apart(version, starts):
    with pytest.raises(ValueError, match="migration"):
        Format(None, version, dict.fromkeys(starts))
