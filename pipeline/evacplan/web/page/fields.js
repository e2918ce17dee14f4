// Inputs for the keys of a scenario. The scenario's own check judges their values.

import { h } from "./dom.js";

/**
 * `field` has a `label`, and may have a `type`, `choices`, a `max`, and a `factor` from the unit that is
 * shown to that of the key. `read` returns the key's value, or null if it is left empty.
 */
export function inputFor({ label, type, choices, factor = 1, max, usual = "" }, value) {
  if (type === "flag") {
    const input = h("input", { type: "checkbox", checked: value === true });
    return { input, row: h("label", { className: "tick" }, input, label), read: () => input.checked || null };
  }
  let input, read = () => input.value.trim() || null;
  if (choices) {
    const all = { [value ?? usual]: value ?? usual, ...choices };
    input = h("select", {}, Object.entries(all).map(([key, words]) => h("option", { value: key, selected: key === (value ?? usual) }, words)));
  } else if (type === "text" || typeof value === "string") {
    // A time may be written as a time of day.
    input = h("input", { value: value ?? "" });
    if (type !== "text") read = () => (/^\d+(\.\d+)?$/.test(input.value) ? input.value * factor : input.value.trim() || null);
  } else {
    const rounded = (number) => +number.toPrecision(12);
    input = h("input", { type: "number", step: "any", placeholder: usual, ...max && { min: 0, max }, value: value === undefined ? "" : rounded(value / factor) });
    read = () => (input.value === "" ? null : rounded(input.valueAsNumber * factor));
  }
  return { input, read, row: h("label", {}, h("span", {}, label), input) };
}
