"""Qt for tests, which skip where its system libraries are absent."""

import pytest

from earlight.ui.qt import start_qt


def need_qt():
    """The application. Call it before importing anything that imports Qt's widgets."""
    application = start_qt()
    if application is None:
        pytest.skip("Qt cannot start here; see .ci/debian-packages", allow_module_level=True)
    return application
