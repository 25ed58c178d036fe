"""The error that every layer raises for bad input. It lives in the lowest layer for that reason."""


class InputError(ValueError):
    """A wrong call or unusable input. The message names the place, the cause and the cure."""


def unreadable(path: object, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be read ({error.strerror}). Check the path.")


class NotAisError(InputError):
    """A file holds nothing that can be read as AIS. Among other files, it can be skipped."""
