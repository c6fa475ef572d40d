"""Arrays in, result out."""


class RangeWarning(UserWarning):
    """A fit covers fewer scales than were asked for, because the signal is too short."""
