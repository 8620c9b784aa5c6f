"""Telling the wearer what to do, in words and in sounds."""

from earlight.outputs.menu import Option
from earlight.talk.engine import Engine, Steps
from earlight.talk.presets import Medium, Preset

LED_NAMES = ("Near", "Far")
_TEACHING_PERIOD_S = 0.7


def task(preset: Preset, thing: str) -> str:
    """What to do about `thing` during a trial."""
    if preset.timing is None:
        return f"Look steadily at {thing}"
    if preset.media[0] is Medium.SOUND:
        return f"Count the sound of {thing}"
    if preset.flicker_hz:
        return f"Look at the flicker of {thing}, and count its flashes"
    return f"Count the flashes of {thing}"


def spoken_name(option: Option) -> str:
    return option.spoken or option.label


def teach_sound(engine: Engine, number: int) -> Steps[None]:
    engine.show(marked=number)
    engine.stage.teach(number)
    yield from engine.wait(_TEACHING_PERIOD_S)
    engine.show(marked=None)


def introduce(engine: Engine) -> Steps[None]:
    """Name each option by its sound or its LED, for a wearer who cannot see the screen."""
    medium = engine.preset.media[0]
    for number, option in enumerate(engine.stage.scene.options):
        if medium is Medium.LEDS:
            yield from engine.say(f"{LED_NAMES[number]}: {spoken_name(option)}")
        elif medium is Medium.SOUND:
            engine.show(marked=number)
            yield from engine.say(spoken_name(option))
            yield from teach_sound(engine, number)
