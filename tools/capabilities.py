"""Write the manual's table of what each method plans for, from what the methods declare."""

import re
from pathlib import Path

from evacplan.methods import NAMES, method_named
from evacplan.methods.method import Feature

PAGE = Path(__file__).parents[1] / "docs" / "methods" / "index.md"
PLANNERS = tuple(name for name in NAMES if name != "unmanaged")
"""The methods that give orders."""
ROWS = {
    Feature.CAPACITIES: "[Capacities](../reference/scenario.md#shelters)",
    Feature.OPEN_SHELTERS: "[Open shelters](../reference/scenario.md#other-keys)",
    Feature.SPECIAL_NEEDS: "[Special needs](../reference/households.md)",
    Feature.CLOSURES: "[Closures](../reference/closures-and-hazards.md)",
    Feature.HAZARD: "[Hazard](../reference/closures-and-hazards.md#hazard)",
    Feature.WEATHER: "[Weather](../reference/traffic-and-drivers.md#drivers)",
    Feature.BACKGROUND_TRAFFIC: "[Background traffic](../reference/traffic-and-drivers.md)",
    Feature.IGNORING_DRIVERS: "[Ignoring drivers](../reference/traffic-and-drivers.md#drivers)",
    Feature.SIMPLE_ORDERS: "[Simple orders](simple-orders.md)",
    Feature.RISK: "[Risk](../reference/buses-and-risk.md#risk)",
    Feature.BUS_RIDERS: "[Bus riders](../reference/buses-and-risk.md)",
    Feature.WALKERS: "[On foot](../reference/walking.md)",
    Feature.SIZING: "[Sizing](shelter-sizing.md)",
    Feature.MIXED_MODES: "[Walkers and riders among cars](everyone.md)",
    Feature.FACILITIES: "[Care homes, hospitals, schools](../reference/buses-and-risk.md)",
    Feature.DEPOTS: "[Several depots](../reference/buses-and-risk.md#the-fleet)",
}
_BLOCK = re.compile(r"(?<=<!-- capabilities -->\n).*?(?=<!-- end -->)", re.DOTALL)


def declared(method: str, feature: Feature) -> str:
    """One cell of the table."""
    if feature in method_named(method).plans_for:
        return "plans"
    return "refuses" if feature in Feature.REFUSED else "only measured"


def filled(page: str) -> str:
    """The page with today's table between its marks."""
    rows = [["feature", *(f"`{name}`" for name in PLANNERS)], ["---"] * (1 + len(PLANNERS))]
    rows += [[ROWS[each], *(declared(name, each) for name in PLANNERS)] for each in Feature]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return _BLOCK.sub(f"\n{table}\n", page)


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE.read_text("utf-8")), "utf-8")
