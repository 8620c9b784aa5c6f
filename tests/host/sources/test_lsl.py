import threading
from contextlib import closing

import numpy as np
import pytest

from earlight.errors import DeviceError
from earlight.sources.lsl import LslSource
from earlight.sources.lsl_reader import LslReader
from earlight.stream import Block, LinkStatus, Notice
from support.consumers import blocks_in, until, wait_for
from support.lsl import on_loopback, outlet


def push(sender, indices, channels, rate_hz=250.0, scale=1.0):
    """Sample k holds k on every channel."""
    values = np.repeat(indices[:, None] * scale, channels, axis=1)
    sender.push_chunk(values, (100 + indices / rate_hz).tolist())


def until_value(items, last):
    return until(items, lambda i: isinstance(i, Block) and i.samples_uv[0, -1] >= last - 0.5)


@on_loopback
def test_only_eeg_comes_in_microvolts_with_its_true_rate_and_gaps():
    channels = [
        ("TP9", "EEG", "microvolts"),
        ("Counter", "EEG", "microvolts"),
        ("TP10", "eeg", "mV"),
        ("Left", "EOG", "uV"),
        ("Oz", "", "0"),
        ("AccX", "", "g"),
        ("TP9", "EEG", "µV"),
    ]
    sender = outlet("Muse", "eeg", channels, 250)
    _gaze = outlet("Eyes", "Gaze", 2, 60)
    with closing(LslSource(None)) as source:
        items = iter(source)
        next(items)
        push(sender, np.r_[0:2000, 2007:3000], 7, rate_hz=251.3)
        blocks = blocks_in(until_value(items, 2999))
    assert source.info.channels == ("TP9", "TP10", "Oz", "TP9-2")
    assert [(b.first_index, b.gap_samples) for b in blocks if b.gap_samples] == [(2007, 7)]
    assert blocks[-1].samples_uv[:, -1].tolist() == [2999, 2999e3, 2999e6, 2999]
    assert blocks[-1].rate_hz == pytest.approx(251.3)


@on_loopback
def test_a_lost_stream_is_reported_and_resumed_but_not_from_a_stranger():
    sender = outlet("Cap", "EEG", 2, 250, "int16", source_id="")
    with closing(LslSource(" cap ")) as source:
        items = iter(source)
        next(items)
        push(sender, np.arange(1500), 2)
        until_value(items, 1499)
        del sender
        stranger = outlet("Cap", "EEG", 2, 250, "int16", source_id="next door")
        until(items, lambda item: isinstance(item, LinkStatus) and not item.connected)
        sender = outlet("Cap", "EEG", 2, 250, "int16", source_id="")
        until(items, lambda _: sender.have_consumers())
        push(sender, np.arange(2500, 3000), 2)
        seen = until_value(items, 2999)
        status = until(items, lambda item: isinstance(item, LinkStatus))[-1]
        assert not stranger.have_consumers()
    assert source.info.channels == ("ch1", "ch2")
    assert Notice("The EEG is back.") in seen
    assert blocks_in(seen)[0].first_index == 2500
    assert status.lost_samples == 1000


@on_loopback
def test_a_stream_that_states_neither_rate_nor_unit_is_worked_out():
    sender, done = outlet("Bare", "EEG", 1, 0, "double64"), threading.Event()

    def send():
        first = 0
        while not done.wait(0.05):
            push(sender, np.arange(first, first + 10), 1, rate_hz=200, scale=1e-6)
            first += 10

    thread = threading.Thread(target=send, daemon=True)
    thread.start()
    with closing(LslSource("Bare-id")) as source:
        seen = until(source, lambda item: isinstance(item, Block) and item.first_index > 0)
    done.set()
    thread.join()
    assert source.info.rate_hz == pytest.approx(200)
    assert np.diff(np.hstack([b.samples_uv[0] for b in blocks_in(seen)])) == pytest.approx(1)
    assert any(isinstance(item, Notice) and "as volts" in item.text for item in seen)


@on_loopback
def test_what_cannot_be_eeg_is_refused_with_its_cause():
    _running = [
        outlet("Cues", "Markers", 1, 0, "string"),
        outlet("Bands", "EEG", 4, 10),
        outlet("Motion", "EEG", [("AccX", "", "g")], 50),
    ]
    for name, cause in [
        ("Cues", "holds text"),
        ("Bands", "10 samples a second"),
        ("Motion", "no EEG channel"),
        (None, "Several.*Bands.*Motion"),
    ]:
        with pytest.raises(DeviceError, match=cause):
            LslSource(name)
    with pytest.raises(DeviceError, match=r"No LSL stream.*it's.*running.*Cues"):
        LslReader("it's", wait_s=1)


@on_loopback
def test_the_latest_gaze_is_given_only_while_it_is_fresh():
    import pylsl

    sender = outlet("Eyes", "Gaze", [("x", "", "normalized"), ("y", "", "normalized")], 0)
    with LslReader("gaze") as reader:
        assert (reader.name, reader.labels) == ("Eyes", ("x", "y"))
        assert reader.latest() is None
        sender.push_chunk([[0.0, 0.0]] * 2500 + [[0.25, 0.5]])
        wait_for(lambda: np.array_equal(reader.latest(60), [0.25, 0.5]))
        reader._inlet.time_correction(60)
        sender.push_sample([1.0, 1.0], pylsl.local_clock() - 2)
        wait_for(lambda: np.array_equal(reader.latest(60), [1, 1]))
        assert reader.latest(1) is None
        del sender
        wait_for(lambda: reader.pull()[0].shape == (2, 0) and reader._inlet is None)
        assert reader.latest(1) is None
