import io
import sys

import pytest

from earlight.cli.rig_options import confirm_flicker, rig_options
from earlight.errors import SettingsError


def type_at_a_terminal(monkeypatch, text):
    terminal = io.StringIO(text)
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stdin", terminal)


def test_the_notice_is_shown_until_it_is_accepted(monkeypatch, capsys):
    type_at_a_terminal(monkeypatch, "\n Yes\r\n")
    with pytest.raises(SettingsError, match="stay dark"):
        confirm_flicker(rig_options("COM3"))
    confirm_flicker(rig_options("COM3"))
    confirm_flicker(rig_options("COM3"))
    shown = capsys.readouterr()
    assert (shown.out, shown.err.count("provoke a seizure")) == ("", 2)


def test_a_script_sees_the_notice_each_time_and_is_not_held_up(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    confirm_flicker(rig_options(None))
    confirm_flicker(rig_options("virtual", "COM3"))
    assert capsys.readouterr().err.count("provoke a seizure") == 2


@pytest.mark.parametrize("boards", [("Virtual",), ("virtual:dead_led=0",), ("COM3", "none")])
def test_there_is_no_notice_without_real_leds(boards, capsys):
    confirm_flicker(rig_options(*boards))
    assert capsys.readouterr().err == ""
