// A new plan: the map, the zone and the people, which `init` turns into a scenario.

import { follow, get, post, upload, uploadNamed } from "./api.js";
import { $, button, fill, h, notice, refresh, small } from "./dom.js";
import { clearMap, fit, hint, map, showMap } from "./map.js";
import { drawArea, stopSketch } from "./sketch.js";
import { cornersOf } from "./things.js";

const MAP = /\.(osm|pbf|graphml|net\.xml|osm\.xml|osm\.json)(\.gz|\.bz2)?$/i;
const TABLE = /\.(csv|tsv|xlsx|geojson|gpkg|shp|kml|kmz|zip|tiff?|toml)$/i;
const SIDE_PART = /\.(shx|dbf|prj|cpg|tfw|xml)$/i;
const form = $("start"), inputs = form.elements;
const zoneLayer = L.geoJSON(null, { interactive: false, style: { color: "#1b1b1b", weight: 2, fillOpacity: 0.08 } });
let chosen = {}, onDone = null;

/** `done` gets the name of the scenario to open, and any remarks on it. */
export async function showStart(done) {
  [chosen, onDone] = [{}, done];
  form.reset();
  for (const step of ["map", "zone", "begin", "open"]) say(step, null);
  $("after-map").disabled = $("population-column").hidden = true;
  clearMap();
  zoneLayer.clearLayers().addTo(map);
  hint("Choose a map first.");
  const maps = (await get("files")).files.filter((name) => MAP.test(name) && !name.startsWith("berlin-adlershof."));
  fill($("map-known"), ["", ...maps].map((name) => h("option", { value: name }, name)));
  $("known-maps").hidden = !maps.length;
  $("map-file").focus();
}

export function hideStart() { zoneLayer.remove(); }

function say(step, ...children) {
  refresh($(`${step}-status`), children.flat().map((child) => child?.textContent), () => children);
}

/** Do one step, with its progress and any fault beneath its inputs. */
async function attempt(step, work) {
  const status = $(`${step}-status`);
  const hear = (news, cancel) => refresh(status, news, () => [h("progress", {}), small(news), cancel && button("Cancel", cancel)]);
  hear("Working");
  try {
    say(step, (await work(hear) ?? []).map((text) => notice("remark", text)));
  } catch (error) {
    say(step, notice("fault", error.message));
    status.scrollIntoView({ block: "nearest" });
  }
}

/** Returns the name of the main file among them, or null if there are none. */
async function uploaded(input) {
  const names = await upload([...input.files]);
  return names.find((name) => !SIDE_PART.test(name)) ?? names[0] ?? null;
}

async function chooseMap(file, hear) {
  stopSketch();
  hint();
  $("after-map").disabled = true;
  if (TABLE.test(file)) throw new Error(`${file} is no map. Choose an OpenStreetMap extract, such as a .osm.pbf file.`);
  if (!await showMap({ [file.includes(".net.xml") ? "sumo" : "osm"]: file }, hear)) return;
  chosen = { ...chosen, map_file: file, corners: null };
  zoneLayer.clearLayers();
  inputs.title.value = file.split(".")[0].replace(/^./, (letter) => letter.toUpperCase());
  $("after-map").disabled = false;
  if (chosen.zone_file) readZones();
  else drawZone();
}

function drawZone() {
  drawArea("the zone to clear. Drag to move the map, and scroll to zoom", (corners) => {
    Object.assign(chosen, { corners, zone_file: null });
    $("zone-file").value = "";
    zoneLayer.clearLayers().addData(cornersOf(corners));
    say("zone", notice("remark", `The zone has ${corners.length} corners. To change it, draw it again.`));
    inputs.population.focus();
  }, () => {});
}

function options() {
  const { corners, ...files } = chosen, text = (name) => inputs[name].value.trim() || null;
  const ofZones = files.zone_file && {
    zone_name: text("zone_name"), zone_layer: text("zone_layer"), zone_crs: text("zone_crs"), zone_where: [text("zone_where") ?? []].flat(),
  };
  const population_column = files.population_file ? text("population_column") : null;
  return { ...files, ...ofZones, population_column, everyone: inputs.everyone.checked };
}

const readZones = (isNew) => attempt("zone", async (hear) => {
  stopSketch();
  if (isNew) Object.assign(chosen, { corners: null, zone_file: await uploaded($("zone-file")) });
  if (!chosen.zone_file) return [];
  zoneLayer.clearLayers();
  const { shapes, remarks } = await follow(await post(["zones"], options()), hear).catch((error) => {
    $("zone-options").open = true;
    throw error;
  });
  fit(zoneLayer.addData(shapes).getBounds());
  return remarks;
});

$("map-file").onchange = ({ target }) => target.files.length && attempt("map", async (hear) => chooseMap(await uploaded(target), hear));
$("map-known").onchange = ({ target }) => target.value && attempt("map", (hear) => chooseMap(target.value, hear));
$("fetch-place").onclick = () => attempt("map", async (hear) => {
  if (!$("place").value.trim()) throw new Error("Write the name of a town or district first.");
  const { file, remark } = await follow(await post(["places"], { place: $("place").value }), hear);
  await chooseMap(file, hear);
  return [remark];
});
$("place").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  $("fetch-place").click();
};
$("draw-zone").onclick = drawZone;
$("zone-file").onchange = () => readZones(true);
$("zone-options").onchange = () => chosen.zone_file && readZones(false);
$("population-file").onchange = ({ target }) => { $("population-column").hidden = !target.files.length; };

form.onsubmit = async (event) => {
  event.preventDefault();
  $("begin").disabled = true;
  // An area that is still being drawn is meant as it stands.
  $("hint").querySelector(".main")?.click();
  await attempt("begin", async (hear) => {
    if (!chosen.corners && !chosen.zone_file) throw new Error("Draw the zone on the map first, or choose a file of zones.");
    if (!inputs.population.validity.valid) throw new Error("Give the people as a whole number, above 0.");
    const population = inputs.population.valueAsNumber || null;
    for (const kind of ["population", "shelter"]) chosen[`${kind}_file`] = await uploaded($(`${kind}-file`));
    if (!population && !chosen.population_file) throw new Error("Say how many people are in the zone, or choose a file of them.");
    const start = { title: inputs.title.value.trim() || "Plan", corners: chosen.corners, options: { ...options(), population } };
    const { plan, remarks } = await follow(await post(["plans"], start), hear);
    onDone(plan, remarks);
  });
  $("begin").disabled = false;
};

$("scenario-file").onchange = ({ target }) => attempt("open", async () => {
  const files = [...target.files], isScenario = ({ name }) => name.endsWith(".toml");
  target.value = "";
  if (!files.some(isScenario)) throw new Error("None of these is a scenario, whose name ends in .toml. If it is in a zip file, unpack that, and choose all of its files.");
  await uploadNamed(files.filter((file) => !isScenario(file)));
  const [name] = await upload(files.filter(isScenario));
  onDone(name.slice(0, -".toml".length));
});
$("demo").onclick = () => attempt("open", async () => { onDone((await post(["demo"])).plan); });
$("back").onclick = () => onDone(null);
