import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from earlight.sources.sample_clock import SampleClock

EPOCH_S = 1.7e9


def number(clock, stamps_s, chunk=13, steps=None, arrivals_s=None):
    arrivals_s = stamps_s if arrivals_s is None else arrivals_s
    parts = []
    for start in range(0, len(stamps_s), chunk):
        part = slice(start, start + chunk)
        moved = None if steps is None else steps[part]
        parts.append(clock.feed(stamps_s[part], arrivals_s[part][-1], moved))
    return np.concatenate(parts)


def arrival_stamps(indices, rate_hz, burst, jitter_s):
    """Each burst is stamped all at once, a little after its last sample was taken."""
    bursts = indices // burst
    delays_s = np.random.default_rng(0).exponential(jitter_s, bursts.max() + 1)
    return EPOCH_S + np.maximum.accumulate((bursts + 1) * burst / rate_hz + delays_s[bursts])


@given(st.floats(245, 255), st.integers(1000, 1500), st.integers(1, 3000), st.integers(1, 300))
def test_exact_stamps_give_every_loss_exactly(rate_hz, lost_at, lost, chunk):
    true = np.r_[0:lost_at, lost_at + lost : lost_at + lost + 1000]
    clock = SampleClock(250)
    assert number(clock, 100 + true / rate_hz, chunk).tolist() == true.tolist()
    assert clock.rate_hz == pytest.approx(rate_hz, rel=1e-6)


@pytest.mark.parametrize("burst", [1, 12, 120])
def test_bursts_are_not_gaps_and_the_rate_is_measured(burst):
    true = np.arange(7200)
    clock = SampleClock(250)
    indices = number(clock, arrival_stamps(true, 252.5, burst, 0.004), chunk=burst * 3)
    assert len(indices) > len(true) - 150
    assert indices.tolist() == true[: len(indices)].tolist()
    assert clock.rate_hz == pytest.approx(252.5, rel=3e-4)


def test_long_bursts_over_a_rough_link_are_not_gaps():
    indices = number(SampleClock(250), arrival_stamps(np.arange(15_000), 252.5, 120, 0.03), 120)
    assert indices[-1] + 1 == len(indices) > 14_800


def test_a_lost_radio_packet_shows_through_jitter():
    true = np.r_[0:2400, 2412:4800]
    indices = number(SampleClock(256), arrival_stamps(true, 256, 12, 0.003), chunk=12)
    [gap] = np.flatnonzero(np.diff(indices) > 1)
    assert gap == 2399
    assert indices[2400] == pytest.approx(2412, abs=1)


def test_a_delay_that_is_made_up_is_no_loss():
    stamps_s = np.arange(2500) / 250
    stamps_s[1500:1600] = stamps_s[1600]
    assert number(SampleClock(250), stamps_s).tolist() == list(range(2500))


@pytest.mark.parametrize("lost", [1, 200, 256, 700])
def test_a_counter_makes_losses_exact_even_past_its_wrap(lost):
    true = np.r_[0:1500, 1500 + lost : 2400 + lost]
    steps = np.maximum(1, np.diff(true, prepend=-1) % 256)
    stamps_s = arrival_stamps(true, 250, 10, 0.01)
    assert number(SampleClock(250, 256), stamps_s, steps=steps).tolist() == true.tolist()


@pytest.mark.parametrize("step_s", [-5000, 3600])
def test_a_reset_clock_costs_one_short_gap(step_s):
    arrivals_s = 9000 + np.arange(3000) / 250
    stamps_s = arrivals_s + step_s * (np.arange(3000) >= 1500)
    clock = SampleClock(250)
    indices = number(clock, stamps_s, arrivals_s=arrivals_s)
    assert len(indices) == 3000
    assert np.flatnonzero(np.diff(indices) > 1).tolist() == [1499]
    assert indices[-1] < 3020
    assert clock.rate_hz == pytest.approx(250)


def test_a_device_far_slower_than_it_claims_has_no_gaps():
    clock = SampleClock(250)
    assert number(clock, np.arange(3000) / 190).tolist() == list(range(3000))
    assert clock.rate_hz == pytest.approx(190)


@given(
    st.lists(st.sampled_from([0, 0.01, 0.1, 0.1, 0.7, -0.3, -50, 1e6]), min_size=1, max_size=300)
)
def test_any_stamps_give_rising_indices_and_hold_little(jumps_s):
    stamps_s = np.cumsum(np.repeat(jumps_s, 2), dtype=float)
    clock = SampleClock(10)
    indices = number(clock, stamps_s, 5, arrivals_s=np.arange(len(stamps_s)) / 10)
    assert indices[0] == 0
    assert (np.diff(indices) > 0).all()
    assert len(stamps_s) - len(indices) <= 15
    assert 0 < clock.rate_hz < 100


def test_real_muse_stamps_give_its_rate(public_data):
    for path in sorted((public_data / "ear").glob("*.csv")):
        stamps_s = np.loadtxt(path, delimiter=",", skiprows=1, usecols=0)
        clock = SampleClock(256)
        indices = number(clock, stamps_s, 12)
        assert indices[-1] + 1 == len(indices)
        whole_file_hz = 1 / np.polyfit(np.arange(len(stamps_s)), stamps_s, 1)[0]
        assert clock.rate_hz == pytest.approx(whole_file_hz, rel=3e-4)
