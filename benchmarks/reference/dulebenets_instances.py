"""Generated instances of the shape of Dulebenets et al.'s Broward County. None is real data."""

import numpy as np

from evacplan.methods.papers.dulebenets.model import NEVER, Households, Instance, Routes
from evacplan.scenario import schema
from evacplan.scenario.households import drawn_households
from evacplan.support.arrays import Ragged

GENERAL, SPECIAL = 476, 111
GENERAL_ROUTES, SPECIAL_ROUTES = 904, 410
PERIODS = 24
"""The number of one-hour periods. The paper's largest instance used 18."""
HIGHWAYS, REGIONS = 4, 24
_MPH = 55


def shared_county(people: int, seed: int) -> Instance:
    """A `county` whose routes share their roads, so that those set the pace.

    Each route leaves by one of four highways, which at 550 vehicles an hour take 18 hours for
    100,000 people. It ends on the road of its shelter's region, which it reaches hours later.
    """
    instance, rng = county(people, seed), np.random.default_rng([seed, 1])
    routes = instance.routes
    region = rng.integers(REGIONS, size=len(instance.beds))[routes.shelter]
    # A shelter's first route takes the highway of its region, and each further one the next.
    further = np.arange(len(region)) - np.searchsorted(routes.shelter, routes.shelter)
    highway = (region * HIGHWAYS // REGIONS + further) % HIGHWAYS
    hours = np.round(routes.time_s / 6 / _MPH).astype(np.int64)
    roads, lag = np.column_stack([highway, HIGHWAYS + region]), np.column_stack([0 * hours, hours])
    return instance._replace(
        routes=routes._replace(roads=Ragged.of(roads), lag=lag.ravel()),
        capacity=np.full((HIGHWAYS + REGIONS, 1), 550.0),
    )


def county(people: int, seed: int) -> Instance:
    """A random county of about that many people, as an instance of `vulnerable`.

    It has one origin, households of 1 to 4, and routes of 550 vehicles an hour that share nothing.
    The shelters have the paper's mean sizes, 731 and 330 places, and grow where they would have
    under a tenth to spare. They lie 5 to 500 miles away.
    """
    rng = np.random.default_rng(seed)
    drawn = drawn_households(schema.Households(), people, rng)
    own = drawn.take(np.flatnonzero(np.cumsum(drawn.size) <= people))
    needs = own.is_vulnerable
    beds, shelter = [], []
    for count, routes, mean, need in (
        (GENERAL, GENERAL_ROUTES, 731, own.size[~needs].sum()),
        (SPECIAL, SPECIAL_ROUTES, 330, own.size[needs].sum()),
    ):
        weight = rng.lognormal(0, 0.8, count)
        # Each shelter has one route, and up to five.
        more = rng.permutation(np.repeat(np.arange(count), 4))[: routes - count]
        shelter += (len(beds) + np.sort(np.append(np.arange(count), more))).tolist()
        beds += np.ceil(weight / weight.sum() * max(mean * count, 1.1 * need)).tolist()
    miles = rng.uniform(5, 500, len(beds))[shelter] * rng.uniform(1, 1.3, len(shelter))
    each, zero = np.arange(len(shelter)), np.zeros(len(needs), np.int64)
    return Instance(
        Households(zero, own.size, own.minutes, needs, zero, zero + NEVER, zero + NEVER + 1),
        Routes(
            0 * each,
            np.array(shelter),
            6 * miles,
            0 * each + NEVER,
            Ragged.of(each[:, None]),
            0 * each,
        ),
        capacity=np.full((len(each), 1), 550.0),
        is_special=np.arange(len(beds)) >= GENERAL,
        beds=np.array(beds),
        parking=np.full(len(beds), np.inf),
    )
