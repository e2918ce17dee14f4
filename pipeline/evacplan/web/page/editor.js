// The list of the scenario's things, and the card on which one of them is changed.

import { $, button, fill, fold, h, notice, refresh, small, tag } from "./dom.js";
import { inputFor } from "./fields.js";
import { KINDS, addition } from "./things.js";

const MOST_LISTED = 100;
const noticesOf = (thing) => thing.notices.map(({ kind, text }) => notice(kind, text));

export function listThings(things, select) {
  const facts = things.map((thing) => [thing.id, thing.keys, thing.notices.map(({ text }) => text)]);
  const row = (thing) => h(
    "li", {}, button(thing.label, () => select(thing), "link"), h("span", { className: "small" }, thing.facts),
    thing.keys.estimated && tag("estimate"), thing.notices.length && tag(thing.notices[0].kind),
  );
  refresh($("things"), facts, () => Object.entries(KINDS).map(([kind, { title }]) => {
    const own = things.filter((thing) => thing.kind === kind), more = own.length - MOST_LISTED;
    return title && own.length && fold(
      kind, `${title} (${own.length.toLocaleString("en")})`, kind !== "origins",
      h("ul", {}, own.slice(0, MOST_LISTED).map(row)), more > 0 && small(`And ${more.toLocaleString("en")} more, on the map.`),
    );
  }));
}

/**
 * Show the card of a thing, or none. One that is not yet in the scenario `needs` a key from the
 * user first. `actions` has `close` and `move`.
 */
export function showEditor(scenario, thing, actions) {
  const form = $("editor");
  form.hidden = !thing;
  refresh(form, thing ? [thing.id, thing.keys] : null, () => thing && card(scenario, thing, actions));
  if (thing) fill(form.querySelector(".notices"), noticesOf(thing));
}

function card(scenario, thing, { close, move }) {
  const { fields, isPoint } = KINDS[thing.kind], status = h("div", { role: "status" });
  const heading = [h("h2", {}, thing.needs ? thing.title : thing.noun), h("div", { className: "notices" })];
  if (!thing.canChange && !thing.needs) {
    const where = thing.source ? `row ${thing.source.row} of ${thing.source.file}` : "the scenario file, or the file that it names";
    return [heading, h("p", {}, thing.label), small(thing.facts), small(`To change it, edit ${where}.`), button("Close", close)];
  }
  const inputs = fields.map((field) => ({ field, ...inputFor(field, thing.keys[field.key]) }));
  const inputOf = (key) => inputs.find(({ field }) => field.key === key)?.input;
  const before = inputs.map(({ read }) => read());
  for (const { field, input } of inputs) {
    input.required = field.key === thing.needs;
    // A figure that the user gives is no longer our guess.
    if (field.isFigure) input.oninput = () => { inputOf("estimated").checked = false; };
  }
  const save = (edits) => scenario.edit(edits).then(close, (error) => fill(status, notice("fault", error.message)));

  $("editor").onsubmit = (event) => {
    event.preventDefault();
    const values = Object.fromEntries(inputs.filter(({ read }, k) => read() !== before[k]).map(({ field, read }) => [field.key, read()]));
    if (thing.needs) {
      const keys = Object.entries({ ...thing.keys, ...values }).filter(([, value]) => value !== null);
      save([addition(scenario.document, thing.kind, Object.fromEntries(keys))]);
    } else if (Object.keys(values).length) save(thing.changes(scenario.document, values));
    else close();
  };
  const rows = (isRare) => inputs.filter(({ field }) => (!!field.isRare && !(field.isFigure && field.key in thing.keys)) === isRare).map(({ row }) => row);
  return [
    heading, thing.remark && small(thing.remark), rows(false),
    rows(true).length && h("details", {}, h("summary", {}, "More"), rows(true)), status,
    h(
      "p", { className: "buttons" }, h("button", { className: "main" }, thing.needs ? "Add" : "Save"),
      !thing.needs && [isPoint && button("Move", () => move(thing)), button("Remove", () => save(thing.removal(scenario.document)))],
      button(thing.needs ? "Cancel" : "Close", close),
    ),
  ];
}
