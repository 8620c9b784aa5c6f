"""A pairing key as something that a person can read out and type."""

import hashlib
import re
import unicodedata

from earlight.errors import SettingsError
from earlight_firmware.settings import KEY_BYTES

# Crockford's base 32: no I, L, O or U, which are misread.
ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
LOOK_ALIKES = str.maketrans("OIL", "011")
LENGTH = 28
CHECK_BITS = 5 * LENGTH - 8 * KEY_BYTES


def code_for(key: bytes) -> str:
    """Seven groups of four characters: the key, then 12 bits that catch slips of the finger."""
    check = int.from_bytes(hashlib.sha256(key).digest()) >> (256 - CHECK_BITS)
    number = int.from_bytes(key) << CHECK_BITS | check
    letters = "".join(ALPHABET[number >> 5 * place & 31] for place in reversed(range(LENGTH)))
    return "-".join(letters[start : start + 4] for start in range(0, LENGTH, 4))


def key_from(code: str) -> bytes:
    """The key, from a code in any letter case and with any spaces or dashes."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", code)).upper()
    letters = letters.translate(LOOK_ALIKES)
    mend = "Compare it with what `earlight pair --show-code` prints on the paired computer."
    if len(letters) != LENGTH:
        raise SettingsError(
            f"A pairing code has {LENGTH} letters and digits, and this has {len(letters)}. {mend}"
        )
    if set(letters) <= set(ALPHABET):
        number = sum(ALPHABET.index(letter) << 5 * at for at, letter in enumerate(letters[::-1]))
        key = (number >> CHECK_BITS).to_bytes(KEY_BYTES)
        if code_for(key).replace("-", "") == letters:
            return key
    raise SettingsError(f"That pairing code has a wrong character. {mend}")
