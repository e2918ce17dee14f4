// The scenario's own text, for all that the map and the forms do not reach.

import { uploadNamed } from "./api.js";
import { $, fill, notice } from "./dom.js";

let scenario = null;
/** The version that the text on show was taken from, and that text as the box holds it. */
let taken = {};
/** The same for other scenarios, with what was typed there and not saved. */
const unsaved = new Map();

const isChanged = () => !!scenario && $("text").value !== taken.text;

export function showSource(shown, isForced = false) {
  if (shown === scenario && !isForced && (isChanged() || taken.version === shown.state.version)) return;
  if (!isForced && isChanged()) unsaved.set(scenario.plan, { ...taken, typed: $("text").value });
  scenario = shown;
  const kept = unsaved.get(scenario.plan);
  unsaved.delete(scenario.plan);
  $("file-name").textContent = `${scenario.plan}.toml`;
  $("text").value = kept?.typed ?? scenario.state.text;
  taken = kept ?? { version: scenario.state.version, text: $("text").value };
  fill($("text-status"), kept && notice("warning", "What you typed here is not saved yet."));
}

const complain = (error) => fill($("text-status"), notice("fault", error.message));

$("save-text").onclick = () =>
  scenario.act(["text"], { version: taken.version, text: $("text").value }).then(() => showSource(scenario, true), complain);
$("drop-text").onclick = () => showSource(scenario, true);
$("more-files").onchange = async ({ target }) => {
  await uploadNamed([...target.files]).then(() => scenario.poll()).catch(complain);
  target.value = "";
};
addEventListener("beforeunload", (event) => (isChanged() || unsaved.size) && event.preventDefault());
