"""The use of shelters and routes, and travel times, by period (Dulebenets et al. 2019)."""

from evacplan.evaluation.households import travel_s
from evacplan.evaluation.result import Result
from evacplan.report.charts import Chart, as_text, chart_of, marks
from evacplan.support.palette import colour_of

_SHELTERS = 12
_ROUTES = 20
_LABEL = 34


def period_charts(result: Result) -> dict[str, Chart]:
    if "route_use" not in result.details:
        return {}
    return {
        "shelter-use": _shelter_use(result),
        "route-use": _route_use(result),
        "travel-time": _travel_time(result),
    }


def _shelter_use(result: Result) -> Chart:
    """The paper's figure 7. Past the busiest shelters, the rest are one bar."""
    trips, names = result.trips, result.shelters["name"].tolist()
    busiest = result.shelters.nlargest(_SHELTERS, "people")["name"]
    sent = trips.groupby([trips["shelter"].where(trips["shelter"].isin(busiest), ""), "period"])[
        "people"
    ].sum()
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
    """The paper's figure 8, period by period."""
    use = result.details["route_use"]
    busiest = use.groupby("route_number")["vehicles"].sum().nlargest(_ROUTES).index[::-1]
    periods = list(range(1, int(use["period"].max()) + 1))
    table = use.pivot(index="route_number", columns="period", values="use").reindex(
        busiest, columns=periods
    )
    ends = use.drop_duplicates("route_number").set_index("route_number").loc[busiest]
    labels = [
        f"{number}: {zone} to {shelter}"
        for number, zone, shelter in zip(busiest, ends["zone"], ends["shelter"], strict=True)
    ]
    cells = (100 * table).round().astype(object)
    heat = {
        "type": "heatmap",
        "x": periods,
        "y": [
            as_text(label if len(label) <= _LABEL else f"{label[: _LABEL - 1]}…")
            for label in labels
        ],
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
    chart["layout"]["yaxis"] |= {
        "type": "category",
        "dtick": 1,
        "tickfont": {"size": 10},
        "showgrid": False,
    }
    return chart


def _travel_time(result: Result) -> Chart:
    """The paper's figure 9, with the replay beside it."""
    trips = result.trips.assign(simulated_s=travel_s(result.trips))
    groups = {"": trips}
    if "vulnerable" in trips:
        groups = {
            "Vulnerable, ": trips[trips["vulnerable"]],
            "Other, ": trips[~trips["vulnerable"]],
        }
    traces = []
    for number, (label, own) in enumerate(groups.items()):
        means = own.groupby("period")[["simulated_s", "predicted_travel_s"]].mean().dropna()
        for key, kind, dash in (
            ("simulated_s", "simulated", "solid"),
            ("predicted_travel_s", "predicted", "dot"),
        ):
            trace = marks(
                f"{label}{kind}".capitalize(), means.index.to_series(), means[key], number, "lines+"
            )
            traces.append(
                trace
                | {"line": {"dash": dash}, "mode": trace["mode"] if dash == "solid" else "lines"}
            )
    return chart_of(traces, "Period", "Mean travel time (min)", whole_x=True)
