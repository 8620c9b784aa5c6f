import pytest
from hypothesis import given
from hypothesis import strategies as st

from earlight.cli.options import parse_number, parse_numbers
from earlight.errors import SettingsError


@pytest.mark.parametrize(
    "text", ["31.5,32", " 31.5, 32 ", "31.5 32", "31,5;32", "31.5Hz, 32 hz", "[31.5, 32]"]
)
def test_lists_as_people_type_them(text):
    assert parse_numbers(text) == [31.5, 32]


@pytest.mark.parametrize("text", ["", "four", "nan", "inf", "1,000", "1.2.3"])
def test_unclear_numbers_are_refused(text):
    with pytest.raises(SettingsError, match="not a clear number"):
        parse_number(text)


@pytest.mark.parametrize("text", ["31,5 32,5", "31,5, 32"])
def test_commas_in_two_roles_are_refused(text):
    with pytest.raises(SettingsError, match="two ways"):
        parse_numbers(text)


@given(st.lists(st.floats(0.01, 999).map(lambda x: round(x, 2)), min_size=1))
def test_round_trip(numbers):
    assert parse_numbers(",".join(map(str, numbers))) == numbers
