"""The ledger of the shelters' places."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from evacplan.model.shelter_capacity import ShelterCapacity


def ledger():
    return ShelterCapacity(np.array([2, 9, np.inf]), np.array([np.inf, 4, np.inf]))


def test_a_vehicle_needs_both_a_parking_place_and_beds():
    left = ledger().less(np.array([0, 0, 1]), np.array([1, 1, 2]))
    assert left.fits(np.array([2, 3])).tolist() == [[False, True, True], [False, False, True]]
    assert left.is_unlimited.tolist() == [False, False, True]
    assert not left.only(np.array([True, False, False])).fits(1).any()


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 5)), min_size=1, max_size=8))
def test_booking_one_by_one_agrees_with_booking_all_at_once(vehicles):
    empty = ledger()
    booked, all_fitted = empty.copy(), True
    for shelter, size in vehicles:
        all_fitted &= booked.fits(size)[shelter]
        booked.book(shelter, size)
    at_once = empty.less(*np.array(vehicles).T)
    assert np.array_equal([booked.vehicles, booked.people], [at_once.vehicles, at_once.people])
    assert at_once.is_overdrawn == (not all_fitted)
    assert empty.vehicles.tolist() == ledger().vehicles.tolist()
