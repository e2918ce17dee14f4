// The scenario's own text, for all that the map and the forms do not reach.

import { uploadNamed } from "./api.js";
import { $, fill, notice } from "./dom.js";

let scenario = null;
/** The version that the text on show was taken from, and that text as the box holds it. */
let taken = {};

const isChanged = () => !!scenario && $("text").value !== taken.text;

export function showSource(shown, isForced = false) {
  if (shown === scenario && !isForced && (isChanged() || taken.version === shown.state.version)) return;
  scenario = shown;
  $("file-name").textContent = `${scenario.plan}.toml`;
  $("text").value = scenario.state.text;
  taken = { version: scenario.state.version, text: $("text").value };
  fill($("text-status"));
}

const complain = (error) => fill($("text-status"), notice("fault", error.message));

$("save-text").onclick = () =>
  scenario.act(["text"], { version: taken.version, text: $("text").value }).then(() => showSource(scenario, true), complain);
$("drop-text").onclick = () => showSource(scenario, true);
$("more-files").onchange = async ({ target }) => {
  await uploadNamed([...target.files]).then(() => scenario.poll()).catch(complain);
  target.value = "";
};
addEventListener("beforeunload", (event) => isChanged() && event.preventDefault());
