"""earlight scan"""

import json
from typing import Annotated

from earlight.cli.options import Json, number_option
from earlight.errors import SettingsError

MAX_SECONDS = 300


def scan(
    seconds: Annotated[float, number_option("--seconds", "SECONDS", "How long to listen.")] = 4,
    as_json: Json = False,
) -> None:
    """List the Earlight boards in Bluetooth range."""
    if not 0 < seconds <= MAX_SECONDS:
        raise SettingsError(f"--seconds is {seconds:g}. Choose above 0 and up to {MAX_SECONDS}.")
    from dataclasses import asdict

    from earlight.device import ble_adapter, pairing

    role_of = {paired.name: paired.role for paired in pairing.paired_boards()}
    sightings = ble_adapter.scan(seconds)
    if as_json:
        boards = [asdict(seen) | {"paired_as": role_of.get(seen.name)} for seen in sightings]
        print(json.dumps({"boards": boards}))
        return
    for seen in sightings:
        role = role_of.pop(seen.name, None)
        state = f"paired {role}" if role else "not paired"
        print(f"{seen.name}  {seen.rssi_dbm:4} dBm  {state:17}  {seen.address}")
    for name, role in role_of.items():
        print(f"{name}  not seen  paired {role}")
    if not sightings:
        print("No board is in range. One that is off, in use or not yet flashed does not show.")
