"""Named departure curves, from a survey of how long households say that they need to leave.

The figures are those of table 5-9 in KLD's evacuation time study for the City of Berkeley.
"""

from itertools import accumulate

_STEP_S = 900
_AT_HOME = (4, 12, 18, 22, 20, 14, 7, 2, 1)
_PERCENT = {
    "at-home": _AT_HOME,
    "with-commuters": (0, 0, 3, 7, 13, 17, 19, 17, 12, 7, 3, 1, 1),
    # The survey has no curve for the night. The quarter of an hour to wake is our assumption.
    "night": (0, *_AT_HOME),
}
"""The households that become ready in each quarter of an hour."""

SURVEYED = {
    name: [[_STEP_S * k, ready / 100] for k, ready in enumerate(accumulate(percent), 1)]
    for name, percent in _PERCENT.items()
}
"""By name, the points of each curve: seconds, and the share who are ready by then."""


def surveyed_s(curve: object) -> float | None:
    """The time by which all are ready under a named curve. None for any other."""
    return SURVEYED[curve][-1][0] if isinstance(curve, str) and curve in SURVEYED else None
