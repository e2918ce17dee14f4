"""The small changes by which the search for tours goes from one schedule to the next."""

from collections.abc import Callable
from random import Random

from evacplan.decisions.buses.schedule import PATIENCE_S, Errand, Schedule

_NEARBY = 6
"""Two trips trade what they do if they are no more than so far apart in the schedule."""


def varied(schedule: Schedule, rng: Random) -> tuple[int, list[Errand]]:
    """How many of its trips stay as they are, and the errands after those, a little changed."""
    first = rng.randrange(len(schedule.trips))
    errands = [trip.errand for trip in schedule.trips[first:]]
    rng.choice(_MOVES)(errands, schedule, rng)
    if errands and rng.random() < 0.3:
        later = errands[(place := rng.randrange(len(errands))) :]
        rng.choice(_MOVES)(later, schedule, rng)
        errands[place:] = later
    return first, errands


def _other_shelter(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    doors = schedule.parties[errands[0].parties[-1]].doors
    errands[0] = errands[0]._replace(shelter=rng.choice(doors[:4]))


def _other_stops(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    """Drop a stop, add one, or both."""
    parties = list(errands[0].parties)
    if rng.random() < 0.6:
        parties.pop(rng.randrange(len(parties)))
    if not parties or rng.random() < 0.6:
        near = [party for errand in errands[:_NEARBY] for party in errand.parties]
        added = rng.choice(near) if rng.random() < 0.5 else rng.randrange(len(schedule.parties))
        parties.insert(rng.randint(0, len(parties)), added)
    errands[0] = errands[0]._replace(parties=tuple(parties))


def _other_patience(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    offer = errands[0].offer._replace(patience_s=rng.choice(PATIENCE_S))
    errands[0] = errands[0]._replace(offer=offer)


def _other_load(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    """The last trips end sooner if they share the last riders."""
    offer = errands[0].offer
    most, places = schedule.fleet[offer.bus].places, list(offer.places)
    berth = rng.choice([berth for berth, count in enumerate(most) if count])
    places[berth] = rng.choice([most[berth], rng.randint(0, most[berth])])
    errands[0] = errands[0]._replace(offer=offer._replace(places=tuple(places)))


def _other_bus(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    bus = rng.randrange(len(schedule.fleet))
    offer = errands[0].offer._replace(bus=bus, places=schedule.fleet[bus].places)
    errands[0] = errands[0]._replace(offer=offer)


def _trade(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    """Two trips trade their shelters, their stops and shelters, or their turns."""
    place = rng.randrange(min(len(errands), _NEARBY))
    one, other = errands[0], errands[place]
    errands[0], errands[place] = rng.choice(
        [
            (one._replace(shelter=other.shelter), other._replace(shelter=one.shelter)),
            (other._replace(offer=one.offer), one._replace(offer=other.offer)),
            (other, one),
        ]
    )


def _drop(errands: list[Errand], schedule: Schedule, rng: Random) -> None:
    """This trip, or a few. Whoever is left gets new trips at the end."""
    del errands[: rng.choice([1, 1, _NEARBY])]


_MOVES: tuple[Callable[[list[Errand], Schedule, Random], None], ...] = (
    _other_shelter,
    _other_stops,
    _other_stops,
    _other_patience,
    _other_load,
    _other_bus,
    _trade,
    _trade,
    _drop,
)
