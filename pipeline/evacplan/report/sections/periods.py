"""The report's section on the departure periods of `vulnerable` (Dulebenets et al. 2019)."""

import math

from evacplan.evaluation.households import travel_s
from evacplan.evaluation.result import Result
from evacplan.model.metrics import ModelFigures
from evacplan.report.charts import Chart, as_text, chart_of, marks
from evacplan.report.sections.base import Section
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted

_SHELTERS = 12
_ROUTES = 20
_LABEL = 34


class Periods(Section[ModelFigures]):
    """The use of shelters and routes, and the travel times, in each period of departure."""

    template, place = "periods.html", "details"

    @staticmethod
    def figures_of(result: Result) -> ModelFigures | None:
        return result.metrics["model"]

    def proof(self) -> str:
        """Say how close to its own optimum the solver has proved the plan to be."""
        gap, solver, solves = self.figures["gap"], self.figures["solver"], self.figures["solves"]
        if gap is None:
            return f"The heuristic {solver.upper()} proves nothing of how good its plan is."
        within = f"to be within {math.ceil(10_000 * gap) / 100:.2f}% of the least"
        if solves > 1:
            return (
                f"The plan was made {solves} times, as capacities changed. Each time the total "
                f"travel time of those still at home was proven {within}; the whole plan's is not."
            )
        return (
            f"For its routes and periods, the model's total travel time is proven {within}. That "
            "leaves out the wait at home, so the method joint may clear far sooner."
        )

    def printed(self) -> list[str]:
        last_s, periods = self.figures["clearance_s"], counted(self.figures["periods"], "period")
        forecast = f"a clearance time of {last_s:,.0f} s, with {periods}. {self.proof()}"
        return [f"{self.result.metrics['method']}: its own model predicted {forecast}"]

    def charts(self) -> dict[str, Chart]:
        return {
            "shelter-use": _shelter_use(self.result),
            "route-use": _route_use(self.result),
            "travel-time": _travel_time(self.result),
        }


def _shelter_use(result: Result) -> Chart:
    """Plot the people sent to each shelter by period, as in the paper's figure 7.

    Past the busiest shelters, the rest are one bar.
    """
    trips, names = result.trips, result.shelters["name"].tolist()
    busiest = result.shelters.nlargest(_SHELTERS, "people")["name"]
    shelter = trips["shelter"].where(trips["shelter"].isin(busiest), "")
    sent = trips.groupby([shelter, "period"])["people"].sum()
    traces = [
        {
            "type": "bar",
            "name": as_text(name or "All others"),
            "x": own.index.get_level_values("period").tolist(),
            "y": own.tolist(),
            "marker": {
                "color": colour_of(names.index(name)) if name else "#999",
                "line": {"color": "white", "width": 1},
            },
        }
        for name, own in sent.groupby(level=0)
    ]
    chart = chart_of(traces, "Period", "People sent", whole_x=True)
    chart["layout"] |= {"barmode": "stack", "showlegend": True}
    return chart


def _route_use(result: Result) -> Chart:
    """Plot the load on the busiest routes: the paper's figure 8, period by period."""
    use = result.details["route_use"]
    busiest = use.groupby("route_number")["vehicles"].sum().nlargest(_ROUTES).index[::-1]
    periods = list(range(1, int(use["period"].max()) + 1))
    table = use.pivot(index="route_number", columns="period", values="use")
    cells = (100 * table.reindex(busiest, columns=periods)).round().astype(object)
    ends = use.drop_duplicates("route_number").set_index("route_number").loc[busiest]
    labels = [f"{route.Index}: {route.zone} to {route.shelter}" for route in ends.itertuples()]
    heat = {
        "type": "heatmap",
        "x": periods,
        "y": [as_text(x if len(x) <= _LABEL else f"{x[: _LABEL - 1]}…") for x in labels],
        "z": cells.where(cells.notna(), None).to_numpy().tolist(),
        "zmin": 0,
        "zmax": 100,
        "colorscale": [[0, "#deebf7"], [1, "#08306b"]],
        "colorbar": {"ticksuffix": "%", "thickness": 12},
        "hoverongaps": False,
        "xgap": 1,
        "ygap": 1,
    }
    chart = chart_of([heat], "Period", "", whole_x=True)
    by_route = {"type": "category", "dtick": 1, "tickfont": {"size": 10}, "showgrid": False}
    chart["layout"]["yaxis"] |= by_route
    return chart


def _travel_time(result: Result) -> Chart:
    """Plot the predicted travel time by period (the paper's figure 9) beside the simulated."""
    trips = result.trips.assign(simulated_s=travel_s(result.trips))
    groups = {"": trips}
    if "vulnerable" in trips:
        is_vulnerable = trips["vulnerable"]
        groups = {"Vulnerable, ": trips[is_vulnerable], "Other, ": trips[~is_vulnerable]}
    traces = []
    for number, (label, own) in enumerate(groups.items()):
        means = own.groupby("period")[["simulated_s", "predicted_travel_s"]].mean().dropna()
        for key, kind, dash, mode in (
            ("simulated_s", "simulated", "solid", "lines+markers"),
            ("predicted_travel_s", "predicted", "dot", "lines"),
        ):
            name, periods = f"{label}{kind}".capitalize(), means.index.to_series()
            traces.append(marks(name, periods, means[key], number, mode) | {"line": {"dash": dash}})
    return chart_of(traces, "Period", "Mean travel time (min)", whole_x=True)
