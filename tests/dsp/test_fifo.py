import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tutor_app.dsp.fifo import Fifo


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 70)), max_size=60), st.integers(0, 40))
def test_a_fifo_gives_back_every_sample_in_order(steps, silence):
    fifo, expected, pushed = Fifo(2, silence=silence), [0] * silence, 1
    for push, count in steps:
        if push:
            fresh = np.arange(pushed, pushed := pushed + count)
            fifo.push(np.stack([fresh, -fresh]))
            expected += fresh.tolist()
        else:
            out = fifo.pop(count)
            assert out[0].tolist() == (-out[1]).tolist() == (expected + [0] * count)[:count]
            del expected[:count]
        assert len(fifo) == len(expected)
