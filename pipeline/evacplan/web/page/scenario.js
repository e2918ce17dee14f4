// The open scenario: its state on the server, the results of that state, and changes to it.

import { get, post } from "./api.js";

const TASKS = ["check", "unmanaged", "zonal", "confirmed"];

export const isBusy = (job) => job?.state === "waiting" || job?.state === "running";

export class Scenario {
  /** The results of the present state, by task; and those of the last state that was estimated in full. */
  views = {};
  earlier = {};
  #queue = Promise.resolve();

  constructor(plan, onChange) {
    Object.assign(this, { plan, onChange });
  }

  get document() { return this.state.document; }
  get title() { return String(this.document.name ?? this.plan); }
  get isBusy() { return Object.values(this.state.jobs).some(isBusy); }

  poll() { return this.#take(() => get("plans", this.plan)); }

  /** Each edit has a `path`, and a `value` unless it removes what is there. */
  edit(edits) { return this.act(["edits"], { edits }); }

  /** Entries go by their numbers, so an action counts for the version that the user saw. */
  act(parts, body = {}) {
    const { version, key } = this.state;
    return this.#take(() => post(["plans", this.plan, ...parts], { version, key, ...body }));
  }

  step(way) { return this.#take(() => post(["plans", this.plan, "history", way], { version: this.state.version })); }

  /** One request at a time, so that no old answer follows a newer one. */
  #take(request) {
    const taken = this.#queue.then(async () => {
      const state = await request();
      const views = state.key === this.state?.key ? { ...this.views } : {};
      for (const task of TASKS.filter((own) => state.jobs[own]?.state === "done")) {
        views[task] ??= await get("results", state.key, `${task}.json`);
      }
      if (state.key !== this.state?.key && this.views.unmanaged && this.views.zonal) this.earlier = this.views;
      Object.assign(this, { state, views });
      this.onChange(this);
    });
    this.#queue = taken.catch(() => {});
    return taken;
  }
}
