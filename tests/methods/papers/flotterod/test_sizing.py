"""Shelter sizing, the thinning of sites, and samples."""

import shutil
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import evacplan
from evacplan.decisions.shelters.allocation import open_at_free_flow
from evacplan.decisions.shelters.sizes import places
from evacplan.decisions.unplanned import without_a_plan
from evacplan.errors import InputError
from evacplan.methods.papers.flotterod.learner import Learner, State
from evacplan.methods.papers.flotterod.learning import learn
from evacplan.methods.papers.flotterod.options import LearningOptions
from evacplan.methods.papers.flotterod.samples import Sample
from evacplan.report.sections.learning import Fairness
from evacplan.routing.time_dependent import quickest_routes
from evacplan.traffic.delays import free_flow
from running import command, context_of
from towns import ON_FOOT, case_of, corners, corridor, grid, grid_scenario, place, straight

BOTH = pytest.mark.parametrize("for_all", [False, True], ids=["nash", "optimum"])


def propose(case, for_all=False, **options):
    return learn(case, LearningOptions(**options), context_of(), None, for_all=for_all)


def sizes(proposal):
    return [
        s.capacity_people
        for s in proposal.plan.controls[0].shelters
        if s.capacity_people is not None
    ]


def sites(*xs, capacity=0):
    return [place(f"At {x}", x, 0, capacity_people=capacity) for x in xs]


@BOTH
@pytest.mark.parametrize("capacity", [0, 500])
@pytest.mark.parametrize(("reserve", "needy"), [(0, 200), (0.25, 240)])
def test_a_corridor_needs_places_for_just_those_too_far_from_its_end(
    tmp_path, for_all, capacity, reserve, needy
):
    """400 people along 1,000 m. In 400 s they walk 500 m or, with a quarter in reserve, 400 m."""
    case = case_of(corridor(tmp_path, 400, sites(300, capacity=capacity), deadline_s=400))
    proposal = propose(case, for_all, size_shelters=True, reserve=reserve)
    assert sizes(proposal) == [pytest.approx(needy, abs=3)]
    x = case.demand.xy[:, 0]
    assert (proposal.plan.trips.shelter[np.argsort(x)[: needy - 1]] == 0).all()
    rows = proposal.diagnostics.iterations
    assert rows[0]["capacity"] == capacity
    assert all(row["sheltered"] <= row["capacity"] for row in rows)
    assert max(abs(np.diff([row["capacity"] for row in rows]))) < 0.7 * abs(needy - capacity)


def test_a_queue_at_the_way_out_adds_to_the_need(tmp_path):
    """All are 100 m from a gate for 0.82 a second, so (400 - 80) * 0.82 = 262 pass in time."""
    town = straight(90)
    town.road((90, 0), (200, 0), width="0.7")
    town.road((0, 0), (-150, 0))
    tables = ON_FOOT | {"zone": {"polygon": corners(-200, -50, 100, 50)}, "deadline_s": 400}
    path = town.scenario(tmp_path, [place("Home", 0, 0, people=500)], sites(-150), **tables)
    proposal = propose(case_of(path), size_shelters=True, reserve=0)
    assert sizes(proposal) == [pytest.approx(500 - 262, abs=10)]
    assert next(row for row in proposal.diagnostics.iterations if row["kept"])["too_late"] <= 3


def test_thinning_keeps_the_sites_that_save_everyone(tmp_path):
    """In 200 s they walk 250 m. Those up to 750 m need a site, and one alone cannot serve them."""
    case = case_of(corridor(tmp_path, 400, sites(*range(50, 800, 100)), deadline_s=200))
    proposal = propose(case, size_shelters=True, max_sites=2, reserve=0)
    kept = [x for x, size in zip(range(50, 800, 100), sizes(proposal), strict=True) if size]
    assert len(kept) == 2
    assert kept[0] <= 250
    assert 500 <= kept[1] <= kept[0] + 500
    assert sum(sizes(proposal)) == pytest.approx(300, abs=4)


def test_the_proposed_sizes_save_all_in_sumo_and_load_as_a_shelter_table(tmp_path):
    options = {"deadline_s": 400, "method": {"nash": {"size_shelters": True, "reserve": 0.4}}}
    shelters = [place("=Hall, north", 300, 0, capacity_people=10), *sites(950, capacity=10)]
    result = evacplan.run(corridor(tmp_path, 150, shelters, **options), "nash", tmp_path / "run")
    assert result.metrics["people_not_safe"] == 0
    needed = result.metrics["sizing"]["places"]
    assert needed == pytest.approx(150 * (1000 - 500 / 1.4) / 1000, abs=2)
    assert result.shelters["given_people"].tolist()[:2] == [10, 10]
    assert "with shelters of the proposed sizes" in (result.folder / "report.html").read_text(
        "utf-8"
    )
    assert (
        evacplan.load_result(result.folder).details["sized_shelters"]["name"][0] == "=Hall, north"
    )

    shutil.copy(result.folder / "sized_shelters.csv", tmp_path)
    scenario = evacplan.load_scenario(corridor(tmp_path, 150, [{"file": "sized_shelters.csv"}]))
    assert scenario.shelters[0].name == "=Hall, north"
    assert sum(shelter.capacity_people for shelter in scenario.shelters) == needed


def test_cars_get_places_for_those_who_are_ready_too_late_for_the_exit(tmp_path):
    """One is ready every 10 s. The exit is 325 s away, so the last 22 or so need the hall."""
    town = straight(3000)
    town.road((0, 0), (-300, 0), name="Hall Lane")
    origins = [place("Home", 0, 0, vehicles=60)]
    shelters = [place("Hall", -300, 0, capacity_people=4), place("Exit", 3000, 0)]
    tables = {
        "deadline_s": 700,
        "departures": {"duration_s": 600},
        "demand": {"people_per_vehicle": 2},
    }
    case = case_of(town.scenario(tmp_path, origins, shelters, **tables))
    proposal = propose(case, size_shelters=True, reserve=0)
    hall = proposal.plan.controls[0].shelters[0]
    assert hall.capacity_people == 2 * hall.capacity_vehicles == pytest.approx(44, abs=4)
    assert (np.diff(proposal.plan.trips.shelter) <= 0).all()


@pytest.mark.parametrize(
    ("shelters", "tables", "message"),
    [
        (sites(300), {}, "a deadline_s or a"),
        ([], {"deadline_s": 400}, "a shelter with a capacity to start from"),
        (sites(300, capacity=50), {"deadline_s": 9, "walking": {"safe_area": False}}, "an exit"),
        (sites(300, 400), {"deadline_s": 9, "allocation": {"max_open_shelters": 1}}, "max_sites"),
        (sites(300), {"deadline_s": 400, "orders": {"simple": True}}, "Size the shelters first"),
    ],
)
def test_sizing_says_what_it_lacks(tmp_path, shelters, tables, message):
    path = corridor(tmp_path, 20, shelters, method={"nash": {"size_shelters": True}}, **tables)
    with pytest.raises(InputError, match=message):
        evacplan.run(path, "nash")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_site_without_room_grows_for_those_who_have_no_other_way(tmp_path):
    town = straight(300)
    town.road((0, 500), (200, 500))
    origins = [place("Home", 0, 0, vehicles=5), place("Island", 0, 500, vehicles=7)]
    shelters = [place("Exit", 300, 0), place("Hall", 200, 500, capacity_people=0)]
    hazard = [{"polygon": corners(-50, 450, 100, 550), "from_s": 900}]
    tables = {"hazard": hazard, "method": {"nash": {"size_shelters": True}}}
    path = town.scenario(tmp_path, origins, shelters, **tables)
    assert evacplan.run(path, "nash").metrics["sizing"]["places"] == 7


def test_fairness_has_no_price_if_only_one_plan_may_build_shelters(tmp_path):
    tables = {"deadline_s": 400, "method": {"nash": {"size_shelters": True}}}
    path = corridor(tmp_path, 20, sites(300), walking={"max_sumo_people": 0}, **tables)
    assert Fairness.find([evacplan.run(path, name) for name in ("nash", "system-optimum")]) == []


def crowd(folder, seed):
    origins = [
        place("Area", 300, 300, radius_m=330, people=2500),
        place("Point", 200, 200, people=500),
    ]
    shelters = [
        place("A", 200, 400, capacity_people=333),
        place("B", 400, 200, capacity_people=501),
    ]
    zone = {"polygon": corners(-100, -50, 700, 650)}
    tables = ON_FOOT | {"zone": zone, "walking": {"widths_m": {"residential": 1.3}}}
    return case_of(grid(seed=seed).scenario(folder, origins, shelters, **tables), seed)


def iterations(learner, state, rng):
    loop = learner.loop_from(state)
    while True:
        judged, loop = learner.iteration(loop, rng)
        yield judged


@BOTH
@pytest.mark.parametrize("seed", [1, 2])
def test_capacities_hold_in_every_iteration(tmp_path, for_all, seed):
    case = crowd(tmp_path, seed)
    state = State(without_a_plan(case), open_at_free_flow(case), places(case))
    learner = Learner(case, case.shelters.capacity, LearningOptions(), for_all)
    steps = iterations(learner, state, np.random.default_rng(seed))
    for _, step in zip(range(15), steps, strict=False):
        trips = step.state.trips
        assert (np.bincount(trips.shelter)[:2] <= [333, 501]).all()
        last = case.graph.turn_edge[trips.routes.values[trips.routes.start[1:] - 1]]
        assert all(
            np.isin(last[trips.shelter == k], case.shelters.entrances.row(k)).all()
            for k in range(3)
        )


@pytest.mark.slow
@BOTH
def test_a_sample_meets_the_same_queues_and_its_plan_covers_everyone(tmp_path, for_all):
    case = crowd(tmp_path, 1)
    sample = Sample.of(case, 0.1)
    assert np.bincount(sample.twin).tolist() == [10] * 300
    proposal, whole = propose(case, for_all, sample=0.1), propose(case, for_all)
    assert proposal.plan.trips.vehicle.tolist() == list(range(3000))
    assert (np.bincount(proposal.plan.trips.shelter)[:2] <= [333, 501]).all()
    first = case.graph.turn_edge[
        proposal.plan.trips.routes.values[proposal.plan.trips.routes.start[:-1]]
    ]
    assert all(
        edge in case.sources.row(k) for edge, k in zip(first, case.demand.source, strict=True)
    )
    kept, reference = (
        next(row for row in p.diagnostics.iterations if row["kept"]) for p in (proposal, whole)
    )
    few = [row for row in proposal.diagnostics.iterations if row["sample"] < 1][-1]
    assert kept["sample"] == 1
    for row in (few, kept):
        assert row["model_mean_s"] == pytest.approx(reference["model_mean_s"], rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_at_the_end_of_nash_nobody_gains_much_by_a_move_or_a_switch(tmp_path, seed):
    """Judged apart from the router: nobody queues, so a walk takes its time on empty ways."""
    origins = [place("Area", 300, 300, radius_m=330, people=200)]
    spots = ((0, 200, 50), (400, 400, 70), (600, 0, 60), (200, 600, 60))
    shelters = [place(f"At {x}", x, y, capacity_people=most) for x, y, most in spots]
    tables = ON_FOOT | {"departures": {"duration_s": 600}}
    case = case_of(grid().scenario(tmp_path, origins, shelters, **tables), seed)

    def left_to_gain(shelter):
        own_s = case.free_time_s[np.arange(200), shelter]
        gain_s = own_s[:, None] - case.free_time_s
        has_room = np.bincount(shelter, minlength=4) < case.shelters.capacity.vehicles
        by_move_s = gain_s.max(axis=1, where=has_room, initial=0)
        mine_s = gain_s[:, shelter]
        by_switch_s = np.where(np.minimum(mine_s, mine_s.T) > 0, mine_s, 0).max(axis=1)
        return np.maximum(by_move_s, by_switch_s).sum() / own_s.sum()

    rng, trips = np.random.default_rng(seed), without_a_plan(case)
    drawn = rng.permutation(trips.shelter)
    routes = quickest_routes(case, trips.vehicle, drawn, trips.depart_s, free_flow(case.graph))
    state = State(
        replace(trips, shelter=drawn, routes=routes), open_at_free_flow(case), places(case)
    )
    steps = iterations(
        Learner(case, case.shelters.capacity, LearningOptions(max_gap=0.002), False), state, rng
    )
    last = next(step for step in islice(steps, 1000) if step.is_settled)
    assert left_to_gain(drawn) > 0.3
    assert left_to_gain(last.state.trips.shelter) <= 0.004


@pytest.mark.slow
def test_a_comparison_shows_the_price_of_fairness_and_the_sizes(tmp_path):
    both = {name: {"size_shelters": True} for name in ("nash", "system-optimum")}
    tables = {"deadline_s": 400, "method": both, "walking": {"max_sumo_people": 0}}
    done = command(
        "compare", corridor(tmp_path, 100, sites(300), **tables), "--out", tmp_path / "c"
    )
    page = (tmp_path / "c" / "report.html").read_text("utf-8")
    for text in (done.stdout, page):
        assert "Beside the optimum, the fair plan has" in text
    for part in ('id="need"', "People too late", "Places in the shelters"):
        assert part in page


def test_a_sample_of_households_with_no_room_to_spare_still_places_all(tmp_path):
    path = grid_scenario(
        tmp_path,
        1,
        vehicles=45,
        households={"vulnerable_age": 200},
        background={"vehicles_per_hour": 200},
    )
    limits = {f"shelters.{name}.capacity_vehicles": 30 for name in ("West", "East", "North")}
    proposal = propose(case_of(path, **limits), sample=0.08)
    assert np.bincount(proposal.plan.trips.shelter).tolist() == [30, 30, 30]
