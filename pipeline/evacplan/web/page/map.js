// The map's frame: the base map in it, online tiles on request, and the hint above it.

import { follow, get, post } from "./api.js";
import { BaseMap } from "./base_map.js";
import { $, refresh, warn } from "./dom.js";

const MAX_ZOOM = 19;

export const map = L.map("map", {
  preferCanvas: true, minZoom: 6, maxZoom: MAX_ZOOM, zoomSnap: 1, keyboardPanDelta: 30, fadeAnimation: false,
}).setView([0, 0], 13);
map.attributionControl.setPrefix("Leaflet");
L.control.scale().addTo(map);
for (const [pane, zIndex] of [["names", 420], ["traffic", 440]]) {
  Object.assign(map.createPane(pane).style, { zIndex, pointerEvents: "none" });
}
new ResizeObserver(() => map.invalidateSize({ pan: false })).observe($("map"));

/** The base map on show, or null. */
export let base = null;
let shownKey = null;
let latest = 0;

/** Draw the map of a `[network]` table. Returns false if another has been asked for since. */
export async function showMap(network, hear) {
  const turn = ++latest, asked = await post(["maps"], network);
  if (turn !== latest || asked.map === shownKey) return turn === latest;
  dropBase();
  await follow(asked, (...progress) => turn === latest && hear(...progress));
  const data = await get("maps", asked.map);
  if (turn !== latest) return false;
  [base, shownKey] = [new BaseMap(map, data), asked.map];
  fit(base.bounds);
  base.layer.addTo(map);
  return true;
}

function dropBase() {
  base?.layer.remove();
  [base, shownKey] = [null, null];
}

export function clearMap() {
  dropBase();
  latest++;
}

export function fit(bounds) {
  map.invalidateSize({ pan: false });
  if (bounds.isValid()) map.fitBounds(bounds, { padding: [24, 24], maxZoom: 17, animate: false });
}

export function hint(...children) {
  const words = children.map((child) => child?.textContent ?? child);
  $("hint").hidden = !children.length;
  refresh($("hint"), words, () => children);
}

let online = null;

$("tiles").onchange = async ({ target }) => {
  // Tile servers ask for a referrer. It must not have the path, which holds the token.
  const options = { referrerPolicy: "origin", maxZoom: MAX_ZOOM, zIndex: 2 };
  online ??= L.tileLayer((await get("tiles")).url, options).on("tileerror", () => {
    warn("The online map cannot be reached. The map from your file needs no network.");
  });
  if (target.checked) online.addTo(map);
  else online.remove();
};
