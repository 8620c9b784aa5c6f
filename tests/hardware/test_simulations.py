"""The simulations agree with sums done by hand, and fail a design that is wrong."""

import math
import shutil

import numpy as np
import pytest

from earlight_hardware import HardwareError, power, sim_leads, sim_light, spice
from earlight_hardware.figures import Figure, failures

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


def value(figures, words):
    (found,) = (figure.value for figure in figures if words in figure.name)
    return found


def failed(figures):
    return "\n".join(failures(figures))


@needs_ngspice
def test_fault_current_is_ohms_law(headset):
    figures = sim_leads.current_figures(headset)
    lead_ohm = 0.99 * 136e3 + 500
    assert value(figures, "module fails") == pytest.approx(1e6 * 8.175 / (1.25 * lead_ohm), 0.01)
    assert value(figures, "10 pF") == pytest.approx(1e6 * 253 * 2 * math.pi * 60 * 10e-12, 0.01)
    assert failed(figures) == ""


@needs_ngspice
def test_one_weak_lead_breaks_the_fault_limit(headset):
    headset.parts["R25"].value = "47k"
    assert "the module fails" in failed(sim_leads.current_figures(headset))


@needs_ngspice
def test_lead_noise_is_thermal_noise(headset):
    figures = sim_leads.filter_figures(headset)
    thermal_nv = 1e9 * math.sqrt(4 * 1.38e-23 * 300 * 2 * (136e3 + 20e3))
    assert value(figures, "Noise of") == pytest.approx(thermal_nv, 0.01)
    assert failed(figures) == ""


@needs_ngspice
@pytest.mark.parametrize(("farads", "complaint"), [("1n", "Common-mode"), ("4.7n", "31 to 65 Hz")])
def test_a_modules_own_capacitors_spoil_the_filter(farads, complaint, headset):
    for ref in ("C11", "C12", "C13", "C14"):
        headset.parts[ref].value = farads
    assert complaint in failed(sim_leads.filter_figures(headset))


@needs_ngspice
def test_led_current_is_set_by_the_divider(stimulator):
    base_v, source_ohm = 3.3 * 1500 / 3760, 1500 * 2260 / 3760
    by_hand_ma = 1e3 * (base_v - 0.74) / (33 + source_ohm / 200)
    for milliamps in sim_light.typical_ma(stimulator).values():
        assert milliamps == pytest.approx(by_hand_ma, 0.05)


@needs_ngspice
def test_a_wrong_resistor_on_any_target_is_caught(stimulator):
    stimulator.parts["R311"].value = "10"
    stimulator.parts["R204"].value = "100k"
    found = failed(sim_light.driver_figures(stimulator))
    assert "Green: current, highest" in found
    assert "erratum E9" in found
    assert "Blue" not in found


@needs_ngspice
def test_the_photodiode_settles_as_its_feedback_says(stimulator):
    figures = sim_light.photodiode_figures(stimulator)
    assert value(figures, "to 90 %") == pytest.approx(1e6 * math.log(10) * 470e3 * 22e-12, 0.1)
    assert failed(figures) == ""


@needs_ngspice
def test_an_uncompensated_photodiode_rings(stimulator):
    del stimulator.parts["C2"]
    assert "Overshoot" in failed(sim_light.photodiode_figures(stimulator))


@needs_ngspice
def test_a_reversed_photodiode_gives_nothing(stimulator):
    ends = stimulator.parts["D5"].pins
    ends["1"], ends["2"] = ends["2"], ends["1"]
    assert "Output in green light" in failed(sim_light.photodiode_figures(stimulator))


@needs_ngspice
def test_a_deck_that_cannot_run_is_an_error():
    with pytest.raises(HardwareError, match="ngspice could not run"):
        spice.simulate(["V1 a 0 1", "V2 a 0 2"], "op", ["v(a)"])


def test_a_missing_program_is_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(HardwareError, match="ngspice is not installed"):
        spice.simulate([], "op", [])


def test_edge_times_of_an_exponential():
    times_s = np.linspace(0, 50e-6, 5001)
    rising = 1 - np.exp(-np.clip(times_s - 1e-6, 0, None) / 1e-6)
    level = rising * np.exp(-np.clip(times_s - 25e-6, 0, None) / 2e-6)
    assert spice.edges_us(times_s, level, 1e-6, 25e-6) == pytest.approx((2.30, 4.61), abs=0.02)


def test_a_small_cell_does_not_last_the_day(headset):
    assert failed(power.headset_figures(headset)) == ""
    headset.only("Cell").value = "500 mAh"
    assert "Battery life" in failed(power.headset_figures(headset))


def test_a_figure_that_is_not_a_number_fails():
    assert "nan" in failed([Figure("Current", math.nan, "mA", at_most=1)])
