// Requests to the server. Addresses are relative, so each carries the token.

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export const address = (...parts) => `api/${parts.map(encodeURIComponent).join("/")}`;
export const pause = (ms) => new Promise((done) => { setTimeout(done, ms); });

async function request(url, options) {
  const answer = await fetch(url, options).catch(() => {
    throw new Refusal("The server does not answer. Your work is saved. Start evacplan serve again, and open its new address.", 0);
  });
  if (answer.ok) return answer.json();
  const isOurs = answer.headers.get("content-type") === "application/json";
  throw new Refusal((isOurs ? (await answer.json()).error : await answer.text()) || answer.statusText, answer.status);
}

export const get = (...parts) => request(address(...parts));
export const remove = (...parts) => request(address(...parts), { method: "DELETE" });
export const post = (parts, body = {}) =>
  request(address(...parts), { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

const put = (file, name, replace = false) =>
  request(`${address("files", name)}?replace=${replace}`, { method: "PUT", body: file });

/** Upload the parts of one thing. If the names are taken, all get the same number. Returns the names. */
export async function upload(files) {
  for (let number = 1; ; number++) {
    const names = files.map(({ name }) => (number > 1 ? name.replace(/(?=\.)/, `-${number}`) : name));
    try {
      for (const [k, file] of files.entries()) await put(file, names[k]);
      return names;
    } catch (error) {
      if (error.status !== 409) throw error;
    }
  }
}

/** Upload files that a scenario names, and which must therefore keep their names. */
export async function uploadNamed(files) {
  for (const file of files) {
    await put(file, file.name).catch((error) => {
      if (error.status !== 409) throw error;
      const question = `${error.message} Replace it, for every scenario that names it? The old one is kept in the folder "removed".`;
      return confirm(question) && put(file, file.name, true);
    });
  }
}

/** Wait for a job, and return its result. `hear` gets its progress, and a way to cancel it. */
export async function follow({ job }, hear) {
  for (; job; await pause(150)) {
    const now = await get("jobs", job);
    if (now.state === "done") return now.result;
    if (now.state === "failed") throw Object.assign(new Refusal(now.news), { needsDownload: now.needs_download });
    if (now.state === "cancelled") throw new Refusal("Cancelled.");
    hear(now.news || "Starting", () => remove("jobs", job));
  }
  return null;
}
