import copy

import pytest

from earlight_hardware.build import design


@pytest.fixture
def stimulator():
    return copy.deepcopy(design().stimulator)


@pytest.fixture
def headset():
    return copy.deepcopy(design().headset)
