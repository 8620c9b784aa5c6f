"""Renders the OpenSCAD sources, and checks that their parts fit and leave the view clear."""

import hashlib
import io
import json
import math
import os
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from earlight_hardware import HardwareError, programs, stl
from earlight_hardware.figures import table

PRINTED = (
    *("target", "near_post", "far_post", "near_mask", "far_mask", "probe", "tripod_plate"),
    *("clip_case", "clip_shelf", "clip_lid"),
)
CLASHES = {
    "near_hides_far": "The near target hides part of the far one.",
    "post_binds": "A post's peg does not fit its target.",
    "diffuser_or_probe_binds": "The diffuser or the probe does not fit the target.",
    "clip_binds": "The clip's contents do not fit its case.",
}
BED_MM = 150
# What to show, the picture's size, and the camera: from x, y, z, looking at x, y, z.
VIEWS = {
    "in-line": ("in_line_with_eye", (1200, 320), "455,-690,110,455,0,62"),
    "wearers-view": ("in_line", (440, 560), "0,0,{sight_height},600,0,70"),
    "side-by-side": ("side_by_side", (1200, 400), "60,-170,190,630,-15,35"),
    "small-parts": ("small_parts", (1000, 560), "165,-315,285,68,-30,8"),
    "clip": ("clip", (700, 800), "215,-385,240,0,0,66"),
}


class Mount:
    def __init__(self, folder: Path) -> None:
        self._folder = folder.resolve()

    def mesh(self, part: str) -> np.ndarray:
        text = self._render(part, "stl")
        if text is None:
            raise HardwareError(f"The part {part} comes out empty. Check its parameters.")
        return stl.from_ascii(text.decode())

    def clashes(self, check: str, **changed: float) -> bool:
        options = [f"-D{name}={value}" for name, value in changed.items()]
        return self._render(check, "stl", *options) is not None

    def figures(self) -> dict[str, float]:
        echoed = (self._render("figures", "echo") or b"").decode()
        found = re.search(r"figures = (\[.*\])", echoed)
        if found is None or "WARNING" in echoed:
            raise HardwareError(f"OpenSCAD cannot work out the mount:\n{echoed.strip()}")
        return dict(json.loads(found[1]))

    def view_digest(self, view: str) -> str:
        """Pixels differ between graphics drivers, so a picture carries a digest of its sources."""
        sources = [path.read_text("utf-8") for path in sorted(self._folder.glob("*.scad"))]
        return hashlib.sha256(repr((VIEWS[view], sources)).encode()).hexdigest()

    def picture(self, view: str) -> bytes:
        show, (width, height), camera = VIEWS[view]
        large = self._render(
            show,
            "png",
            f"--imgsize={2 * width},{2 * height}",
            f"--camera={camera.format(**self.figures())}",
            "--colorscheme=Tomorrow",
        )
        if not large:
            raise HardwareError("OpenSCAD drew no picture. It needs OpenGL: install Mesa.")
        notes = PngInfo()
        notes.add_text("Sources", self.view_digest(view))
        small = io.BytesIO()
        image = Image.open(io.BytesIO(large)).convert("RGB").reduce(2)
        image.quantize(128, Image.Quantize.MAXCOVERAGE).save(
            small, "PNG", optimize=True, pnginfo=notes
        )
        return small.getvalue()

    def _render(self, show: str, suffix: str, *options: str) -> bytes | None:
        """None when the result is empty."""
        headless = suffix == "png" and sys.platform == "linux" and not os.environ.get("DISPLAY")
        with tempfile.TemporaryDirectory() as scratch:
            result = Path(scratch, f"result.{suffix}")
            command = ["openscad", "-o", str(result), f'-Dshow="{show}"', *options, "mount.scad"]
            done = programs.run(["xvfb-run", "-a", *command] if headless else command, self._folder)
            log = done.stdout + done.stderr
            # A typing mistake also gives an empty result, which must not pass for a good fit.
            if not re.search("WARNING|ERROR", log):
                if "top level object is empty" in log:
                    return None
                if done.returncode == 0:
                    return result.read_bytes()
            if suffix == "echo" and result.exists():
                log += result.read_text("utf-8")
            raise HardwareError(f"OpenSCAD cannot render {show}:\n{log.strip()}")


def digest_in(picture: Path) -> str | None:
    try:
        with Image.open(picture) as image:
            return image.info.get("Sources")
    except OSError:
        return None


def layout_faults(mm: dict[str, float]) -> list[str]:
    foot_mm = 40
    if mm["far"] - mm["near"] + foot_mm > mm["rail_length"]:
        return ["The targets are further apart than the rail is long. Raise rail_length."]
    return []


def depths_table(mm: dict[str, float]) -> str:
    def column(distance: float, opening: float) -> list[str]:
        dioptres, half = 1000 / distance, mm["half_depth_of_field"]
        furthest = f"{1000 / (dioptres - half):.0f} mm" if dioptres > half else "infinity"
        return [
            f"**{distance:.0f} mm**",
            f"{dioptres:.2f} D",
            f"{1000 / (dioptres + half):.0f} mm to {furthest}",
            f"{_degrees(mm['window'], distance):.1f}°",
            f"{opening:.0f} mm, {_degrees(opening, distance):.1f}°",
        ]

    names = ["Eye to face", "Focus", "Sharp, when focused there", "Width, bare", "Width, masked"]
    near, far = column(mm["near"], mm["near_window"]), column(mm["far"], mm["window"])
    return table(("Calculated", "Near", "Far"), zip(names, near, far, strict=True))


def layout_table(mm: dict[str, float]) -> str:
    def centres_apart(near_opening: float) -> str:
        below = _degrees(mm["clearance"] + mm["wall"] + near_opening / 2, mm["near"])
        return f"{below + _degrees(mm['clearance'] + mm['window'] / 2, mm['far']):.1f}°"

    blur_arcmin = 60 * math.degrees(mm["pupil"] * mm["focus_step"] / 1000)
    rows = [
        ("Near face to far face", f"{mm['far'] - mm['near']:.0f} mm"),
        ("Eyes above the top of the rail", f"{mm['sight_height']:.0f} mm"),
        ("How far the eyes may sink and see all of the far target", f"{mm['eye_may_sink']:.0f} mm"),
        ("Angle between the centres, masked", centres_apart(mm["near_window"])),
        ("Angle between the centres, bare", centres_apart(mm["window"])),
        (f"Blur of the other target, with a {mm['pupil']:g} mm pupil", f"{blur_arcmin:.0f} arcmin"),
        (
            f"Side by side, at {mm['viewing_distance']:g} mm: centre to centre",
            f"{mm['side_by_side_spacing']:.0f} mm",
        ),
    ]
    return table(("", "Calculated"), rows)


def _degrees(size: float, distance: float) -> float:
    return math.degrees(math.atan2(size, distance))
