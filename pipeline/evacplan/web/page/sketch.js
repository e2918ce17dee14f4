// Placing a point or drawing an area on the map, with the mouse, a finger or the keyboard.

import { $, button, h } from "./dom.js";
import { hint, map } from "./map.js";

const CLOSING_PX = 12;
let current = null;

export const isSketching = () => !!current;
export const degrees = ({ lng, lat }) => [lng, lat].map((value) => +value.toFixed(6));

export function stopSketch() {
  const ended = current;
  if (!ended) return;
  current = null;
  $("map").classList.remove("placing");
  // The second half of a double click that ends an area must not zoom.
  setTimeout(() => current || map.doubleClickZoom.enable(), 400);
  hint();
  ended.onEnd();
}

function begin(sketch) {
  stopSketch();
  current = sketch;
  $("map").classList.add("placing");
  map.doubleClickZoom.disable();
  $("map").focus({ preventScroll: true });
}

/** `take` gets each click, and returns why it will not do, or nothing once it has what it needs. */
export function placePoint(advice, take, onEnd) {
  const show = (objection) => hint(objection && h("b", {}, `${objection} `), advice, button("Cancel", stopSketch));
  begin({
    onEnd,
    click(latLng) {
      const objection = take(latLng);
      if (objection) show(objection);
      else stopSketch();
    },
  });
  show();
}

/** `take` gets the corners, as pairs of longitude and latitude. */
export function drawArea(what, take, onEnd) {
  const corners = [], outline = L.layerGroup().addTo(map), style = { color: "#1b1b1b", weight: 2, interactive: false };
  const isAt = (corner, latLng) => corner && map.project(corner).distanceTo(map.project(latLng)) < CLOSING_PX;

  function finish() {
    stopSketch();
    take(corners.map(degrees));
  }

  function show() {
    outline.clearLayers().addLayer(L.polygon(corners, { ...style, dashArray: "5 5", fillOpacity: 0.08 }));
    for (const corner of corners) outline.addLayer(L.circleMarker(corner, { ...style, radius: 5, fillColor: "#fff", fillOpacity: 1 }));
    hint(
      corners.length < 3 ? `Click each corner of ${what}.` : "Click more corners, or finish.",
      corners.length > 2 && button("Finish", finish, "main"),
      corners.length > 0 && button("Take one back", back),
      button("Cancel", stopSketch),
    );
  }

  function back() {
    corners.pop();
    show();
    $("map").focus({ preventScroll: true });
  }

  begin({
    back,
    onEnd() {
      outline.remove();
      onEnd();
    },
    click(latLng) {
      const isRepeated = isAt(corners[0], latLng) || isAt(corners.at(-1), latLng);
      if (isRepeated && corners.length > 2) return finish();
      if (!isRepeated) corners.push(latLng);
      return show();
    },
  });
  show();
}

map.on("click", ({ latlng }) => current?.click(latlng));
$("map").addEventListener("keydown", (event) => {
  if (!current || event.target !== $("map")) return;
  const action = { Enter: () => current.click(map.getCenter()), Backspace: current.back }[event.key];
  if (action) event.preventDefault();
  action?.();
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && stopSketch(), true);
