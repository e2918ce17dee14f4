// The faults and warnings of the check and the runs, and where on the map each applies.

import { follow, post } from "./api.js";
import { $, button, fold, h, notice, refresh, warn } from "./dom.js";
import { hint, map } from "./map.js";

const SPOT = /lon (-?\d+\.\d+), lat (-?\d+\.\d+)/g;
const MOST_LINKS = 3;

/** Each has its `kind` and `text`, and the `things` and `spots` that it names. */
export function noticesOf({ state, views }, things) {
  const failed = Object.values(state.jobs).filter((job) => job?.state === "failed");
  const runs = [views.check, views.confirmed ?? views.zonal].filter(Boolean);
  const faults = [state.fault, ...failed.flatMap((job) => job.news.split("\n")), ...runs.flatMap((view) => view.faults)];
  // What the plan relies on outdates what the check took it to rely on.
  const isOutdated = (text) => runs.length > 1 && text.startsWith("The quickest ways out rely");
  const warnings = runs.flatMap((view) => view.warnings).filter((text) => !isOutdated(text));
  const named = (kind) => (text) => ({
    kind,
    text,
    things: things.filter((thing) => thing.isMeantBy(text)),
    spots: [...text.matchAll(SPOT)].map(([, lon, lat]) => L.latLng(+lat, +lon)),
  });
  const notices = [...[...new Set(faults.filter(Boolean))].map(named("fault")), ...[...new Set(warnings)].map(named("warning"))];
  for (const own of notices) for (const thing of own.things) thing.notices.push(own);
  return notices;
}

function shown({ kind, text, things, spots }, select) {
  const links = things.slice(0, MOST_LINKS).map((thing) => button(`Show ${thing.label}`, () => select(thing), "link"));
  if (spots.length) links.push(button("Show on the map", () => map.fitBounds(spots, { maxZoom: 17, padding: [40, 40] }), "link"));
  return notice(kind, text, links.map((link) => h("div", {}, link)));
}

/** The faults, which stand in the place of the figures, and what can be done about them. */
export function faultsOf(scenario, notices, select, onMap) {
  const failed = Object.values(scenario.state.jobs).filter((job) => job?.state === "failed");
  const attempt = (action) => () => action().catch((error) => warn(error.message));

  async function download() {
    const hear = (news, cancel) => hint(news, button("Cancel", cancel));
    await follow(await post(["plans", scenario.plan, "map"]), hear).finally(() => hint());
    await scenario.act(["retry"]);
    onMap();
  }

  const canRetry = failed.length && !scenario.views.check?.faults.length;
  const remedy = failed.some((job) => job.needs_download)
    ? button("Download the map", attempt(download), "main")
    : canRetry && button("Try again", attempt(() => scenario.act(["retry"])));
  return [notices.filter(({ kind }) => kind === "fault").map((own) => shown(own, select)), remedy];
}

export function showWarnings(notices, remarks, select) {
  const warnings = notices.filter(({ kind }) => kind === "warning");
  refresh($("notices"), [warnings.map(({ text, things }) => [text, things.map(({ id }) => id)]), remarks], () => [
    remarks.length && fold("remarks", "What was proposed from the map", true, remarks.map((text) => notice("remark", text))),
    warnings.length && h("div", { id: "warnings" }, fold("warnings", `Warnings (${warnings.length})`, true, warnings.map((own) => shown(own, select)))),
  ]);
}
