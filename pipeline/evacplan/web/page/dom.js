// Building elements. Text always goes in as text, so no name from a file can become markup.

export const $ = (id) => document.getElementById(id);

const nodes = (children) => children.flat(Infinity).filter(Boolean);

export function h(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...nodes(children));
  return element;
}

export const fill = (element, ...children) => element.replaceChildren(...nodes(children));
export const button = (text, onclick, className = "") => h("button", { type: "button", onclick, className }, text);
export const tag = (text, kind = "") => h("span", { className: `tag ${kind}` }, text);
export const small = (text) => h("p", { className: "small" }, text);
export const bullets = (lines) => h("ul", { className: "small" }, lines.map((line) => h("li", {}, line)));

/** `kind` is "fault", "warning" or "remark". */
export const notice = (kind, ...children) => h("div", { className: kind }, children);

const shown = new WeakMap();

/** Build an element's content anew, but only if `facts` have changed. The focus stays in it. */
export function refresh(element, facts, build) {
  const digest = JSON.stringify(facts);
  if (shown.get(element) === digest) return;
  shown.set(element, digest);
  const controls = () => [...element.querySelectorAll("button, a, summary")];
  const place = controls().indexOf(document.activeElement);
  fill(element, build());
  if (place >= 0) controls()[Math.min(place, controls().length - 1)]?.focus({ preventScroll: true });
}

const unfolded = new Map();

/** A part that can be folded away, and stays as the user left it. */
export function fold(id, title, isOpen, ...children) {
  const part = h("details", { open: unfolded.get(id) ?? isOpen }, h("summary", {}, title), children);
  part.firstChild.onclick = () => { unfolded.set(id, !part.open); };
  return part;
}

/** For a failure that has no place of its own on the page. With no message, it goes away. */
export function warn(message) {
  $("alert").hidden = !message;
  fill($("alert"), message, button("Close", () => warn()));
}
