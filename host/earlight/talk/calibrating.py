"""The script of a calibration: trials in which the wearer is told what to attend to."""

from functools import partial
from itertools import islice

from earlight.outputs.menu import Option
from earlight.talk.engine import Engine, Steps
from earlight.talk.presets import Medium
from earlight.talk.prompts import LED_NAMES, spoken_name, task, teach_sound
from earlight.talk.scene import Phase
from earlight.talk.sequence import oddball_order

_TIMES_TAUGHT = 5


def calibrating(options: tuple[Option, ...], trials: int, engine: Engine) -> Steps[None]:
    engine.show(options=options)
    targets = list(islice(oddball_order(len(options), 1, engine.random), trials))
    for number, target in enumerate(targets, 1):
        engine.show(step=f"{number} of {trials}")
        yield from engine.unbroken(partial(_trial, engine, target))
    yield  # so that the last marker finds a block


def _trial(engine: Engine, target: int) -> Steps[None]:
    preset = engine.preset
    if preset.media[0] is Medium.LEDS:
        thing = f"the {LED_NAMES[target].lower()} LED"
    else:
        thing = f"“{spoken_name(engine.stage.scene.options[target])}”"
    engine.show(phase=Phase.READY, target=target, prompt=task(preset, thing))
    ready_s = engine.time_s + preset.pause_s
    yield from engine.say(task(preset, thing))
    for _ in range(_TIMES_TAUGHT if preset.media[0] is Medium.SOUND else 0):
        yield from teach_sound(engine, target)
    yield from engine.wait(max(1.0, ready_s - engine.time_s))
    yield from engine.trial(preset.repetitions, target=target)
