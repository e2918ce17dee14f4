// Joins the parts: opens a scenario, follows its state, and shows each change.

import { get, pause, post, remove } from "./api.js";
import { compare } from "./compare.js";
import { $, fill, h, refresh, warn } from "./dom.js";
import { listThings, showEditor } from "./editor.js";
import { base, clearMap, fit, hint, map, showMap } from "./map.js";
import { faultsOf, noticesOf, showWarnings } from "./notices.js";
import { boundsOf, drawOrders, drawSpots, drawThings } from "./overlay.js";
import { offerPlayback, showTraffic, showsTraffic } from "./playback.js";
import { showActions, showGist, showOrders, showResults } from "./results.js";
import { Scenario } from "./scenario.js";
import { showSettings } from "./settings.js";
import { showSource } from "./source.js";
import { placePoint, stopSketch } from "./sketch.js";
import { hideStart, showStart } from "./start.js";
import { Thing, addition, cornersOf, thingsOf } from "./things.js";
import { enableTools, offerTools, onRoad, position } from "./tools.js";

const BUSY_MS = 150, IDLE_MS = 1500;

let scenario = null, things = [], shapes = [], remarks = [];
/** The id of the thing whose card is open; or a new one, which is not yet in the scenario. */
let selectedId = null, draft = null, opener = null;
/** What each part of the map was last drawn from. */
let drawn = {};
let notices = [];

const complain = (error) => warn(error.message);

function whenChanged(part, facts, draw) {
  if (drawn[part] === JSON.stringify(facts)) return;
  drawn[part] = JSON.stringify(facts);
  draw();
}

function render() {
  if (!scenario?.state) return;
  const { state, views, document: own } = scenario, run = [state.key, Object.keys(views)];
  const failures = Object.values(state.jobs).map((job) => job?.state === "failed" && job.news);
  whenChanged("map", [own.network, state.key], loadMap);
  whenChanged("panel", [state.version, run, failures, !!base, drawn.hasMap, selectedId, draft?.keys], () => {
    shapes = views.check?.shapes ?? shapes;
    things = thingsOf(own, shapes, !!views.check?.shapes);
    notices = noticesOf(scenario, things);
    const selected = draft ?? things.find(({ id }) => id === selectedId);
    drawThings([...things, ...draft ? [draft] : []], selected, select, drop);
    drawSpots(notices);
    listThings(things, reveal);
    showEditor(scenario, selected, { close: () => select(null), move });
    showWarnings(notices, remarks, reveal);
    showSettings(scenario, notices);
    fill($("summary").lastChild, views.check?.summary.map((line) => h("li", { className: "small" }, line)));
    if (drawn.hasMap && views.check && !drawn.isFitted) {
      fit(boundsOf(things));
      drawn.isFitted = true;
    }
  });
  const orders = (views.confirmed ?? views.zonal)?.orders;
  whenChanged("orders", [run, showsTraffic()], () => drawOrders(orders, !showsTraffic()));
  whenChanged("title", scenario.title, listPlans);
  showOrders(orders, run);
  showResults(scenario, () => faultsOf(scenario, notices, reveal, loadMap), [state.version, failures], notices.filter(({ kind }) => kind === "warning").length);
  showGist(scenario);
  showActions(scenario);
  showTraffic(scenario);
  showSource(scenario);
  enableTools(!!base && !state.fault);
  [$("undo").disabled, $("redo").disabled] = [!state.can_undo, !state.can_redo];
}

async function loadMap() {
  const { network } = scenario.document, own = scenario;
  let isHinted = false;
  const hear = (news) => { isHinted = true; hint(news); };
  // The check says what is wrong with a map, in the command's words.
  await showMap(network ?? {}, hear).catch(() => own === scenario && clearMap());
  if (own !== scenario) return;
  if (isHinted) hint();
  drawn.hasMap = !!base;
  render();
}

function select(thing) {
  const wasOpen = !$("editor").hidden;
  if (thing && !wasOpen) opener = document.activeElement;
  [selectedId, draft] = thing?.needs ? [null, thing] : [thing?.id, null];
  render();
  if (thing) ($("editor").querySelector(":required") ?? $("editor").querySelector("input, button"))?.focus();
  else if (wasOpen) (opener?.isConnected ? opener : $("map")).focus({ preventScroll: true });
}

/** Select it, and bring it into view. */
function reveal({ id }) {
  const thing = things.find((own) => own.id === id), bounds = boundsOf([thing]);
  if (bounds.isValid()) map.panInside(bounds.getCenter(), { paddingTopLeft: [40, 40], paddingBottomRight: [340, 40] });
  select(thing);
}

/** Returns an objection if it cannot stand there. An exit must be on a road. */
function moveTo(thing, latLng) {
  const save = ({ at }) => { scenario.edit(thing.changes(scenario.document, position(at))).catch(complain); };
  return thing.isExit && base ? onRoad(save)(latLng) : save({ at: latLng });
}

function drop(thing, latLng) {
  const objection = moveTo(thing, latLng);
  warn(objection && `${objection} The exit stays where it was.`);
  if (!objection) return;
  drawn.panel = null;
  render();
}

function move(thing) {
  select(null);
  placePoint(`Click the new place of ${thing.label}.`, (latLng) => moveTo(thing, latLng), () => {});
}

function add({ kind, keys, ...more }) {
  const names = new Set(things.map(({ label }) => label));
  let { name } = keys;
  for (let number = 2; names.has(name); number++) name = `${keys.name} ${number}`;
  if (!more.needs) scenario.edit([addition(scenario.document, kind, { ...keys, name })]).catch(complain);
  else select(Object.assign(new Thing(kind, { ...keys, name }, { geometry: cornersOf(keys.polygon) }), more));
}

async function listPlans() {
  const { plans } = await get("plans");
  const isShared = (own) => plans.filter(({ title }) => title === own).length > 1;
  const options = plans.map(({ plan, title }) => h("option", { value: plan }, isShared(title) ? `${title} (${plan})` : title));
  fill($("plans"), options.sort((a, b) => a.text.localeCompare(b.text)));
  $("plans").value = scenario?.plan ?? "";
  document.title = [scenario?.state && scenario.title, "evacplan"].filter(Boolean).join(" – ");
  return plans.map(({ plan }) => plan);
}

function leave(isStarting) {
  stopSketch();
  [scenario, things, shapes, selectedId, draft, drawn] = [null, [], [], null, null, {}];
  for (const clear of [hint, warn, hideStart, drawOrders, showEditor, showTraffic]) clear();
  drawThings([]);
  drawSpots([]);
  for (const id of ["results", "notices", "orders", "things"]) refresh($(id), null, () => null);
  document.body.classList.toggle("starting", isStarting);
  $("start").hidden = !isStarting;
  document.querySelector("aside").scrollTop = 0;
}

/** Open the scenario of that name or, if there is none, the one that was changed last. */
async function open(wanted, ownRemarks = []) {
  const plans = await listPlans(), plan = plans.includes(wanted) ? wanted : plans[0];
  if (!plan) return begin();
  leave(false);
  history.replaceState(null, "", `#${encodeURIComponent(plan)}`);
  remarks = ownRemarks;
  $("plans").value = plan;
  return watch(scenario = new Scenario(plan, (own) => own === scenario && render()));
}

/** Follow the jobs, and any change that another tab or program makes to the file. */
async function watch(own) {
  for (let polledMs = -Infinity, failure = null; own === scenario; await pause(BUSY_MS)) {
    if (!(own.state && own.isBusy && !failure) && performance.now() - polledMs < IDLE_MS) continue;
    polledMs = performance.now();
    const message = await own.poll().then(() => null, (error) => error.message);
    if (message !== failure && own === scenario) warn(failure = message);
  }
}

function begin() {
  const before = scenario?.plan;
  leave(true);
  $("plans").value = "";
  return showStart((plan, ownRemarks) => { open(plan ?? before, ownRemarks).catch(complain); }).catch(complain);
}

function step(way) {
  stopSketch();
  select(null);
  scenario.step(way).catch(complain);
}

offerTools(() => select(null), add);
offerPlayback(render);
$("new").onclick = begin;
$("plans").onchange = ({ target }) => open(target.value).catch(complain);
$("undo").onclick = () => step("undo");
$("redo").onclick = () => step("redo");
$("compare").onclick = () => compare(scenario.plan).catch(complain);
$("skip").onclick = (event) => {
  event.preventDefault();
  (scenario ? $("tools").firstChild : $("map")).focus();
};
$("copy").onclick = () => {
  $("naming").firstElementChild.reset();
  $("naming").showModal();
};
$("naming").querySelector("[type=button]").onclick = () => $("naming").close();
$("naming").onsubmit = (event) => {
  event.preventDefault();
  $("naming").close();
  post(["plans", scenario.plan, "copy"], { title: event.target.elements.title.value }).then(({ plan }) => open(plan)).catch(complain);
};
$("remove").onclick = () => {
  const { plan } = scenario;
  if (!confirm(`Remove ${plan}.toml? It is kept in the folder "removed".`)) return;
  leave(false);
  remove("plans", plan).then(() => open(null)).catch(complain);
};
document.addEventListener("keydown", (event) => {
  if (!scenario?.state || document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") select(null);
  const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (way && (event.ctrlKey || event.metaKey) && !event.target.matches("input, textarea")) {
    event.preventDefault();
    step(way);
  }
}, true);

open(decodeURIComponent(location.hash.slice(1))).catch(complain);
