import pytest
from hypothesis import given
from hypothesis import strategies as st

from earlight.device.pairing_code import ALPHABET, code_for, key_from
from earlight.errors import SettingsError

KEY = bytes(range(16))


@given(st.binary(min_size=16, max_size=16))
def test_a_code_gives_its_key_back(key):
    assert key_from(code_for(key)) == key


@pytest.mark.parametrize(
    "as_typed",
    [
        str.lower,
        lambda code: code.replace("-", ""),
        lambda code: f'  "{code.replace("-", " ")}"\r\n',
        lambda code: code.replace("-", "\N{EN DASH}"),
        lambda code: code.replace("0", "O").replace("1", "l"),
        lambda code: code.replace("0", "\N{FULLWIDTH DIGIT ZERO}"),
    ],
)
def test_a_code_may_be_typed_loosely(as_typed):
    assert as_typed(code_for(KEY)) != code_for(KEY)
    assert key_from(as_typed(code_for(KEY))) == KEY


def test_a_slip_at_any_place_is_caught():
    letters = code_for(KEY).replace("-", "")
    for place, letter in enumerate(letters):
        for wrong in (ALPHABET[ALPHABET.index(letter) - 1], "U", "é"):
            with pytest.raises(SettingsError, match="wrong character"):
                key_from(letters[:place] + wrong + letters[place + 1 :])


def test_a_short_code_says_how_short():
    with pytest.raises(SettingsError, match="has 28 letters and digits, and this has 24"):
        key_from(code_for(KEY)[:-4])
