"""Options that demo, drive and replay share."""

from typing import Annotated

import typer

from earlight.cli.options import number_option
from earlight.errors import SettingsError

RoomOption = Annotated[
    str | None,
    typer.Option(
        "--room", metavar="NAME|FILE", help="living-room (default), hall, flat, or a TOML file."
    ),
]
Electrodes = Annotated[
    str | None,
    typer.Option(
        "--channels",
        metavar="NAME,NAME",
        help="EEG channels.  [default: TP9,TP10; all of another amplifier's]",
    ),
]
Mute = Annotated[bool, typer.Option("--mute", help="Play no sound.")]
Seconds = Annotated[float | None, number_option("--seconds", "SECONDS", "End after this much EEG.")]


def limit_s(seconds: float | None, usual_s: float) -> float:
    if seconds is not None and seconds <= 0:
        raise SettingsError(f"--seconds is {seconds:g}. Give a time above 0.")
    return usual_s if seconds is None else seconds
