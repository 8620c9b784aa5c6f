"""The exception tree. Each message names the cause and the mend, and is shown as it is."""


class EarlightError(Exception):
    """Something that the user can mend."""


class SettingsError(EarlightError, ValueError):
    """An option or a settings file cannot work."""


class FileError(EarlightError):
    """A file cannot be read or written."""


class DeviceError(EarlightError):
    """A board, link or stream is missing, or refuses."""


class MissingExtraError(EarlightError):
    """An optional library is not installed."""
