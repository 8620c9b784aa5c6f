"""From the wearer's skin to the ADS1299's inputs."""

from collections.abc import Callable

import numpy as np

from earlight.sim.board.faults import Faults
from earlight.sim.wearer import CHANNELS, Wearer
from earlight.stream import Floats
from earlight_firmware import pins

# Light takes this long to reach the cortex, so EEG can be made this far ahead, in one call.
EYE_TO_CORTEX_S = 0.08
GOOD_KOHM, SERIES_KOHM, OFF_KOHM = 10.0, 136.0, 100_000.0
_OFFSET_SPREAD_UV = 2000.0
_MAINS_HZ, _MAINS_UV_PER_KOHM, _MAINS_UV_WITHOUT_BIAS = 50.0, 0.4, 2000.0
_ROWS = [CHANNELS.index(name) for name in pins.ELECTRODES]


class Electrodes:
    def __init__(
        self,
        wearer: Wearer,
        light: Callable[[Floats], Floats],
        faults: Faults,
        noise: np.random.Generator,
    ) -> None:
        self.light = light
        self._wearer, self._faults = wearer, faults
        self._offsets_uv = noise.normal(0, _OFFSET_SPREAD_UV, (len(_ROWS), 1))

    def contact_kohm(self) -> Floats:
        kohm = np.full(len(_ROWS), GOOD_KOHM)
        if self._faults.bad_electrode is not None:
            kohm[self._faults.bad_electrode] = self._faults.bad_electrode_kohm
        return kohm

    def microvolts(self, times_s: Floats, period_s: float, bias_driven: bool) -> Floats:
        """Each electrode against the reference: (8, n)."""
        bounds_s = np.append(times_s[0] - period_s, times_s) - EYE_TO_CORTEX_S
        light = self.light(bounds_s)
        uv = self._wearer.eeg_uv(times_s, light)[_ROWS] + self._offsets_uv
        if self._faults.led_leak_uv:
            uv += self._faults.led_leak_uv * (light[:, 1] - light[:, 2]).sum(axis=0)
        if self._faults.bad_electrode is not None or not bias_driven:
            mains_uv = _MAINS_UV_PER_KOHM * abs(self.contact_kohm() - GOOD_KOHM)
            mains_uv += 0 if bias_driven else _MAINS_UV_WITHOUT_BIAS
            uv += mains_uv[:, None] * np.sin(2 * np.pi * _MAINS_HZ * times_s)
        return uv
