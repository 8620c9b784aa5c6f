import stat
import sys
from datetime import UTC, datetime

import pytest

from earlight.device import pairing
from earlight.device.pairing import Pairing
from earlight.device.pairing_code import code_for
from earlight.errors import DeviceError, FileError


def saved(number, role="headset"):
    paired = Pairing(bytes([number]) * 16, role, datetime(2026, 1, number, tzinfo=UTC))
    pairing.save(paired)
    return paired


def file_of(paired):
    return pairing.folder() / f"{paired.name}.toml"


def test_the_latest_pairing_in_a_role_is_the_one_used():
    old, new, stimulator = saved(1), saved(2), saved(3, "stimulator")
    assert pairing.paired_boards() == [stimulator, new, old]
    assert pairing.choose(None, "headset") == new
    assert pairing.choose(None, "stimulator") == stimulator


def test_a_name_may_be_short_and_in_any_case():
    old, new = saved(1), saved(2)
    assert pairing.choose(old.name.lower(), "headset") == old
    assert pairing.choose(old.name[-6:], "headset") == old
    with pytest.raises(DeviceError, match=f"Choose from: .*{new.name}"):
        pairing.choose("../other", "headset")


def test_with_no_pairing_the_mend_is_named():
    saved(1)
    with pytest.raises(DeviceError, match=r"No stimulator is paired.*earlight pair"):
        pairing.choose(None, "stimulator")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows guards the folder instead")
def test_only_the_user_can_read_a_key():
    assert stat.S_IMODE(file_of(saved(1)).stat().st_mode) == 0o600


def test_a_key_stays_out_of_logs():
    assert r"\x01" not in repr(saved(1))


def test_a_damaged_file_names_the_mend_and_not_the_key():
    paired = saved(1)
    file_of(paired).write_text(f'version = 1\nrole = "{code_for(paired.key)}"')
    with pytest.raises(FileError, match=f"earlight unpair {paired.name}") as raised:
        pairing.paired_boards()
    assert code_for(paired.key) not in str(raised.value)
    pairing.forget(pairing.full_name(paired.name))
    assert pairing.paired_boards() == []


def test_a_newer_format_is_refused():
    file_of(saved(1)).write_text("version = 2\nsomething = 'new'")
    with pytest.raises(FileError, match="newer Earlight"):
        pairing.paired_boards()
