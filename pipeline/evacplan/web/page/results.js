// The figures, the button that confirms them, the downloads and the orders.

import { address } from "./api.js";
import { $, bullets, button, fold, h, notice, refresh, small, tag, warn } from "./dom.js";
import { isBusy } from "./scenario.js";

const LOST = "Leave, but do not get out";
export const METHODS = { unmanaged: "No plan", zonal: "With orders" };
/** A line may break between two times, but not inside one. */
export const unbroken = (text) => text.replace(/(?<=\d) (?=h|min)|(?<=h) (?=\d)/g, "\u00a0");
export const isLoss = (label, value) => value?.includes("never") || ([LOST, "Cars with no road out"].includes(label) && !!value && value !== "0");

/** `figures` and `before` are by method, and then by label. */
function table(figures, before, jobs) {
  const labels = Object.keys({ ...figures.unmanaged ?? before.unmanaged, ...figures.zonal });

  function cell(method, label) {
    const value = figures[method]?.[label], was = before[method]?.[label];
    const waiting = isBusy(jobs[method]) ? "…" : "–";
    return h("td", { className: isLoss(label, value) ? "lost" : "" }, unbroken(value ?? waiting), was && was !== value && h("span", { className: "small" }, `was ${unbroken(was)}`));
  }

  return labels.length && h(
    "table", { className: "figures" },
    h("thead", {}, h("tr", {}, h("td", {}), Object.values(METHODS).map((title) => h("th", {}, title)))),
    h("tbody", {}, labels.map((label) => h("tr", {}, h("th", { scope: "row" }, label), Object.keys(METHODS).map((method) => cell(method, label))))),
  );
}

const figuresOf = (views) => ({ unmanaged: views.unmanaged?.figures, zonal: views.zonal?.figures });

/** `faults` builds what is wrong with the scenario, and `digest` changes whenever that does. `count` is of the warnings. */
export function showResults({ plan, state, views, earlier }, faults, digest, count) {
  const { confirmed, unmanaged, zonal } = views, busy = Object.keys(METHODS).map((method) => isBusy(state.jobs[method]));
  refresh($("results"), [plan, state.key, Object.keys(views), busy, digest], () => {
    const words = count > 1 ? `${count} warnings bear on these figures` : "A warning bears on these figures";
    const warnings = count && button(words, () => $("warnings").scrollIntoView(), "link");
    if (confirmed) {
      return [
        h("h2", {}, "How long it takes", tag("confirmed in SUMO", "proven")), faults(), table(confirmed.figures, {}, {}),
        h("p", {}, confirmed.headline), warnings,
      ];
    }
    return [
      h("h2", {}, "How long it takes", tag("quick estimate")), faults(), table(figuresOf(views), figuresOf(earlier), state.jobs),
      unmanaged?.notes.map((text) => notice("warning", text)), zonal?.verdict && h("p", {}, zonal.verdict),
      warnings, zonal && small(zonal.notes.join(" ")),
    ];
  });
}

const gist = $("gist").firstChild;
gist.onclick = () => $("results").scrollIntoView();
new IntersectionObserver((entries) => { gist.hidden = entries.at(-1).isIntersecting; }, { root: document.querySelector("aside"), rootMargin: "-120px 0px 0px" })
  .observe($("results"));

/** The main figures, for when the table has been scrolled away. */
export function showGist({ views, isBusy: isWorking }) {
  const figures = views.confirmed?.figures ?? figuresOf(views), label = "The last is safe after";
  const times = Object.entries(METHODS).map(([method, title]) => {
    const lost = figures[method]?.[LOST] ?? "0";
    return `${title}: ${unbroken(figures[method]?.[label] ?? (isWorking ? "…" : "–"))}${lost === "0" ? "" : ` (${lost} do not get out)`}`;
  });
  gist.textContent = figures.unmanaged || isWorking
    ? `${views.confirmed ? "In SUMO" : "By the quick estimate"}, the last is safe after\n${times.join(" · ")}`
    : "The scenario has a fault. Show it";
}

const progress = h("div", { id: "progress" }), actions = h("div", {});
$("confirming").append(progress, actions);

export function showActions(scenario) {
  const { plan, state: { key, jobs }, views } = scenario, act = (what) => () => scenario.act([what]).catch((error) => warn(error.message));
  const confirming = [jobs.confirmed, jobs.earlier].find(isBusy), working = confirming ?? [jobs.zonal, jobs.unmanaged, jobs.check].find(isBusy);
  const done = Object.keys(views).length;
  refresh(progress, [working, done], () => {
    if (!working) return null;
    const [run, runs] = working.step ?? [], what = working === jobs.earlier ? "SUMO is still at an earlier version. " : "";
    return [
      // A bar that is always in motion would take processor time from the estimate.
      h("progress", { ariaLabel: "Progress", ...confirming ? { max: runs ?? 1, value: runs ? run - 0.5 : 0 } : { max: 3, value: done + 0.3 } }),
      small(`${what}${runs ? `Run ${run} of ${runs}. ` : ""}${working.news || "Starting. The very first estimate takes up to a minute."}`),
    ];
  });

  const isEstimated = !!(views.unmanaged && views.zonal), link = (text, download, ...parts) => h("a", { href: address(...parts), download }, text);
  const report = ["results", key, "briefing", "report.html"];
  refresh(actions, [plan, key, Object.keys(views), !!confirming], () => [
    views.confirmed
      ? h("a", { className: "button main", href: address(...report), target: "_blank" }, "Open the briefing")
      : !isBusy(jobs.confirmed) && Object.assign(button("Confirm in SUMO, and write the briefing", act("confirm"), "main"), { disabled: !isEstimated }),
    confirming && button("Cancel", act("cancel")),
    h(
      "p", { className: "files small" }, "Download: ",
      views.confirmed && [link("briefing", `${plan}-briefing.html`, ...report), link("draft alerts", `${plan}-alerts.zip`, "results", key, "alerts.zip")],
      isEstimated && link("GIS layers", `${plan}-layers.zip`, "results", key, "layers.zip"),
      link("scenario", "", "plans", plan, "scenario.toml"), key && link("scenario with its files", "", "plans", plan, "scenario.zip"),
    ),
    views.confirmed
      ? [bullets(views.confirmed.notes), fold("guesses", "What these figures rest on", false, bullets(views.confirmed.guesses))]
      : views.zonal && small(views.zonal.caution),
  ]);
}

export function showOrders(orders, digest) {
  const row = ({ number, zone, shelter, when, route, colour, is_routeless: isRouteless, not_safe: lost }) => {
    const mark = h("td", {}, `${number}`);
    mark.style.borderLeft = `5px solid ${colour}`;
    const order = isRouteless ? ": no open route" : [`: ${when}, to ${shelter}`, route && h("div", { className: "small" }, route)];
    return h("tr", {}, mark, h("td", {}, h("b", {}, zone), order, lost && h("div", { className: "lost" }, `${lost.toLocaleString("en")} do not get out`)));
  };
  refresh($("orders"), digest, () => orders && fold(
    "orders", `The orders (${orders.zones.length})`, false, h("table", {}, h("tbody", {}, orders.zones.map(row))),
    bullets(orders.posts.map(({ kind, name }) => `${kind}: ${name}`)),
  ));
}
