"""The steps of the build. Each brings its files up to date, and returns the checks that fail."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from earlight_firmware import pins
from earlight_hardware import (
    circuits,
    mount,
    netlist,
    parts_list,
    pin_map,
    power,
    schematics,
    sheet,
    sim_leads,
    sim_light,
    stl,
    wiring,
)  # fmt: skip
from earlight_hardware.figures import failures, figure_table
from earlight_hardware.generated import Generated
from earlight_hardware.netlist import Netlist


class Design(NamedTuple):
    stimulator: Netlist
    headset: Netlist
    kicad: dict[str, str]
    rule_violations: list[str]


@cache
def design() -> Design:
    boards = [circuits.stimulator(), circuits.headset()]
    violations = [violation for board in boards for violation in board.rule_violations()]
    kicad = {board.name: board.kicad_netlist() for board in boards}
    stimulator, headset = (netlist.parse(name, text) for name, text in kicad.items())
    return Design(stimulator, headset, kicad, violations)


def build_circuits(files: Generated) -> list[str]:
    stimulator, headset, kicad, violations = design()
    failed = violations + pin_map.disagreements(vars(pins), stimulator, headset)
    for board, draw in (
        (stimulator, schematics.stimulator_sheets),
        (headset, schematics.headset_sheets),
    ):
        files.text(f"netlists/{board.name}.net", kicad[board.name])
        files.text(f"schematics/{board.name}-wiring.svg", wiring.wiring_svg(board))
        sheets = draw(board)
        failed += sheet.mismatches(board, sheets)
        for drawn in sheets:
            files.text(f"schematics/{drawn.name}.svg", drawn.svg())
    listed = parts_list.lines([stimulator, headset])
    files.text("parts.csv", parts_list.as_csv(listed))
    files.tables("parts.md", {"cost": parts_list.cost_table(listed)})
    return failed + _strays(files, "netlists/*.net", "schematics/*.svg")


def build_simulations(files: Generated) -> list[str]:
    stimulator, headset, _, _ = design()
    simulated = {
        "drivers": sim_light.driver_figures(stimulator),
        "photodiode": sim_light.photodiode_figures(stimulator),
        "filter": sim_leads.filter_figures(headset),
    }
    budgets = {
        "headset": power.headset_figures(headset),
        "stimulator": power.stimulator_figures(sim_light.typical_ma(stimulator)),
    }
    current, luminance = sim_leads.current_figures(headset), sim_light.luminance_figures(stimulator)
    files.tables("simulation.md", {name: figure_table(rows) for name, rows in simulated.items()})
    files.tables("power.md", {name: figure_table(r, "Calculated") for name, r in budgets.items()})
    files.tables(
        "safety.md",
        {
            "luminance": figure_table(luminance, "Calculated", "Exempt under IEC 62471"),
            "current": figure_table(current, "Simulated", "IEC 60601-1, type BF"),
        },
    )
    groups = [*simulated.values(), *budgets.values(), current, luminance]
    return failures(figure for group in groups for figure in group)


def build_mount(files: Generated) -> list[str]:
    model = mount.Mount(files.root / "mount")
    mm = model.figures()
    files.tables("mount.md", {"depths": mount.depths_table(mm), "layout": mount.layout_table(mm)})
    with ThreadPoolExecutor(2) as pool:
        meshes = dict(zip(mount.PRINTED, pool.map(model.mesh, mount.PRINTED), strict=True))
        clashes = zip(mount.CLASHES.values(), pool.map(model.clashes, mount.CLASHES), strict=True)
        failed = mount.layout_faults(mm) + [fault for fault, present in clashes if present]
    for name, mesh in meshes.items():
        failed += [f"{name} {fault}." for fault in stl.printing_faults(mesh, mount.BED_MM)]
        files.file(
            f"mount/stl/{name}.stl",
            partial(_holds_solid, mesh),
            partial(stl.to_binary, mesh, f"Earlight {name}, in millimetres"),
        )
    for view in mount.VIEWS:
        digest = model.view_digest(view)
        files.file(
            f"mount/views/{view}.png",
            lambda path, digest=digest: mount.digest_in(path) == digest,
            partial(model.picture, view),
        )
    return failed + _strays(files, "mount/stl/*.stl", "mount/views/*.png")


STEPS: dict[str, Callable[[Generated], list[str]]] = {
    "circuits": build_circuits,
    "simulations": build_simulations,
    "mount": build_mount,
}


def _holds_solid(mesh: np.ndarray, path: Path) -> bool:
    try:
        stored = stl.from_binary(path.read_bytes())
    except ValueError:
        return False
    return len(stored) > 0 and stl.same_solid(stored, mesh)


def _strays(files: Generated, *patterns: str) -> list[str]:
    return [f"Nothing generates {name} now. Delete it." for name in files.strays(*patterns)]
