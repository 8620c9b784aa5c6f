"""TOML files that people edit: settings, rooms, protocols, word lists."""

import codecs
import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from earlight.errors import FileError, SettingsError

MAX_BYTES = 1_000_000


class Table(BaseModel):
    """A validated TOML table. Keys may be in any letter case, with dashes or underscores."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        table = {plain_key(key): value for key, value in given.items()}
        if len(table) < len(given):
            raise ValueError("a key is given twice, in different spellings; remove one")
        known, version = cls.model_fields.get("version"), table.get("version")
        newest = known.default if known else None
        if isinstance(newest, int) and isinstance(version, int) and version > newest:
            raise ValueError(f"version {version} is from a newer Earlight. Upgrade Earlight")
        for key in sorted(table.keys() - cls.model_fields.keys()):
            near = difflib.get_close_matches(key, cls.model_fields, 1)
            mend = f"did you mean {near[0]}?" if near else f"use {', '.join(cls.model_fields)}"
            raise ValueError(f"there is no setting {key}; {mend}")
        return table


TableT = TypeVar("TableT", bound=Table)


def plain_key(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(raw) > MAX_BYTES:
        raise FileError(f"{path} is over {MAX_BYTES:,} bytes. Choose a TOML text file.")
    try:
        return tomllib.loads("\n".join(_decode(raw).splitlines()))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise FileError(f"{path}, line {line}, is not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{path} is not valid TOML: {error}. "
            'Write name = value, with "straight quotes" round text and a point in numbers.'
        ) from error


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    return raw.decode("utf-8-sig")


def validate(model: type[TableT], values: Mapping[str, Any], origin: object) -> TableT:
    """Build `model`, or name the first thing wrong. `origin` says where the values came from."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])
        reason = first["msg"].removeprefix("Value error, ").rstrip(".")
        if not isinstance(first["input"], Mapping):
            place += f" = {first['input']!r}"
        raise SettingsError(": ".join(filter(None, [str(origin), place, reason]))) from error


def load_toml(model: type[TableT], path: Path) -> TableT:
    return validate(model, read_toml(path), path)
