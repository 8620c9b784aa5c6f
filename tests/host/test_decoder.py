"""The decoder on synthetic EEG: what it must do, and what must not make it command."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from earlight.errors import SettingsError
from earlight.stream import Block, Flag
from support.eeg import RATE_HZ, add_line, background, decode, decode_blocks

METHODS = ["coherent", "tmsi"]
# At the default rate, chance alone gives a command in one test of three that lasts two minutes.
RARELY = {"false_per_min": 0.01}


def gaze(seconds=20, uv=2.0, channels=2, rate_hz=RATE_HZ, seed=0):
    """Rest for 8 s, then 32 Hz."""
    return add_line(background(seconds, channels, rate_hz, seed), 32, uv, 8, rate_hz=rate_hz)


def follows_the_gaze(decoded, at_least=2):
    times_s = decoded.times_s()
    return times_s == decoded.times_s(32) and len(times_s) >= at_least and times_s[0] > 8


def test_rest_is_silent():
    decoded = decode(background(600))
    assert len(decoded.commands) <= 2  # the default accepts two in ten minutes
    assert decoded.warnings == ""


def test_a_stronger_response_commands_sooner():
    delays_s = [decode(gaze(30, uv)).times_s(32)[0] - 8 for uv in (0.9, 5)]
    assert 0 < delays_s[1] <= 1.5 < 3 < delays_s[0] < 12


@pytest.mark.parametrize("uv", [1.2, 5, 100])
def test_a_minute_of_gaze_keeps_commanding(uv):
    decoded = decode(gaze(68, uv))
    assert follows_the_gaze(decoded)
    assert np.diff([8, *decoded.times_s(), 68]).max() < 12
    assert decoded.warnings == ""


def test_commands_stop_when_the_gaze_does():
    decoded = decode(add_line(background(40), 32, 5, 8, 15))
    assert 13 < decoded.times_s()[-1] < 16.5


def test_glances_at_one_target_go_on_past_the_limit_for_one_gaze():
    eeg = background(140)
    for start_s in range(8, 140, 12):
        eeg = add_line(eeg, 32, 3, start_s, start_s + 7, phase=start_s)
    decoded = decode(eeg)
    assert decoded.times_s()[-1] > 128
    assert decoded.warnings == ""


@pytest.mark.parametrize("rate_hz", [125, 200, 512, 2000])
def test_any_rate(rate_hz):
    decoded = decode(gaze(rate_hz=rate_hz), rate_hz)
    assert follows_the_gaze(decoded)
    assert np.diff([step.time_s for step in decoded.evidence]).mean() == pytest.approx(0.25, 1e-3)


@pytest.mark.parametrize("channels", [1, 32])
def test_any_count_of_channels(channels):
    assert follows_the_gaze(decode(gaze(channels=channels, uv=3)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("true_hz", [243.75, 256.25])
def test_follows_the_measured_rate(method, true_hz):
    eeg = add_line(background(20, rate_hz=true_hz), 32, 3, 4, rate_hz=true_hz)
    decoded = decode_blocks([Block(0, eeg, true_hz)], RATE_HZ, method=method)
    assert {c.freq_hz for c in decoded.commands if c.time_s > 8} == {32}
    assert all(c.time_s == c.index / true_hz for c in decoded.commands)


def test_a_screen_half_a_percent_off_still_commands():
    assert follows_the_gaze(decode(add_line(background(30), 32.15, 1.5, 8)))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(sizes=st.lists(st.integers(1, 700), min_size=1, max_size=6))
def test_block_sizes_do_not_matter(method, sizes):
    eeg = gaze(12, 4)
    edges = itertools.accumulate(itertools.cycle(sizes), initial=0)
    spans = itertools.takewhile(lambda span: span[0] < eeg.shape[1], itertools.pairwise(edges))
    blocks = [Block(start, eeg[:, start:end], RATE_HZ) for start, end in spans]
    whole = decode(eeg, method=method)
    assert whole.commands
    assert decode_blocks(blocks, method=method) == whole


@pytest.mark.parametrize("method", METHODS)
def test_is_causal(method):
    eeg = gaze()
    early = decode(eeg[:, : 12 * RATE_HZ], method=method).evidence
    assert decode(eeg, method=method).evidence[: len(early)] == early


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e4, 0), (1, 150_000)])
def test_unit_and_offset_do_not_matter(method, scale, offset):
    eeg = gaze()
    changed = decode(eeg * scale + offset, method=method)
    assert changed.commands == decode(eeg, method=method).commands != []


def test_scores_forget_what_is_before_the_window():
    decoded = decode(add_line(background(16), 32, 5, 8, 12), window_s=1)
    score_at = {round(step.time_s * 4): step.scores[1] for step in decoded.evidence}
    assert score_at[12 * 4] > 15
    assert score_at[13 * 4 + 1] < 4


def test_agreeing_steps_delay_a_command():
    first_s, patient_s = (decode(gaze(uv=5), agree_steps=n).times_s()[0] for n in (1, 5))
    assert patient_s - first_s == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("channels", "targets", "harmonics"), [(1, 2, 1), (6, 4, 3)])
def test_false_commands_stay_within_what_is_accepted(channels, targets, harmonics):
    decoded = decode(
        background(600, channels),
        freqs_hz=(29, 31, 34, 37)[:targets],
        harmonics=harmonics,
        false_per_min=2,
    )
    assert 4 <= len(decoded.commands) <= 20  # 20 are accepted


SPOILERS = {
    "flat": lambda row: row * 0 + 7,
    "NaN": lambda row: row * np.nan,
    "infinite": lambda row: row + np.inf,
    "railed": lambda row: np.clip(row * 1e3, -1000, 1000),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
@pytest.mark.parametrize("from_s", [0, 5])
class TestSpoiledChannels:
    def test_good_channels_carry_on(self, spoil, from_s):
        eeg = gaze(channels=3, uv=3)
        eeg[1, from_s * RATE_HZ :] = spoil(eeg[1, from_s * RATE_HZ :])
        decoded = decode(eeg)
        assert follows_the_gaze(decoded)
        assert decoded.warnings.startswith("E1 is flat, railed or missing")

    @pytest.mark.parametrize("method", METHODS)
    def test_none_left_gives_no_command(self, spoil, from_s, method):
        eeg = background(15)
        eeg[:, from_s * RATE_HZ :] = spoil(eeg[:, from_s * RATE_HZ :])
        decoded = decode(eeg, method=method)
        assert [time_s for time_s in decoded.times_s() if time_s > from_s] == []
        assert "Every channel" in decoded.warnings


def test_a_channel_that_recovers_is_used_again():
    eeg = background(35)
    eeg[0] = add_line(eeg[:1], 32, 4, 24)
    eeg[0, 2 * RATE_HZ : 6 * RATE_HZ] = np.nan
    assert decode(eeg).times_s(32)


def test_a_channel_that_comes_and_goes_does_not_interrupt_the_others():
    eeg = gaze(40, 5, channels=3)
    eeg[0, 15 * RATE_HZ : 17 * RATE_HZ] = np.nan
    decoded = decode(eeg, window_s=1)
    assert min(step.scores[1] for step in decoded.evidence if step.time_s > 10) > 3
    assert np.diff(decoded.times_s()).max() < 2.1


def test_flagged_samples_are_not_used():
    eeg = gaze(uv=5)
    flags = np.zeros(eeg.shape, np.uint8)
    flags[:, 8 * RATE_HZ :] = Flag.LEAD_OFF
    assert decode_blocks([Block(0, eeg, RATE_HZ, flags=flags)]).commands == []


@pytest.mark.parametrize(
    "mix",
    [lambda eeg: eeg[[0, 1, 1, 2, 0]], lambda eeg: np.vstack([eeg, eeg[0] - eeg[1]])],
    ids=["duplicated", "derived"],
)
def test_dependent_channels_add_nothing(mix):
    assert decode(mix(background(60, 3)), **RARELY).commands == []
    assert follows_the_gaze(decode(mix(gaze(channels=3))))


def test_blinks_clenches_and_pops_give_no_command():
    eeg = background(120)
    random = np.random.default_rng(1)
    for start in range(3 * RATE_HZ, 115 * RATE_HZ, 4 * RATE_HZ):
        eeg[:, start : start + 75] -= 300 * np.hanning(75)
        eeg[random.integers(2), start + 200 :] += 500
        eeg[:, start + 400 : start + 650] += 60 * random.standard_normal((2, 250))
    assert decode(eeg, **RARELY).commands == []


@pytest.mark.parametrize(("method", "refill_s"), [("coherent", 1), ("tmsi", 4)])
def test_no_command_rests_on_eeg_from_across_a_gap(method, refill_s):
    eeg, cut = gaze(uv=5), 11 * RATE_HZ
    blocks = [Block(0, eeg[:, :cut], RATE_HZ), Block(cut + 7, eeg[:, cut + 7 :], RATE_HZ, 7)]
    after_s = [time_s for time_s in decode_blocks(blocks, method=method).times_s() if time_s > 11]
    assert after_s[0] >= 11 + refill_s


@pytest.mark.parametrize("line_hz", [32, 31.9, 32.3, 31.5, 33, 64])
@pytest.mark.parametrize("uv", [3, 50])
def test_a_steady_line_gives_a_warning_not_commands(line_hz, uv):
    decoded = decode(add_line(background(60), line_hz, uv), **RARELY)
    assert len(decoded.commands) <= 1
    assert "interference" in decoded.warnings


def test_a_line_that_starts_later_is_stopped_after_the_longest_gaze():
    decoded = decode(gaze(130, 4))
    assert 90 < decoded.times_s()[-1] < 8 + 90 + 10
    assert "interference" in decoded.warnings


def test_the_other_target_works_beside_a_steady_line():
    decoded = decode(add_line(add_line(background(45), 32, 3), 31, 3, 30))
    assert len(decoded.times_s(31)) >= 3


def test_a_target_works_again_once_its_line_has_gone():
    decoded = decode(add_line(add_line(background(45), 32, 4, 0, 20), 32, 4, 30))
    assert len([time_s for time_s in decoded.times_s(32) if time_s > 30]) >= 3


def test_huge_drifting_mains_is_removed():
    times_s = np.arange(60 * RATE_HZ) / RATE_HZ
    hum = 500 * np.sin(2 * np.pi * 50.1 * times_s + 0.9 * np.sin(2 * np.pi * times_s / 30))
    clean, hummed = decode(gaze(60, 1.2)), decode(gaze(60, 1.2) + hum * [[1], [0.1]])
    assert follows_the_gaze(hummed, at_least=0.8 * len(clean.commands))


def test_the_wrong_mains_is_warned_about_once():
    eeg = add_line(background(20), 60, 20)
    assert decode(eeg, mains_hz=50).warnings.count("line is at 60.0 Hz") == 1
    assert decode(eeg, mains_hz=60).warnings == ""


def test_a_target_on_the_mains_that_is_found_never_commands():
    decoded = decode(add_line(background(30), 50, 20), freqs_hz=(31, 50))
    assert decoded.commands == []
    assert "on the 50 Hz mains" in decoded.warnings


def test_too_slow_a_rate_is_refused():
    with pytest.raises(SettingsError, match="too slow"):
        decode(np.zeros((2, 100)), rate_hz=1)


def test_the_thesis_rule_commands_after_a_window_and_four_results():
    decoded = decode(add_line(background(15), 31, 5), method="tmsi", agree_steps=4)
    assert decoded.times_s(31) == pytest.approx([4.75, 9.5, 14.25], abs=0.005)
