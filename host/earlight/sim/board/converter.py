"""The ADS1299's analogue side, from datasheet SBAS499C: what its registers make of its inputs."""

import math

import numpy as np

from earlight.sim.board.electrodes import EYE_TO_CORTEX_S, OFF_KOHM, SERIES_KOHM, Electrodes
from earlight.sim.board.faults import Faults
from earlight.stream import Floats

NOMINAL_CLOCK_HZ = 2_048_000
CONFIG1, CONFIG2, CONFIG3, LOFF, CH1SET = 0x01, 0x02, 0x03, 0x04, 0x05
BIAS_SENSP, LOFF_SENSP, MISC1, CONFIG4 = 0x0D, 0x0F, 0x15, 0x17

_GAINS = np.array([1, 2, 4, 6, 8, 12, 24, 0])
_ELECTRODE, _TEST_SIGNAL = 0, 5
_LEAD_OFF_NA = (6, 24, 6000, 24000)
_REFERENCE_SETTLES_S = 0.150
_FULL_SCALE = 2**23
_OFFSET_UV = 25.0
_AMPLIFIER_NOISE_UV, _MODULATOR_NOISE_UV = 0.133, 1.05  # 0.14 uV rms at gain 24 and 250 a second
# The sinc^3 filter at its own output rate: 0.7 dB down at an eighth of it, 2.6 dB at a quarter.
_NEIGHBOUR_WEIGHT = 0.13


class Converter:
    def __init__(
        self,
        registers: bytearray,
        electrodes: Electrodes,
        faults: Faults,
        noise: np.random.Generator,
    ) -> None:
        self._registers, self._electrodes, self._faults = registers, electrodes, faults
        self._noise = noise
        self._offsets_uv = noise.normal(0, _OFFSET_UV, (8, 1))
        self._reference_on_s = math.inf
        self._made = b""
        self._first_made = 0
        self._filter_memory_uv: Floats | None = None

    @property
    def wearer_connected(self) -> bool:
        """Whether an input, the lead-off current or the bias drive reaches the electrodes."""
        settings = self._registers[CH1SET : CH1SET + self._faults.adc_channels]
        inputs = any(setting & 7 == _ELECTRODE for setting in settings)
        return inputs or bool(self._registers[LOFF_SENSP] or self._registers[CONFIG3] & 0x04)

    def registers_changed(self, now_s: float) -> None:
        reference_on = self._registers[CONFIG3] & 0x80
        self._reference_on_s = min(self._reference_on_s, now_s) if reference_on else math.inf
        self._made = b""

    def restart(self) -> None:
        self._made, self._filter_memory_uv = b"", None

    def frame(self, number: int, first_ready_s: float, period_s: float) -> bytes:
        """The status word and every channel of one conversion."""
        size = 3 + 3 * self._faults.adc_channels
        start = (number - self._first_made) * size
        if not 0 <= start < len(self._made):
            numbers = number + np.arange(int(EYE_TO_CORTEX_S / period_s))
            times_s = first_ready_s + period_s * numbers.astype(np.float64)
            self._made = self._frames(numbers, times_s, period_s)
            self._first_made, start = number, 0
        return self._made[start : start + size]

    def _frames(self, numbers: np.ndarray, times_s: Floats, period_s: float) -> bytes:
        faults = self._faults
        settings = np.frombuffer(self._registers[CH1SET : CH1SET + 8], np.uint8)[:, None]
        gains = _GAINS[settings >> 4 & 7] * (settings < 0x80)
        clocks = numbers * (128 << (self._registers[CONFIG1] & 7))
        uv, leads_off = self._inputs_uv(settings & 7, times_s, period_s, clocks)
        noise_uv = np.hypot(_AMPLIFIER_NOISE_UV, _MODULATOR_NOISE_UV / np.maximum(gains, 1))
        noise_uv *= faults.adc_noise * math.sqrt(0.004 / period_s)
        uv = (
            self._filtered(uv) + self._offsets_uv + noise_uv * self._noise.standard_normal(uv.shape)
        )
        settled = (times_s - self._reference_on_s) / _REFERENCE_SETTLES_S
        reference_uv = 1e6 * faults.reference_v * np.clip(settled, 1e-6, 1)
        counts = np.rint(uv * gains * _FULL_SCALE / reference_uv).clip(
            -_FULL_SCALE, _FULL_SCALE - 1
        )
        if faults.dead_input is not None:
            counts[faults.dead_input] = 0
        words = np.empty((len(numbers), 1 + faults.adc_channels), ">i4")
        words[:, 0] = 0xC00000 | leads_off << 12
        words[:, 1:] = counts[: faults.adc_channels].T
        return words.view(np.uint8).reshape(len(numbers), -1, 4)[:, :, 1:].tobytes()

    def _inputs_uv(
        self, sources: np.ndarray, times_s: Floats, period_s: float, clocks: np.ndarray
    ) -> tuple[Floats, int]:
        registers = self._registers
        uv, leads_off = np.zeros((8, len(times_s))), 0
        if (sources == _ELECTRODE).any():
            worn_uv, leads_off = self._electrodes_uv(times_s, period_s, clocks)
            uv += (sources == _ELECTRODE) * worn_uv
        if registers[CONFIG2] & 0x10:
            amplitude_uv = (
                1e6 * self._faults.reference_v / 2400 * (2 if registers[CONFIG2] & 0x04 else 1)
            )
            period_clocks = (2**21, 2**20, 0, 0)[registers[CONFIG2] & 3]
            uv += (sources == _TEST_SIGNAL) * amplitude_uv * _square(clocks, period_clocks)
        return uv, leads_off

    def _electrodes_uv(
        self, times_s: Floats, period_s: float, clocks: np.ndarray
    ) -> tuple[Floats, int]:
        registers = self._registers
        bias_driven = registers[CONFIG3] & 0x0C == 0x0C and registers[BIAS_SENSP] != 0
        uv = self._electrodes.microvolts(times_s, period_s, bias_driven)
        kohm = self._electrodes.contact_kohm()
        probed = registers[LOFF_SENSP] >> np.arange(8) & 1
        period_clocks = (0, 2**18, 2**16, 4 * 128 << (registers[CONFIG1] & 7))[registers[LOFF] & 3]
        current_na = _LEAD_OFF_NA[registers[LOFF] >> 2 & 3] * _square(clocks, period_clocks)
        uv += (probed * (kohm + SERIES_KOHM))[:, None] * current_na
        off = kohm > OFF_KOHM
        # An input with nothing on it drifts to a rail. Without SRB1, every negative one is so.
        uv[off | (not registers[MISC1] & 0x20)] = 5e6
        comparing = registers[CONFIG4] & 0x02 and not period_clocks
        return uv, int((off * probed) @ (1 << np.arange(8))) if comparing else 0

    def _filtered(self, uv: Floats) -> Floats:
        memory = uv[:, [0, 0]] if self._filter_memory_uv is None else self._filter_memory_uv
        uv = np.concatenate([memory, uv], axis=1)
        self._filter_memory_uv = uv[:, -2:]
        neighbours = uv[:, :-2] + uv[:, 2:]
        return (1 - 2 * _NEIGHBOUR_WEIGHT) * uv[:, 1:-1] + _NEIGHBOUR_WEIGHT * neighbours


def _square(clocks: np.ndarray, period_clocks: int) -> np.ndarray | int:
    """Plus and minus one; with no period, a steady one."""
    return 1 - 2 * (2 * clocks // period_clocks % 2) if period_clocks else 1
