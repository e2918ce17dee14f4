// Scenarios side by side. Estimates stand beside estimates, and SUMO's figures beside SUMO's.

import { get, pause } from "./api.js";
import { $, fill, h, refresh, small, warn } from "./dom.js";
import { METHODS, isLoss, unbroken } from "./results.js";
import { Scenario } from "./scenario.js";

const AT_FIRST = 4;
const MOST_DIFFERENCES = 8;
let chosen = new Map();

/** At first the scenario that is `open` stands beside others on its map. The oldest comes first. */
export async function compare(open) {
  const { plans } = await get("plans");
  const { map } = plans.find(({ plan }) => plan === open);
  const first = [open, ...plans.filter((other) => other.map === map && other.plan !== open).map(({ plan }) => plan)].slice(0, AT_FIRST);
  const own = chosen = new Map(first.map((plan) => [plan, new Scenario(plan, () => {})]));
  const show = () => showTable([...plans].reverse().map(({ plan }) => own.get(plan)).filter((scenario) => scenario?.state));
  fill($("chosen"), plans.map(({ plan, title }) => {
    const onchange = ({ target }) => (target.checked ? own.set(plan, new Scenario(plan, () => {})) : own.delete(plan));
    return h("label", { className: "tick" }, h("input", { type: "checkbox", checked: own.has(plan), onchange }), title);
  }));
  show();
  $("comparison").showModal();
  for (; $("comparison").open && chosen === own; await pause(400)) {
    await Promise.all([...own.values()].map((scenario) => scenario.poll())).catch((error) => warn(error.message));
    show();
  }
}

function showTable(scenarios) {
  const heading = (text) => h("tr", {}, h("th", { colSpan: scenarios.length + 1 }, text));
  const row = (label, cells, className = "") => h("tr", { className }, h("th", { scope: "row" }, label), cells);

  function block(title, figuresOf, lacking) {
    const labels = Object.keys(Object.assign({}, ...scenarios.map(figuresOf)));
    const cell = (scenario, label) => {
      const value = figuresOf(scenario) && (figuresOf(scenario)[label] ?? "0");
      return h("td", { className: isLoss(label, value) ? "lost" : "" }, value ? unbroken(value) : h("span", { className: "small" }, lacking(scenario)));
    };
    return labels.length && [heading(title), labels.map((label) => row(label, scenarios.map((scenario) => cell(scenario, label))))];
  }

  const facts = scenarios.map(({ plan, state, views, isBusy }) => [plan, state.key, Object.keys(views), isBusy]);
  const methods = Object.entries(METHODS).reverse();
  refresh($("compared"), facts, () => [
    h(
      "table", { className: "figures" },
      h("thead", {}, h("tr", {}, h("td", {}), scenarios.map(({ title }) => h("th", {}, title)))),
      h(
        "tbody", {},
        row("What differs from the first", scenarios.map((own, k) => h("td", {}, k && differences(scenarios[0].document, own.document))), "differences"),
        methods.map(([method, title]) => block(`${title}: confirmed in SUMO`, ({ views }) => views.confirmed?.figures[method], () => "not confirmed")),
        methods.map(([method, title]) => block(`${title}: quick estimate`, ({ views }) => views[method]?.figures, (own) => (own.isBusy ? "working" : "it has a fault"))),
      ),
    ),
    small(scenarios.length > 1
      ? "A quick estimate is one run of a simple model, so a difference of a few percent may be chance. Confirm both in SUMO before you choose."
      : 'To have something to compare with, close this and choose "Copy as a what-if".'),
  ]);
}

/** A scenario's keys and named entries, each with its value as text. */
function flattened(table, prefix = "") {
  return Object.entries(table).flatMap(([key, value]) => {
    if (Array.isArray(value) && value.every((entry) => entry.constructor === Object)) {
      return value.map((entry, k) => [`${entry.name ?? `${key} entry ${k + 1}`} (${key})`, JSON.stringify(entry), true]);
    }
    return value.constructor === Object ? flattened(value, `${prefix}${key}.`) : [[prefix + key, JSON.stringify(value)]];
  });
}

function differences(first, other) {
  const [before, after] = [first, other].map(({ name, ...rest }) => new Map(flattened(rest).map(([key, ...own]) => [key, own])));
  const lines = [...new Set([...after.keys(), ...before.keys()])].flatMap((key) => {
    const [[was], [is, isEntry]] = [before.get(key) ?? [], after.get(key) ?? []];
    if (was === is) return [];
    if (!is) return `Without ${key}`;
    return isEntry ? `${was ? "Changed:" : "With"} ${key}` : `${key} = ${is.slice(0, 40)}`;
  });
  const more = lines.length - MOST_DIFFERENCES;
  return [...lines.slice(0, MOST_DIFFERENCES), ...more > 0 ? [`and ${more} more`] : []].join("\n") || "Nothing";
}
