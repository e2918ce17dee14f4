// What is drawn over the base map: the scenario's things, the warnings, and the orders.

import { h } from "./dom.js";
import { base, map } from "./map.js";
import { isSketching } from "./sketch.js";
import { KINDS } from "./things.js";

const STYLES = {
  zone: { color: "#1b1b1b", weight: 2.5, fill: false },
  origins: { color: "#555", weight: 1, dashArray: "4 4", fillOpacity: 0 },
  hazard: { color: "#b00020", weight: 1.5, fillOpacity: 0.18 },
  closures: { color: "#b00020", weight: 6, opacity: 0.8, fillOpacity: 0.3 },
  roads: { color: "#882255", weight: 6, opacity: 0.6 },
};
const MOST_PINS = 400;
const ON_ROUTE_PX = 4;
const POST_SIGNS = { officer: "P", signal: "L", gate: "G", reversal: "⇄" };

const [orderLayer, thingLayer, spotLayer] = [0, 1, 2].map(() => L.featureGroup().addTo(map));

function pin(latLng, sign, classes, words, { size = 24, ...options } = {}) {
  const icon = L.divIcon({ html: h("span", {}, sign), className: `pin ${classes}`, iconSize: [size, size] });
  // The lists beside the map reach everything by keyboard.
  const marker = L.marker(latLng, { icon, keyboard: false, interactive: !!words, ...options });
  return words ? marker.bindTooltip(h("span", {}, words), { offset: [size / 2, 0] }) : marker;
}

/** Its area or its roads, if it has any. */
export function outlineOf({ kind, keys, geometry, point }) {
  const style = STYLES[kind] ?? STYLES.origins;
  if (geometry) return L.geoJSON(geometry, { style, interactive: kind !== "zone" });
  if (point && keys.radius_m > 0) return L.circle(point, { ...style, radius: +keys.radius_m, interactive: kind !== "zone" });
  if (Array.isArray(keys.line)) return L.polyline(keys.line.filter((own) => own.length === 2).map(([lon, lat]) => [+lat || 0, +lon || 0]), style);
  const ways = [keys.way ?? []].flat();
  const lines = base?.linesOf((road) => (ways.length ? ways.includes(road.way) : road.name === keys.street));
  return (keys.way || keys.street) && lines?.length ? L.polyline(lines, style) : null;
}

export function boundsOf(things) {
  const bounds = L.latLngBounds([]);
  for (const thing of things) {
    if (thing.point) bounds.extend(thing.point.toBounds(2 * (+thing.keys.radius_m || 0)));
    else bounds.extend(outlineOf(thing)?.getBounds() ?? []);
  }
  return bounds;
}

/** Where its pin stands: for a road, on the road. */
function anchorOf(thing, outline) {
  if (thing.point || !outline) return thing.point;
  const [shape] = outline.getLayers?.() ?? [outline], points = shape.getLatLngs().flat(3);
  const middle = points.length ? shape.getBounds().getCenter() : null;
  if (!middle || shape instanceof L.Polygon) return middle;
  const halves = [shape.getLatLngs()].flat().filter(Array.isArray).flatMap((line) => line.slice(1).map((end, k) => L.latLngBounds(line[k], end).getCenter()));
  return [...points, ...halves].reduce((best, own) => (own.distanceTo(middle) < best.distanceTo(middle) ? own : best));
}

export function drawThings(things, selected, select, move) {
  thingLayer.clearLayers();
  const order = Object.keys(STYLES), pinned = {};
  for (const thing of [...things].sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))) {
    const { sign, isPoint } = KINDS[thing.kind], outline = outlineOf(thing), isSelected = thing.id === selected?.id;
    const pick = () => isSketching() || select(thing);
    outline?.on("click", pick).addTo(thingLayer);
    if (isSelected) outline?.setStyle({ color: "#000", weight: 3, dashArray: null });
    const anchor = anchorOf(thing, outline), kinds = thing.notices.map(({ kind }) => kind);
    const isPlainArea = outline && (thing.kind === "origins" || thing.index === undefined) && !kinds.length;
    pinned[thing.kind] = (pinned[thing.kind] ?? 0) + 1;
    if (!sign || !anchor || isPlainArea) continue;
    const words = [[thing.label, thing.facts, thing.keys.estimated && "an estimate"].filter(Boolean).join(", "), ...thing.notices.map(({ text }) => text)].join("\n\n");
    if (pinned[thing.kind] > MOST_PINS && !isSelected) {
      L.circleMarker(anchor, { radius: 4 }).bindTooltip(h("span", {}, words)).on("click", pick).addTo(thingLayer);
      continue;
    }
    const classes = { [thing.isExit ? "exit" : thing.kind]: true, estimated: thing.keys.estimated, warned: kinds.length, faulty: kinds.includes("fault"), selected: isSelected };
    const marker = pin(anchor, thing.isExit ? "E" : sign, Object.keys(classes).filter((name) => classes[name]).join(" "), words, {
      draggable: isPoint && thing.canChange, zIndexOffset: 500,
    });
    marker.on("click", pick).on("dragend", () => move(thing, marker.getLatLng())).addTo(thingLayer);
  }
}

export function drawSpots(notices) {
  spotLayer.clearLayers();
  for (const { text, spots } of notices) for (const spot of spots) pin(spot, "!", "notice", text, { size: 17 }).addTo(spotLayer);
}

let routes = [];

/** A click on a coloured route means that, and not a side street beside it. */
export function ontoRoute(latLng) {
  const point = map.project(latLng), nearest = routes.flatMap((line) => {
    const points = line.map(([lon, lat]) => map.project([lat, lon]));
    return points.slice(1).map((end, k) => L.LineUtil.closestPointOnSegment(point, points[k], end));
  }).reduce((best, own) => (own.distanceTo(point) < (best?.distanceTo(point) ?? ON_ROUTE_PX) ? own : best), null);
  return nearest ? map.unproject(nearest) : latLng;
}

/** Each zone and its route have the colour of their exit or shelter. */
export function drawOrders(orders, hasRoutes) {
  orderLayer.clearLayers();
  routes = [];
  if (!orders) return;
  for (const { zone, number, colour, is_routeless: isRouteless } of hasRoutes ? orders.zones : []) {
    const color = isRouteless ? "#b00020" : colour;
    const area = L.geoJSON(orders.areas[zone], { interactive: false, style: { color, weight: 1, opacity: 0.5, fillOpacity: 0.13 } }).addTo(orderLayer);
    if (!isRouteless && orders.routes[zone]) routes.push(orders.routes[zone].coordinates);
    L.geoJSON(isRouteless ? null : orders.routes[zone], { interactive: false, style: { color, weight: 3, opacity: 0.85 } }).addTo(orderLayer);
    if (orders.areas[zone]) pin(area.getBounds().getCenter(), `${number}`, "number", "", { size: 17, zIndexOffset: -500 }).addTo(orderLayer);
  }
  for (const { kind, name, lon, lat } of orders.posts) {
    pin([lat, lon], POST_SIGNS[kind], "proposed", `In the orders, ${kind}: ${name}`, { size: 21 }).addTo(orderLayer);
  }
  orderLayer.bringToBack();
}
