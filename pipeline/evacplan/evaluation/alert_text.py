"""A zone's order as a message to phones."""

from collections.abc import Sequence

from evacplan.support.wording import in_minutes

MOST_CHARACTERS = 360
"""Of a Wireless Emergency Alert."""
NO_ROUTE = "Your route is closed. Leave now by any open road. If there is none, call for help."
ANY_ROAD = "any open road"
"""In place of a route."""
_LONGEST_NAME = 70


def alert_text(
    zone: str,
    phase_s: float,
    streets: Sequence[tuple[str, float]],
    place: str,
    *,
    is_exit: bool,
    others: Sequence[str] = (),
) -> str:
    """Who, when, which way and where to. `streets` are the route's, with the metres on each.

    If that is too long, the shortest streets are left out, and then the sentences in `others`.
    An exit goes by its street, as its own name may mean nothing to a resident.
    """
    when = "Leave now."
    if phase_s:
        when = f"Get ready now. Leave {in_minutes(phase_s)} after this alert, not before."
    streets, others = list(streets), list(others)
    while True:
        way = f"Drive {'out by' if is_exit else 'to'} {_cut(place)}."
        if streets:
            goal = "and drive on out of the area" if is_exit else f"to {_cut(place)}"
            way = f"Take {', then '.join(_cut(name) for name, _ in streets)}, {goal}."
        text = " ".join([f"EVACUATE {_cut(zone)}.", when, way, *others])
        if len(text) <= MOST_CHARACTERS:
            return text
        if others and len(streets) <= 2:
            others.pop()
        else:
            streets.remove(min(streets[:-1], key=lambda street: street[1]))


def routeless_alert(zone: str) -> str:
    """For a zone whose route is closed, and which no other serves."""
    return f"EVACUATE {_cut(zone)}. {NO_ROUTE}"


def revised_alert(text: str, closed: Sequence[str]) -> str:
    """An alert that replaces an earlier one. It says what is closed, as far as there is room."""
    starts = ["NEW ORDER. ", ""]
    if closed:
        starts.insert(0, f"NEW ORDER. Closed: {', '.join(map(_cut, closed))}. ")
    return next(start + text for start in starts if len(start + text) <= MOST_CHARACTERS)


def _cut(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 3]}..."
