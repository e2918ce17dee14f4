"""The failures that users are told about, each with its exit code."""

import errno


class EvacplanError(Exception):
    """A failure with a message for the user."""

    exit_code = 1


class InputError(EvacplanError, ValueError):
    """A scenario, map, argument or folder cannot be used as it is."""

    exit_code = 2


class EvacuationError(EvacplanError):
    """The scenario is valid, but not everyone can be evacuated."""

    exit_code = 3


class SumoError(EvacplanError):
    """One of SUMO's programs could not start, or failed."""


def explained(error: BaseException) -> str:
    """Any failure, in words for the user."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"Cannot write {error.filename or 'a file'}: {error.strerror}. Make room on the disk."
        )
    if isinstance(error, EvacplanError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory."
    return f"{error!r}. This is a fault in evacplan."
