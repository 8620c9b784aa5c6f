"""The PIO programs that make the light, in RP2040 instructions only.

A half-cycle is 32 pulses of 100 PIO cycles, so brightness is in percent and the program is
the same at every frequency: a state machine's clock divider alone sets that. One `set`
writes all three colours of a target, so two halves can never overlap.

The assembler swaps this module's globals while it runs, so no interrupt handler belongs here.
"""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as Program

    from rp2.asm_pio import jmp, label, pins, set, wrap_target, y, y_dec

Colour = tuple  # red, green and blue, in percent

_PULSES = 32
_PULSE_CYCLES = 100
_MAX_INSTRUCTION_CYCLES = 32
HALF_CYCLES = 1 + _PULSES * _PULSE_CYCLES  # the 1 loads the pulse counter


def flicker(first: Colour, second: Colour) -> "Program":
    return _assemble((_pulse(first), _pulse(second)), once=False)


def flash(colour: Colour) -> "Program":
    """One half-cycle, then dark for good, whatever becomes of Python."""
    return _assemble((_pulse(colour),), once=True)


def _pulse(colour: Colour) -> list[tuple[int, int]]:
    """(pin levels, cycles) of each instruction. The jump that ends a pulse takes a cycle too."""
    steps = []
    cycle = 0
    # At 99 % the dark slot would have no room for both a `set` and the jump.
    ends = [min(percent, 98) if percent < _PULSE_CYCLES else percent for percent in colour]
    while cycle < _PULSE_CYCLES - 1:
        lit = [end for end in ends if end > cycle]
        until = min(lit + [cycle + _MAX_INSTRUCTION_CYCLES, _PULSE_CYCLES - 1])
        steps.append((sum(1 << bit for bit in range(3) if ends[bit] > cycle), until - cycle))
        cycle = until
    return steps


def _assemble(halves: tuple, once: bool) -> "Program":
    last_pulse = _PULSES - 1

    # MicroPython wants a tuple here, whatever its stubs say.
    @rp2.asm_pio(set_init=(rp2.PIO.OUT_LOW,) * 3)  # pyright: ignore[reportArgumentType]
    def program() -> None:
        for half, steps in enumerate(halves):
            set(y, last_pulse)
            label("half" + str(half))
            for levels, cycles in steps:
                set(pins, levels).delay(cycles - 1)
            jmp(y_dec, "half" + str(half))
        if once:
            wrap_target()
            set(pins, 0)

    return program
