from pathlib import PureWindowsPath

from hypothesis import given
from hypothesis import strategies as st
from pathvalidate import is_valid_filename

from tutor_app.storage.file_names import plain_title, safe_name


@given(st.text(max_size=300) | st.sampled_from(["..", "CON", "nul.txt", "=1+1", "a. ", "C:\\x"]))
def test_any_text_makes_a_name_that_is_safe_everywhere(text):
    name = safe_name(text, "Take")
    assert is_valid_filename(name, platform="universal")
    assert PureWindowsPath(name).parts == (name,) and name[0] not in ".=-"


def test_a_title_is_one_line_of_valid_text():
    assert plain_title(" caf\udce9\n  blues ") == "caf? blues"
