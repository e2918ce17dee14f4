// The buttons above the map. Each turns a click or an area into an entry of the scenario.

import { $, button, fill } from "./dom.js";
import { base } from "./map.js";
import { ontoRoute } from "./overlay.js";
import { degrees, drawArea, placePoint, stopSketch } from "./sketch.js";

const CLOSURE_M = 8;
const NO_ROAD = "No road is there.";

export const position = (latLng) => Object.fromEntries(degrees(latLng).map((value, k) => [["lon", "lat"][k], value]));
const streetOf = ({ name }) => name.trim().replace(/\p{Cc}+/gu, " ") || "an unnamed road";

/**
 * A tool's `at` or `area` returns the `kind` and `keys` of an entry, and any key that it `needs`
 * from the user; or else an objection.
 */
const TOOLS = {
  "Add an exit": {
    advice: "Click a road outside the zone. Cars count as safe there.",
    at: onRoad(({ road, at }) => ({ kind: "shelters", keys: { name: `Exit on ${streetOf(road)}`, ...position(at) } })),
  },
  "Add a shelter": {
    advice: "Click where the shelter is.",
    at: (latLng) => ({ kind: "shelters", keys: { name: "Shelter", ...position(latLng) }, needs: "capacity_people" }),
  },
  "Close a road": {
    advice: "Click the road. It closes both ways, from junction to junction.",
    at: onRoad((found) => {
      const sides = [found, base.oppositeOf(found)].filter(Boolean), ways = sides.map(({ road }) => road.way).filter(Boolean);
      const box = sides.reduce((all, { at }) => all.extend(at.toBounds(CLOSURE_M)), L.latLngBounds([]));
      const polygon = [box.getSouthWest(), box.getSouthEast(), box.getNorthEast(), box.getNorthWest()].map(degrees);
      const name = `Closure of ${streetOf(found.road)}${found.road.oneway && sides.length === 1 ? ", one direction" : ""}`;
      return { kind: "closures", keys: { name, ...ways.length && { way: ways }, polygon } };
    }),
  },
  "Open a gate": {
    advice: "Click a gate (a purple square), or a closed road (purple dashes).",
    needsOsm: true,
    showsGates: true,
    at(latLng) {
      const gate = base.gateAt(latLng), { road } = base.roadAt(gate?.at ?? latLng) ?? {};
      if (!gate && !road?.shut) return "The map has no gate or closed road there.";
      return { kind: "roads", keys: { name: `Gate on ${streetOf(road)}`, way: gate ? gate.ways : road.way, open: true } };
    },
  },
  "Correct lanes": {
    advice: "Click the road.",
    needsOsm: true,
    at: onRoad(({ road }) => ({
      kind: "roads", keys: { name: `Lanes of ${streetOf(road)}`, way: road.way }, needs: "lanes",
      remark: `The map gives or suggests ${road.lanes ?? 1} ${road.oneway ? "on this one-way road" : "in each direction"}. The change is for the marked stretch.`,
    })),
  },
  "Post an officer": {
    advice: "Click a junction.",
    at(latLng) {
      const junction = base.junctionAt(latLng);
      if (!junction) return "No junction is there.";
      const streets = [...junction.names].filter(Boolean).slice(0, 2).map((name) => streetOf({ name }));
      return { kind: "posts", keys: { name: `Officer at ${streets.join(" and ") || "a junction"}`, ...position(junction.at) } };
    },
  },
  "Draw a hazard": {
    what: "the area that the fire or flood covers",
    area: (polygon) => ({ kind: "hazard", keys: { name: "Hazard", polygon }, needs: "from_s" }),
  },
  "Add people": {
    what: "the area where they are",
    area: (polygon) => ({ kind: "origins", keys: { name: "Area", polygon }, needs: "people" }),
  },
};

export function onRoad(entryOf) {
  return (latLng) => {
    const found = base.roadAt(ontoRoute(latLng));
    return found ? entryOf(found) : NO_ROAD;
  };
}

/** `add` gets each new entry, with the tool's name as its `title`. */
export function offerTools(onStart, add) {
  fill($("tools"), Object.entries(TOOLS).map(([title, tool]) => {
    const own = button(title, () => (own.ariaPressed === "true" ? stopSketch() : use()));
    const setUsed = (isUsed) => {
      own.ariaPressed = `${isUsed}`;
      if (!base) return;
      base.showsAllGates = isUsed && !!tool.showsGates;
      base.names.redraw();
    };

    function take(latLng) {
      const entry = tool.at(latLng);
      return typeof entry === "string" ? entry : void add({ ...entry, title });
    }

    function use() {
      onStart();
      const onEnd = () => setUsed(false);
      if (tool.needsOsm && !base.data.is_osm) {
        placePoint("That needs a map from OpenStreetMap. This one is a ready SUMO network, whose roads cannot be changed.", () => {}, onEnd);
      } else if (tool.at) placePoint(tool.advice, take, onEnd);
      else drawArea(tool.what, (polygon) => add({ ...tool.area(polygon), title }), onEnd);
      setUsed(true);
    }

    return Object.assign(own, { ariaPressed: "false" });
  }));
}

export function enableTools(isOn) {
  for (const own of $("tools").children) own.disabled = !isOn;
}
