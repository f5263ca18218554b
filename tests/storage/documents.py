"""JSON files for tests: arbitrary ones, and ways to write and change one."""

import json
from typing import get_type_hints

from hypothesis import strategies as st

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


def documents(format):
    """Files with some of a format's fields, each holding anything."""
    names = st.sampled_from(list(get_type_hints(format.schema)))
    fields = st.dictionaries(names, ANY_JSON, max_size=5)
    return fields.map(lambda found: {"version": format.version, **found})


def read_json(path):
    return json.loads(path.read_bytes())


def write_json(path, **fields):
    path.write_text(json.dumps(fields))
    return path


def edit_json(path, *, without=None, **changes):
    document = read_json(path) | changes
    write_json(path, **{name: value for name, value in document.items() if name != without})
