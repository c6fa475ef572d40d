"""The errors whose text is meant for the user."""


class InputError(ValueError):
    """Input that cannot be used. The message gives the thing, the fact and the way out."""


class SettingError(InputError):
    """A setting that is unknown or out of range."""
