"""A zone's order as a message to phones."""

from collections.abc import Sequence

from evacplan.support.wording import in_minutes

MOST_CHARACTERS = 360
"""Of a Wireless Emergency Alert."""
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

    If that is too long, the shortest streets are left out, and then the sentences for `others`.
    """
    when = "Leave now."
    if phase_s:
        when = f"Get ready now. Leave {in_minutes(phase_s)} after this alert, not before."
    streets, others = list(streets), list(others)
    if streets and is_exit and streets[-1][0] in place:
        streets.pop()
    while True:
        goal = f"{'out by' if is_exit else 'to'} {_cut(place)}"
        way = (
            f"Take {', then '.join(_cut(name) for name, _ in streets)}, {goal}."
            if streets
            else f"Drive {goal}."
        )
        text = " ".join([f"EVACUATE {_cut(zone)}.", when, way, *others, "Obey officers."])
        if len(text) <= MOST_CHARACTERS:
            return text
        if others and len(streets) <= 2:
            others.pop()
        else:
            streets.remove(min(streets, key=lambda street: street[1]))


def _cut(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 3]}..."
