import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from earlight.dsp.steps import Stepper
from earlight.stream import Block


@given(
    runs=st.lists(st.tuples(st.sampled_from([0, 0, 1, 70]), st.integers(0, 200)), max_size=12),
    per_step=st.sampled_from([31.25, 62.5, 64.0]),
)
def test_steps_are_exactly_the_whole_cells_of_the_grid(runs, per_step):
    stepper, steps, received, index = Stepper([0], per_step), [], set(), 0
    for gap, count in runs:
        indices = np.arange(index + gap, index + gap + count)
        steps += stepper.cut(Block(index + gap, 1.0 * indices[None], 250.0, gap))
        received |= set(indices)
        index += gap + count
    edges = np.floor(np.arange(200) * per_step + 0.5).astype(int)
    cells = [list(range(*edges[n : n + 2])) for n in range(199)]
    assert [step.samples[0].tolist() for step in steps] == [c for c in cells if received >= set(c)]
    for before, step in zip([0, *(s.end_index for s in steps)], steps, strict=False):
        assert step.after_gap == (step.samples[0, 0] != before)
