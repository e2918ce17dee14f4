"""Streams that cross share their junction's capacity, in the plans of `vulnerable`."""

import numpy as np
import pytest

from evacplan.methods.papers.dulebenets.mapping import MappedCase
from evacplan.methods.papers.dulebenets.model import Assignment, still_fits
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from towns import Town, case_of, place


def crossing(folder, *, signal, **options):
    """One stream goes east and one north, and they have only the junction in common."""
    town = Town()
    town.road((-400, 0), (-200, 0), (0, 0), (400, 0), oneway="yes", highway="secondary", lanes="1")
    town.road((0, -400), (0, -200), (0, 0), (0, 400), oneway="yes", lanes="1")
    town.signals = {(0, 0)} if signal else set()
    origins = [place("West", -400, 0, vehicles=200), place("South", 0, -400, vehicles=200)]
    path = town.scenario(folder, origins, [place("East", 400, 0), place("North", 0, 400)])
    return MappedCase.of(case_of(path), VulnerableOptions(period_s=360, **options)).instance


def fits(instance, east, north):
    """Whether so many can drive straight on in the first period."""
    routes, origin = instance.routes, instance.households.origin
    rows = np.append(np.flatnonzero(origin == 0)[:east], np.flatnonzero(origin == 1)[:north])
    straight = np.array([np.argmax((routes.origin == k) & (routes.shelter == k)) for k in (0, 1)])
    some = instance._replace(households=instance.households.take(rows))
    return still_fits(some, Assignment(straight[origin[rows]], 0 * rows))


def test_a_stream_that_gives_way_gets_what_the_other_leaves(tmp_path):
    # A tenth of an hour, at 550 vehicles an hour.
    instance = crossing(tmp_path, signal=False)
    assert fits(instance, 55, 0)
    assert fits(instance, 0, 55)
    assert fits(instance, 30, 25)
    assert not fits(instance, 30, 26)


def test_two_streams_cannot_both_have_most_of_a_signals_green(tmp_path):
    # A lane passes a car in 2.2 s. Of those 164 in a period, a plan counts on 68% of the 85% of
    # the time that is green: 94.
    instance = crossing(tmp_path, signal=True, vehicles_per_hour=2000)
    assert fits(instance, 80, 0)
    assert fits(instance, 0, 80)
    assert fits(instance, 45, 45)
    assert not fits(instance, 50, 50)


@pytest.mark.parametrize("signal", [False, True])
def test_the_papers_routes_share_no_junction(tmp_path, signal):
    assert fits(crossing(tmp_path, signal=signal, shared_roads=False), 55, 55)
