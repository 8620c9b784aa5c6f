from earlight_hardware.schematics import headset_sheets, stimulator_sheets
from earlight_hardware.sheet import mismatches
from earlight_hardware.wiring import wiring_svg


def complaints(netlist, sheets):
    return "\n".join(mismatches(netlist, sheets))


def test_the_sheets_show_the_netlists(stimulator, headset):
    assert mismatches(stimulator, stimulator_sheets(stimulator)) == []
    assert mismatches(headset, headset_sheets(headset)) == []


def test_no_wire_can_be_left_out(headset):
    sheets = headset_sheets(headset)
    for sheet in sheets:
        wires = sheet.wires
        assert wires
        for wire in wires:
            sheet.wires = [other for other in wires if other != wire]
            assert "in pieces" in complaints(headset, sheets), wire
        sheet.wires = wires


def test_a_wire_drawn_across_a_resistor_is_caught(headset):
    sheets = headset_sheets(headset)
    sheets[1].wire(*(point for point, ref, _ in sheets[1].pins if ref == "R11"))
    assert "TP9 and TP9_MID are drawn joined" in complaints(headset, sheets)


def test_a_diode_turned_round_in_the_circuit_is_caught(headset):
    ends = headset.parts["D1"].pins
    ends["1"], ends["2"] = ends["2"], ends["1"]
    assert "SWITCHED and VSYS are drawn joined" in complaints(headset, headset_sheets(headset))


def test_a_pin_that_only_one_side_has_is_caught(headset):
    headset.parts["U1"].pins["1"] = "GND"
    del headset.parts["R3"].pins["2"]
    found = complaints(headset, headset_sheets(headset))
    assert "U1 pin GP0 is not drawn" in found
    assert "R3 pin 2 is not wired" in found


def test_pictures_follow_the_netlist(headset):
    headset.parts["R11"].value = "123k"
    headset.parts["E3"].value = "POz"
    assert "123k" in headset_sheets(headset)[1].svg()
    assert "E3, POz" in wiring_svg(headset)
