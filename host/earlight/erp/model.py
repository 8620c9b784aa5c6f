"""What calibration learnt about one wearer, and its file: JSON numbers, never code."""

import json
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from earlight.erp.classifiers import METHODS, Classifier
from earlight.erp.epochs import EPOCH_TIMES_S
from earlight.erp.scale import MAX_SEPARATION, Scale
from earlight.errors import FileError, SettingsError
from earlight.settings import Fraction
from earlight.storage import home, unused_path, write_whole
from earlight.tomlfiles import Table, validate

VERSION = 1
MAX_BYTES = 50_000_000
_FORMAT = "earlight model"

FlickerDetector = Literal["coherent", "fbcca", "cca"]


class Half(Table):
    """One kind of evidence, as it did on data that it was not trained on."""

    auc: Fraction
    accuracy: Fraction
    """Of single decisions. Mussi's selectors weigh their points by it."""
    separation: float = Field(ge=0, le=MAX_SEPARATION)


class P300Half(Half):
    method: str
    scale: Scale
    weights: dict[str, Any]

    @cached_property
    def classifier(self) -> Classifier:
        arrays = {name: np.array(value, dtype=np.float64) for name, value in self.weights.items()}
        return METHODS[self.method](**arrays)


class FlickerHalf(Half):
    detector: FlickerDetector
    freqs_hz: tuple[float, ...] = Field(min_length=2)
    scales: tuple[Scale, ...]
    """One a frequency, since alpha waves raise some scores at rest."""


class Model(Table):
    format: Literal["earlight model"] = _FORMAT
    version: Literal[1] = VERSION
    channels: tuple[str, ...] = Field(min_length=1)
    preset: str | None = None
    """None if it was trained on another program's runs."""
    p300: P300Half | None = None
    flicker: FlickerHalf | None = None

    @model_validator(mode="after")
    def _works(self) -> Self:
        if self.flicker and len(self.flicker.scales) != len(self.flicker.freqs_hz):
            raise ValueError("the flicker's scales do not match its frequencies")
        if self.p300:
            epoch = np.sin(np.outer(1 + np.arange(len(self.channels)), 20 * EPOCH_TIMES_S))
            try:
                with np.errstate(all="ignore"):
                    scores = self.p300.classifier.scores(epoch[None])
            except (LookupError, TypeError, ValueError) as error:
                raise ValueError("the weights do not fit the method and channels") from error
            if scores.shape != (1,) or not np.isfinite(scores).all():
                raise ValueError("the weights give no score")
        return self


def weights_of(classifier: Classifier) -> dict[str, Any]:
    return {field.name: getattr(classifier, field.name).tolist() for field in fields(classifier)}


def usual_model_path(preset: str) -> Path:
    return home() / "models" / f"{preset}.json"


def check_replaceable(path: Path) -> None:
    """Refuse before a calibration, not after it, to write over what is no model."""
    if path.is_dir():
        raise FileError(
            f"{path} is a folder. Give --out a file name, such as {path / 'model.json'}."
        )
    if path.exists() and path.stat().st_size and _FORMAT.encode() not in _read(path, 200):
        raise FileError(f"{path} exists and is not a model. Give --out another name.")


def save_model(model: Model, path: Path) -> Path | None:
    """A model already there is kept under another name, which is returned."""
    check_replaceable(path)
    kept = None
    if path.exists() and path.stat().st_size:
        kept = unused_path(path.with_stem(f"{path.stem}-earlier"))
        write_whole(kept, _read(path, MAX_BYTES))
    write_whole(path, model.model_dump_json())
    return kept


def load_model(path: Path) -> Model:
    mend = "Make one with: earlight calibrate"
    raw = _read(path, MAX_BYTES + 1)
    try:
        values = json.loads(raw) if len(raw) <= MAX_BYTES else None
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict) or values.get("format") != _FORMAT:
        raise FileError(f"{path} is not a whole Earlight model. {mend}")
    if isinstance(version := values.get("version"), int) and version > VERSION:
        raise FileError(
            f"{path} is a version {version} model, and this Earlight reads up to {VERSION}. "
            "Update Earlight, or calibrate again."
        )
    try:
        return validate(Model, values, path)
    except SettingsError as error:
        raise FileError(f"{str(error)[:300]}. The model is damaged. {mend}") from error


def _read(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most_bytes)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
