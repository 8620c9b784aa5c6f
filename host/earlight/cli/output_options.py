"""The option that sends commands to other programs."""

from typing import Annotated

import typer

Outputs = Annotated[
    list[str] | None,
    typer.Option(
        "--output",
        metavar="SPEC",
        help="Also send commands to tcp:[HOST:]PORT, serial:PORT[,baud=N], keys[:KEY,KEY] or "
        "lsl[:NAME] (with the EEG, to the whole local network). May be repeated.",
    ),
]
