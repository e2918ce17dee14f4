// The assumptions that matter most. All other keys can be changed in the scenario's text.

import { $, fill, h, notice, tag, warn } from "./dom.js";
import { inputFor } from "./fields.js";
import { valueAt } from "./things.js";

const PERCENT = 0.01, MINUTE = 60;
const SETTINGS = {
  "departures.curve": {
    label: "When people are ready to leave", usual: "uniform",
    choices: {
      "at-home": "From home (a survey: 2 h 15 min)", "with-commuters": "On a working day (a survey: 3 h 15 min)", night: "At night",
      "s-curve": "Most in the middle of the time below", rayleigh: "Most early in the time below", uniform: "Evenly over the time below",
    },
  },
  "departures.duration_s": { label: "Minutes until the last is ready", factor: MINUTE, usual: "as the survey found" },
  deadline_s: { label: "Minutes until the zone must be clear", factor: MINUTE, usual: "no deadline" },
  "demand.cars_per_household": { label: "Cars that a household takes" },
  "demand.staying_share": { label: "Percent who stay behind", factor: PERCENT, max: 99, usual: 0 },
  "drivers.ignoring_share": { label: "Percent of drivers who ignore their order", factor: PERCENT, max: 100, usual: 0 },
  "drivers.profile": { label: "How they drive", usual: "everyday", choices: { evacuation: "As seen in a wildfire", everyday: "As on any day" } },
  "drivers.speed_factor": { label: "Percent of the usual speed, as in smoke or snow", factor: PERCENT, max: 100, usual: 100 },
  "control.officers": { label: "Officers that the planner may post, beside yours", usual: 0 },
  "control.officer_setup_s": { label: "Minutes until an officer is in place", factor: MINUTE, usual: 10 },
  "control.gates": { label: "Locked gates that the planner may open", usual: 0 },
  "control.signal_plans": { label: "Signals that can be switched to a plan", usual: 0 },
  "control.reversed_km": { label: "Kilometres of road on which lanes may be reversed", usual: 0 },
};

const SURVEYS = ["at-home", "with-commuters", "night"];
const SHAPE_KEYS = ["half_time_s", "steepness_per_s", "peak_s", "points", "file"];

/** The keys that would not fit a new curve go. A survey brings its own time. */
function withCurve({ document }, curve) {
  const unfit = [...SHAPE_KEYS, ...SURVEYS.includes(curve) ? ["duration_s"] : []];
  return unfit.filter((key) => valueAt(document, ["departures", key]) !== undefined).map((key) => ({ path: ["departures", key] }));
}

let shown = null;
const rows = new Map(Object.keys(SETTINGS).map((key) => [key, { row: h("div", {}), faults: h("div", {}) }]));
fill($("settings"), [...rows.values()].map(({ row, faults }) => [row, faults]));

export function showSettings(scenario, notices) {
  for (const [key, own] of rows) {
    const path = key.split("."), value = valueAt(scenario.document, path), isEstimate = scenario.state.estimated.includes(key);
    // A row is built anew only if its value was changed elsewhere, so that typing goes on undisturbed.
    if (shown !== scenario || own.value !== JSON.stringify(value)) {
      const { row, input, read } = inputFor(SETTINGS[key], value);
      row.firstChild.append(own.tag = tag("estimate"));
      input.onchange = () => {
        if (!input.reportValidity()) return;
        own.value = JSON.stringify(read() ?? undefined);
        scenario.edit([{ path, value: read() }, ...key === "departures.curve" ? withCurve(scenario, read()) : []]).catch((error) => warn(error.message));
      };
      own.value = JSON.stringify(value);
      fill(own.row, row);
    }
    own.tag.hidden = !isEstimate;
    const isMeant = ({ kind, text }) => kind === "fault" && (text.includes(`, ${key}:`) || (text.includes(`, ${path[0]}:`) && text.includes(path.at(-1))));
    fill(own.faults, notices.filter(isMeant).map(({ text }) => notice("fault", text)));
  }
  shown = scenario;
}
