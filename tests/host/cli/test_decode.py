import json
import sys

import numpy as np
import pytest

from support.eeg import RATE_HZ, add_line, background


def write_csv(path, eeg):
    table = np.vstack([np.arange(eeg.shape[1]) / RATE_HZ, eeg]).T
    np.savetxt(path, table, "%.4f", ",", header="timestamps,TP9,TP10", comments="")
    return path


@pytest.fixture
def gaze(tmp_path):
    return write_csv(tmp_path / "gaze.csv", add_line(background(16), 32, 3, 8))


def objects(result):
    assert result.code == 0, result.err
    return [json.loads(line) for line in result.out.splitlines()]


def test_commands(earlight, gaze):
    commands = objects(earlight("decode", gaze, "--freqs", "31,32", "--json"))
    assert {command["freq"] for command in commands} == {32}
    assert commands[0]["time"] > 8
    assert f"{len(commands)} commands in 16 s" in earlight("decode", gaze).out


def test_no_command_prints_nothing(earlight, tmp_path):
    assert earlight("decode", write_csv(tmp_path / "a.csv", background(10)), "--json") == (
        0,
        "",
        "",
    )


@pytest.mark.parametrize("choice", [(), ("--preset", "thesis"), ("--method", "FBCCA")])
def test_scores_are_in_the_order_of_freqs(earlight, gaze, choice):
    argv = "--freqs", "32,31", "--scores", "--window", "2", "--json", *choice
    steps = objects(earlight("decode", gaze, *argv))
    assert [step["time"] for step in steps] == pytest.approx(np.arange(1, 65) / 4, abs=0.003)
    assert all(step["scores"][0] > step["scores"][1] for step in steps[40:])


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (("--channels", "Oz"), "Choose --channels from: TP9, TP10"),
        (("--freqs", "31,200"), "Nyquist"),
        (("--freqs", "a,b"), "not a clear number"),
        (("--mains", "55"), "50 or 60"),
        (("--method", "magic"), "'tmsi'"),
        (("--preset", "magic"), "default, thesis"),
        (("--window", "0"), "window_s"),
    ],
)
def test_bad_options_give_one_message(earlight, gaze, argv, message):
    code, out, err = earlight("decode", gaze, "--json", *argv)
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert message in err


def test_a_tilde_is_the_home_folder(earlight, gaze, monkeypatch):
    monkeypatch.setenv("HOME", str(gaze.parent))
    monkeypatch.setenv("USERPROFILE", str(gaze.parent))
    (gaze.parent / "mine.toml").write_text("[decoder]\nfreqs_hz = [32, 35]")
    commands = objects(earlight("decode", "~/gaze.csv", "--settings=~/mine.toml", "--json"))
    assert {command["freq"] for command in commands} == {32}


def test_a_full_disk_under_the_output_gives_no_traceback(earlight, gaze, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(sys.stdout, "write", disk_full)
    code, _, err = earlight("decode", gaze)
    assert (code, "No space left" in err) == (1, True)


def test_real_interference_gives_a_warning_not_commands(earlight, public_data):
    file = public_data / "ear-weak" / "railed-and-interference.csv"
    result = earlight("decode", file, "--freqs", "16,20", "--json")
    assert [command["freq"] for command in objects(result)].count(16) <= 1
    assert "interference" in result.err


def test_real_idle_ears_are_nearly_silent(earlight, public_data):
    files = sorted(public_data.glob("oddball/*/*.csv"))[::3]
    runs = (earlight("decode", file, "--channels", "TP9,TP10", "--json") for file in files)
    assert sum(len(objects(run)) for run in runs) <= 0.25 * 2 * len(files)
