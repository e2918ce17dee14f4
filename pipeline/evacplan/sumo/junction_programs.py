"""Officers and signal plans as SUMO's traffic lights.

An officer is a light that shows the junction's everyday right of way until they are at their post.
"""

import math
import re
import xml.etree.ElementTree as ET
from xml.sax.saxutils import quoteattr, unescape

from evacplan.maps.junction_sites import JunctionSite, junction_sites
from evacplan.model.case import Case
from evacplan.model.junction_plan import LEAST_GREEN_S, JunctionPlan, Stage

CONTROLS_FILE = "controls.add.xml"
_EVERYDAY, _EVACUATION = "everyday", "evacuation"
_SIGHT_M = 40
"""How far from the junction a vehicle calls for its stage, or holds it."""
_FOR_EVER_S = "1000000"
_FIRST_STAGE, _PHASES_A_STAGE = 2, 3
_UNLIT = str.maketrans("Mm", "Oo")


def with_officers(net: bytes, case: Case) -> bytes:
    """The text of the case's network, or of a part, with a light wherever an officer needs one."""
    sites = [site for _, site in _sites(case) if site.program is None]
    if not sites:
        return net
    lights = {
        link.via: f' tl={quoteattr(site.name)} linkIndex="{link.index}"'.encode()
        for site in sites
        for link in site.links
    }
    programs = b""
    for site in sites:
        program = ET.Element("tlLogic", id=site.name, type="static", programID=_EVERYDAY)
        state = "".join(link.right_of_way for link in site.links).translate(_UNLIT)
        ET.SubElement(program, "phase", duration=_FOR_EVER_S, state=state)
        programs += ET.tostring(program) + b"\n    "
    net = re.sub(
        rb' via="([^"]*)"', lambda via: via[0] + lights.get(unescape(via[1].decode()), b""), net
    )
    return net.replace(b"<junction ", programs + b"<junction ", 1)


def programs(case: Case) -> list[ET.Element]:
    """The elements of an additional file that put the case's junction plans into force."""
    elements = []
    for plan, site in _sites(case):
        stages = enumerate(plan.stages)
        detectors = {k: _detectors(site, stage) for k, stage in stages if stage.on_demand}
        usual = site.program or _EVERYDAY
        switch = ET.Element("WAUT", id=site.name, startProg=usual, refTime="0")
        ET.SubElement(switch, "wautSwitch", time=str(_switch_s(plan)), to=_EVACUATION)
        elements += [each for own in detectors.values() for each in own]
        elements += [_program(plan, site, detectors), switch]
        elements.append(ET.Element("wautJunction", wautID=site.name, junctionID=site.name))
    return elements


def _switch_s(plan: JunctionPlan) -> int:
    """A switch at the very start is missed."""
    return max(math.ceil(plan.from_s), 1)


def _sites(case: Case) -> list[tuple[JunctionPlan, JunctionSite]]:
    return [(plan, junction_sites(case.network.file)[plan.site]) for plan in case.junction_plans]


def _detectors(site: JunctionSite, stage: Stage) -> list[ET.Element]:
    links = {link.lane: link for link in site.links if link.approach in stage.approaches}
    return [
        ET.Element(
            "laneAreaDetector",
            id=f"call.{lane}",
            lane=lane,
            pos=f"{max(link.lane_m - _SIGHT_M, 0):.2f}",
            endPos=f"{link.lane_m:.2f}",
            friendlyPos="true",
            file="NUL",
        )
        for lane, link in links.items()
    ]


def _program(
    plan: JunctionPlan, site: JunctionSite, detectors: dict[int, list[ET.Element]]
) -> ET.Element:
    """All roads are stopped first. Then each stage has its green, its amber and an all-red."""
    kind, count = "actuated" if detectors else "static", len(plan.stages)
    program = ET.Element("tlLogic", id=site.name, type=kind, programID=_EVACUATION)
    all_red = "r" * len(site.links)

    def phase(seconds: int, state: str, **more: str) -> None:
        ET.SubElement(program, "phase", more, duration=str(seconds), state=state)

    for number, own in detectors.items():
        seen = " + ".join(f"a:{detector.attrib['id']}" for detector in own)
        ET.SubElement(program, "condition", id=f"call{number}", value=f"({seen}) > 0")
    # A program runs from the start, unseen. So its first phase lasts until after the switch.
    phase(_switch_s(plan) + plan.amber_s, "y" * len(site.links))
    phase(plan.all_red_s, all_red)
    for number, stage in enumerate(plan.stages):
        green, following = _green(site, stage), [*range(number + 1, count), 0]
        amber = re.sub("[Gg]", "y", green)
        if detectors:
            is_due = {"finalTarget": f"call{number}" if stage.on_demand else "1"}
            phase(LEAST_GREEN_S, green, minDur=str(LEAST_GREEN_S), maxDur=_FOR_EVER_S, **is_due)
            program[-1].set("next", str(_FIRST_STAGE + _PHASES_A_STAGE * number + 1))
            phase(plan.amber_s, amber, earlyTarget=_end_of(plan, number, green), finalTarget="1")
        else:
            phase(stage.green_s, green)
            phase(plan.amber_s, amber)
            following = following[:1]
        targets = (str(_FIRST_STAGE + _PHASES_A_STAGE * k) for k in following)
        phase(plan.all_red_s, all_red, next=" ".join(targets))
    return program


def _green(site: JunctionSite, stage: Stage) -> str:
    """Where two lanes of one road merge, one gives way as it always does."""
    going = {link.index for link in site.links if link.approach in stage.approaches}
    return "".join(
        "r" if link.index not in going else "g" if link.yields_to & going else "G"
        for link in site.links
    )


def _end_of(plan: JunctionPlan, number: int, green: str) -> str:
    """When a stage ends, in SUMO's terms. The first stays green until another is due."""
    stage, others = plan.stages[number], plan.stages[1:]
    has_had_its_time = f"(g:{green.upper().index('G')} >= {stage.green_s})"
    is_empty = f"(call{number} = 0)" if stage.on_demand else "0"
    if number:
        return f"{has_had_its_time} or {is_empty}"
    calls = " or ".join(f"call{k}" for k, other in enumerate(others, 1) if other.on_demand) or "0"
    is_wanted = f"({calls})" if all(other.on_demand for other in others) else "1"
    return f"({has_had_its_time} and {is_wanted}) or ({is_empty} and ({calls}))"
