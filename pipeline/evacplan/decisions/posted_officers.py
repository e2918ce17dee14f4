"""The officers whom the planner has posted with `[[control.posts]]`."""

import numpy as np

from evacplan.decisions.junction_control import junction_plan
from evacplan.errors import InputError
from evacplan.maps.junction_sites import JunctionSite, junction_sites
from evacplan.model.case import Case

_WITHIN_M = 40


def posted_sites(case: Case) -> dict[str, str]:
    """The name of each post, by that of the junction site at which it stands."""
    if not (posts := case.scenario.control.posts):
        return {}
    graph, found = case.graph, dict[str, str]()
    arms: list[tuple[JunctionSite, int]] = [
        (site, graph.edge_number[name])
        for site in junction_sites(case.network.file).values()
        for name in site.conflicts
        if name in graph.edge_number
    ]
    xy = graph.junction_xy[graph.to_junction[[edge for _, edge in arms]]]
    for post in posts:
        where = f'{case.scenario.path}, control.posts "{post.name}"'
        away_m = np.hypot(*(xy - graph.project(np.array([[post.lon, post.lat]]))).T)
        if not away_m.min(initial=np.inf) <= _WITHIN_M:
            raise InputError(
                f"{where}: within {_WITHIN_M} m there is no junction at which the evacuation's "
                "roads cross or join. Move the post onto one."
            )
        site = arms[away_m.argmin()][0]
        if site.name in found:
            raise InputError(f'{where}: "{found[site.name]}" has that junction already.')
        if junction_plan(case, site, "officer", {}) is None:
            raise InputError(
                f"{where}: not all roads there could go within control.max_wait_s. Raise that."
            )
        found[site.name] = post.name
    return found
