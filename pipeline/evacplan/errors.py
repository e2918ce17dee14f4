"""The failures that users are told about, each with its exit code."""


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
