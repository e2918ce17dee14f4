// Playing a run's traffic on the map: how full and how slow each road is, minute by minute.

import { get } from "./api.js";
import { CanvasLayer } from "./canvas_layer.js";
import { $, warn } from "./dom.js";
import { map } from "./map.js";

/** Flowing, slow and jammed: the colour, the width, and the dots' pixels a second. */
const LEVELS = [["#0072b2", 3, 40], ["#e69f00", 5, 14], ["#b00020", 8, 3]];
const SLICE_MS = 450;

let source = null, traffic = null, isPlaying = false, onChoice = null;
let sliceBeganMs = 0, nowMs = 0;

const layer = new CanvasLayer("traffic", (context, corner) => {
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  const roads = traffic?.slices[$("time").value].roads ?? [];
  LEVELS.forEach(([strokeStyle, lineWidth, pace], level) => {
    const path = new Path2D();
    for (const [number] of roads.filter((road) => road[2] === level)) {
      traffic.roads[number].forEach(([lon, lat], k) => {
        const { x, y } = map.project([lat, lon]).subtract(corner);
        path[k ? "lineTo" : "moveTo"](x, y);
      });
    }
    context.setLineDash([]);
    Object.assign(context, { strokeStyle, lineWidth }).stroke(path);
    context.setLineDash([1, 14 - 3 * level]);
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 2, lineDashOffset: (-pace * nowMs) / 1000 }).stroke(path);
  });
}).addTo(map);

export const showsTraffic = () => !!$("shown").value;

function showSlice() {
  const words = traffic && `${source.includes("confirmed") ? "SUMO" : "Estimate"}, ${traffic.slices[$("time").value].label}`;
  $("clock").value = $("time").ariaValueText = words ?? "";
  $("time").hidden = $("key").hidden = !traffic;
  layer.redraw();
}

function setPlaying(isOn) {
  if (isOn && !isPlaying) requestAnimationFrame(advance);
  [isPlaying, sliceBeganMs] = [isOn, performance.now()];
  $("play").textContent = isOn ? "Pause" : "Play";
}

function advance(timeMs) {
  if (!isPlaying) return;
  requestAnimationFrame(advance);
  nowMs = timeMs;
  if (traffic && timeMs - sliceBeganMs > SLICE_MS) {
    if ($("time").value === $("time").max) setPlaying(false);
    $("time").stepUp();
    sliceBeganMs = timeMs;
  }
  showSlice();
}

/** Load the traffic that is chosen, if the scenario has it by now. Old traffic never stays. */
export async function showTraffic(scenario) {
  const method = $("shown").value, { views, state } = scenario ?? { views: {} };
  $("play").disabled = !views[method || "zonal"];
  const wanted = views[method] ? `${state.key}/${views.confirmed ? "confirmed-" : ""}${method}-traffic.json` : null;
  if (wanted === source) return;
  [source, traffic] = [wanted, null];
  showSlice();
  if (!wanted) return setPlaying(false);
  const loaded = await get("results", ...wanted.split("/")).catch((error) => warn(error.message));
  if (source !== wanted || !loaded) return;
  traffic = loaded;
  $("time").max = traffic.slices.length - 1;
  showSlice();
}

export function offerPlayback(onChange) { onChoice = onChange; }

$("shown").onchange = () => onChoice();
$("time").oninput = showSlice;
$("play").onclick = () => {
  if (!showsTraffic()) $("shown").value = "zonal";
  if (!isPlaying && $("time").value === $("time").max) $("time").value = 0;
  onChoice();
  setPlaying(!isPlaying);
};
