# ruff: noqa: E402 - Qt's widgets can be imported only once need_qt has passed
import math
from itertools import combinations

import numpy as np
import pytest

from support.qt import need_qt

need_qt()

from PySide6.QtGui import QImage

from earlight.dsp.quality import Quality
from earlight.ui import theme
from earlight.ui.drive.drawing import short_name
from earlight.ui.drive.electrodes import ElectrodesCard, scalp_place


def test_electrodes_are_where_the_10_10_system_puts_them():
    assert scalp_place("Cz") == (0, 0)
    assert scalp_place("T7") == scalp_place("t3") == pytest.approx((-0.8, 0))
    right, back = scalp_place("EEG TP10-Fpz")
    assert scalp_place("TP9") == (-right, back)
    assert right > 0.85
    assert back > 0
    assert scalp_place("Fp1")[1] < scalp_place("F3")[1] < 0 < scalp_place("O2")[1]
    assert scalp_place("Right AUX") is scalp_place("EXG 1") is None


def test_long_names_stay_distinct():
    names = [
        "TP9",
        "Right AUX",
        "EXG Channel 0",
        "EXG Channel 15",
        "EEG Fp1-REF",
        "Amplifier 2 in 7",
    ]
    assert [short_name(name) for name in names] == [
        *("TP9", "Right AUX", "EXG 0", "EXG 15", "Fp1", "Ampl…in 7")
    ]


def test_no_two_electrodes_of_a_full_cap_coincide():
    names = [row + end for row in ("AF", "F", "FC", "C", "CP", "P", "PO") for end in "z12345678"]
    places = [scalp_place(name) for name in [*names, "Fp1", "Fpz", "Fp2", "O1", "Oz", "O2"]]
    assert min(math.dist(*pair) for pair in combinations(places, 2)) > 0.1


@pytest.mark.parametrize("names", [["TP9"], ["EXG 1"], [f"ch{n}" for n in range(1, 17)]])
def test_verdicts_differ_with_no_colour_at_all(monkeypatch, names):
    monkeypatch.setattr(theme, "VERDICTS", dict.fromkeys(theme.VERDICTS, "white"))
    card, pictures = ElectrodesCard(), []
    card.head.resize(240, 240)
    for verdict in theme.VERDICTS:
        card.show_quality(dict.fromkeys(names, Quality(verdict, "")))
        image = card.head.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
        pictures.append(np.array(image.constBits()) > 128)
    assert all((first != second).sum() > 50 for first, second in combinations(pictures, 2))
