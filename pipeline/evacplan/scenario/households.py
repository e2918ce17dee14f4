"""Who is in each car, and how slowly its driver goes (Dulebenets et al. 2019)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evacplan.scenario.schema import ADULT_AGE, Household, Households, Predictors
from evacplan.support.arrays import Bools, Floats, Ints, spread

USUAL_AGE = 40
"""Of a driver whose age is not known."""
_COEFFICIENTS = {
    "driving_frequency": -0.0649,
    "distance_driven": -0.0286,
    "difficulty_evacuating": -0.4187,
    "quick_decisions": -0.2555,
    "simulator_experience": -0.0625,
    "space_headway": 0.0015,
}


def minutes_per_ten_miles(age: Any, predictors: dict[str, Any]) -> Floats:
    """A driver's time for ten miles, by equation 13, to a hundredth of a minute.

    The paper's nomenclature says hours, wrongly.
    """
    terms = sum(weight * predictors[key] for key, weight in _COEFFICIENTS.items())
    return np.asarray(np.round(11.9658 + 0.0107 * age + terms, 2))


@dataclass(frozen=True)
class Occupants:
    """Who is in each vehicle, with one entry a household."""

    size: Ints
    is_vulnerable: Bools
    driver_age: Ints
    minutes: Floats
    """What its driver needs for ten miles, by equation 13."""
    name: NDArray[Any]
    lonlat: Floats
    """NaN where only its origin is known."""

    @property
    def pace(self) -> Floats:
        """Each driver's share of SUMO's usual speed: 1 for a driver of 18, and never more."""
        quickest = minutes_per_ten_miles(ADULT_AGE, Predictors().model_dump())
        return np.asarray(np.minimum(np.floor(100 * quickest / self.minutes + 1e-9) / 100, 1))

    def take(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(cls))
        )


def drawn_households(spec: Households, count: int, rng: Generator) -> Occupants:
    """Draw households at random, as in section 6.1.4.

    Each member's age is drawn by itself, and an adult is put in where there is none.
    """
    size = spread(np.array(spec.sizes, float), count, rng) + 1
    share = np.zeros(int(max(band[1] for band in spec.ages)) + 1)
    for first, last, weight in spec.ages:
        share[int(first) : int(last) + 1] += weight / (int(last) - int(first) + 1)
    adults = share * (np.arange(len(share)) >= ADULT_AGE)
    is_there = np.arange(len(spec.sizes)) < size[:, None]
    ages = np.where(is_there, rng.choice(len(share), is_there.shape, p=share / share.sum()), -1)
    alone = ages.max(axis=1, initial=-1) < ADULT_AGE
    ages[alone, 0] = rng.choice(len(share), alone.sum(), p=adults / adults.sum())
    driver_age = ages[np.arange(count), (ages >= ADULT_AGE).argmax(axis=1)]
    needs = (rng.random(ages.shape) < spec.special_needs_share) | (ages >= spec.vulnerable_age)
    return Occupants(
        size,
        np.asarray((needs & is_there).any(axis=1)),
        driver_age,
        minutes_per_ten_miles(driver_age, dict(spec)),
        np.full(count, None),
        np.full((count, 2), np.nan),
    )


def listed_households(spec: Households, rows: Sequence[Household]) -> Occupants:
    """The occupants for a table of households. The first adult of each drives."""
    age = np.array([next((a for a in row.ages if a >= ADULT_AGE), USUAL_AGE) for row in rows])
    predictors = {
        key: np.nan_to_num(
            np.array([getattr(row, key) for row in rows], float), nan=getattr(spec, key)
        )
        for key in _COEFFICIENTS
    }
    return Occupants(
        np.array([row.size for row in rows]),
        np.array(
            [row.special_needs or max(row.ages, default=0) >= spec.vulnerable_age for row in rows]
        ),
        age,
        minutes_per_ten_miles(age, predictors),
        np.array([row.name for row in rows], object),
        np.array([(row.lon, row.lat) for row in rows], float),
    )


def unknown_occupants(count: int) -> Occupants:
    """The occupants where a scenario has no households.

    Each car is one unit, nobody is vulnerable, and all keep SUMO's pace.
    """
    age = np.full(count, ADULT_AGE)
    minutes = minutes_per_ten_miles(age, Predictors().model_dump())
    unknown = np.full(count, None), np.full((count, 2), np.nan)
    return Occupants(np.ones(count, int), np.zeros(count, bool), age, minutes, *unknown)
