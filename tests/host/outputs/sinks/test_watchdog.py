from earlight.events import Mode, ModeChange
from earlight.outputs.sinks.watchdog import Watchdog
from earlight.stream import LinkStatus
from support.consumers import BLOCK


def test_each_way_of_losing_control_has_its_reason():
    now_s = 0.0
    watchdog = Watchdog(lambda: now_s)
    story = [
        (0.0, LinkStatus(True), "starting"),
        (5.0, BLOCK, None),
        (5.1, LinkStatus(False), "no_eeg"),
        (5.2, BLOCK, None),
        (6.1, LinkStatus(True), None),
        (6.3, LinkStatus(True), "no_eeg"),
        (7.4, None, "stalled"),
        (7.5, BLOCK, "catching_up"),
        (7.9, BLOCK, "catching_up"),
        (8.1, BLOCK, None),
        (8.2, ModeChange(0, 0, Mode.PAUSED, True), "paused"),
        (8.3, ModeChange(0, 0, Mode.STOPPED, False), "stopped"),
        (8.4, BLOCK, "stopped"),
        (8.5, ModeChange(0, 0, Mode.DRIVING, False), None),
    ]
    for now_s, event, fault in story:
        if event is not None:
            watchdog.see(event)
        assert watchdog.fault() == fault, now_s
        assert watchdog.forbids_commands() == (fault not in (None, "starting"))
