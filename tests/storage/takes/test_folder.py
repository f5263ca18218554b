import json
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from tests.storage.documents import ANY_JSON, documents
from tutor_app.practice.takes.export import export_take
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.storage.formats.take import FORMAT
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.take import Passage

SECONDS = st.floats(0, 10_000)


@given(name=st.text(), times=st.lists(SECONDS, max_size=4), sample=st.integers(0, 2**40))
def test_a_take_reads_back_as_it_was_saved(take, name, times, sample):
    (take.folder / "take.json").unlink(missing_ok=True)
    take = replace(take, name=name, song_title=name, stalls_s=tuple(times))
    take = replace(take, passages=(Passage(sample, sum(times)),))
    save_take(take)
    assert load_take(take.folder) == take


@given(document=documents(FORMAT) | ANY_JSON)
def test_a_take_opens_and_exports_whatever_its_details_say(take, document):
    (take.folder / "take.json").write_text(json.dumps(document))
    found = load_take(take.folder)
    assert (found.folder, found.rate, found.samples) == (take.folder, 8000, 8000)
    assert export_take(found, take.folder / "out.wav", ExportOptions(Content.RAW)) == ()
