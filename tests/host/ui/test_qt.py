import os
import signal
import subprocess
import sys

import pytest

from earlight.errors import DeviceError
from earlight.ui.loop_thread import LoopThread
from earlight.ui.qt import show_until_closed
from support.qt import need_qt


@pytest.mark.parametrize("platform", [None, "no-such-platform"])
def test_where_qt_cannot_start_the_process_lives_on(platform):
    if platform is None and sys.platform != "linux":
        pytest.skip("there is always a display")
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    if platform:
        environment["QT_QPA_PLATFORM"] = platform
    code = "from earlight.ui.qt import start_qt; print(start_qt())"
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "None", "")


@pytest.fixture
def window():
    need_qt()
    from PySide6.QtWidgets import QWidget

    return QWidget()


def test_ctrl_c_closes_the_window(window):
    usual = signal.getsignal(signal.SIGINT)
    show_until_closed(window, lambda: signal.raise_signal(signal.SIGINT))
    assert not window.isVisible()
    assert signal.getsignal(signal.SIGINT) is usual


def test_a_failing_frame_closes_the_window_and_is_raised(window):
    with pytest.raises(ZeroDivisionError):
        show_until_closed(window, lambda: 1 / 0)
    assert not window.isVisible()


def test_leaving_the_thread_stops_the_work_and_raises_its_error():
    def work(stop):
        stop.wait()
        raise DeviceError("unplugged")

    with pytest.raises(DeviceError, match="unplugged"), LoopThread(work) as thread:
        assert thread.running
    assert not thread.running
