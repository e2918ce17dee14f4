// The things of a scenario that have a place: exits, shelters, closures, hazards and so on.

const NAME = { key: "name", label: "Name", type: "text" };
const POSITION = [{ key: "lon", label: "Longitude", isRare: true }, { key: "lat", label: "Latitude", isRare: true }];
const ESTIMATED = { key: "estimated", label: "This is only an estimate", type: "flag" };
const minutes = (key, label) => ({ key, label: `${label}, in minutes after the order`, factor: 60 });
const count = (number, unit) => typeof number === "number" && `${number.toLocaleString("en")} ${unit}`;
const after = (time) => (typeof time === "number" ? `${+(time / 60).toFixed(1)} min` : time);
const isExit = (keys) => !["capacity_people", "capacity_vehicles", "special_needs", "medical"].some((key) => key in keys);

/** By the name of their list. Those without `fields` are only shown. */
export const KINDS = {
  zone: { noun: "Zone to clear", path: ["zone"] },
  shelters: {
    title: "Exits and shelters", noun: "Shelter", sign: "S", isPoint: true,
    fields: [
      NAME,
      { key: "capacity_people", label: "Room for people. Empty for no limit", isFigure: true },
      { key: "capacity_vehicles", label: "Room for cars", isFigure: true, isRare: true },
      { key: "gate_vehicles_per_hour", label: "Cars an hour through its gate", isRare: true },
      { key: "safe_in_hazard", label: "It withstands the hazard", type: "flag", isRare: true },
      ESTIMATED, ...POSITION,
    ],
    facts: (keys) => [isExit(keys) && "no limit", count(keys.capacity_people, "people"), count(keys.capacity_vehicles, "cars")],
  },
  closures: {
    title: "Closed roads", noun: "Closure", sign: "×",
    fields: [NAME, minutes("from_s", "Closed from"), minutes("until_s", "Open again")],
    facts: (keys) => [keys.from_s && `from ${after(keys.from_s)}`, keys.until_s && `until ${after(keys.until_s)}`],
  },
  roads: {
    title: "Gates and lanes", noun: "Correction of the map", sign: "R",
    fields: [NAME, { key: "lanes", label: "Lanes in each direction" }, { key: "speed_kmh", label: "Speed in km/h" }],
    facts: (keys) => ["open" in keys && (keys.open ? "open" : "shut"), keys.lanes && `lanes: ${keys.lanes}`, count(keys.speed_kmh, "km/h")],
  },
  posts: {
    title: "Your officers", noun: "Officer", sign: "P", isPoint: true, path: ["control", "posts"],
    fields: [NAME, ...POSITION],
  },
  hazard: {
    title: "The hazard", noun: "Hazard", sign: "H",
    fields: [NAME, minutes("from_s", "It arrives")],
    facts: (keys) => [`from ${after(keys.from_s)}`],
  },
  origins: {
    title: "Who leaves", noun: "Area", sign: "A",
    fields: [NAME, { key: "people", label: "People", isFigure: true }, { key: "vehicles", label: "Or cars", isFigure: true }, ESTIMATED],
    facts: (keys) => [count(keys.people, "people"), count(keys.vehicles, "cars")],
  },
  facilities: { title: "Care homes and hospitals", noun: "Facility", sign: "+", facts: (keys) => [count(keys.people, "people")] },
  depots: { noun: "Depot", sign: "B" },
};

export const pathOf = (kind) => KINDS[kind].path ?? [kind];
export const valueAt = (document, path) => path.reduce((table, key) => table?.[key], document);

/** A list may also be written as one table, or as the name of a file. */
export function entriesOf(document, kind) {
  const entries = [valueAt(document, pathOf(kind)) ?? []].flat();
  return entries.map((entry) => (typeof entry === "object" ? entry : { file: entry }));
}

export class Thing {
  notices = [];

  /** One that is written in the scenario has an `index`. A row of a file may have a `source`. */
  constructor(kind, keys, { index, geometry, source }) {
    Object.assign(this, { kind, keys, index, geometry, source });
  }

  get id() { return `${this.kind} ${this.index ?? this.keys.name}`; }
  get noun() { return this.isExit ? "Exit" : KINDS[this.kind].noun; }
  get label() { return String(this.keys.name ?? this.keys.street ?? this.noun); }
  get isExit() { return this.kind === "shelters" && !this.needs && isExit(this.keys); }
  get facts() { return (KINDS[this.kind].facts?.(this.keys) ?? []).filter(Boolean).join(", "); }
  get canChange() { return !!KINDS[this.kind].fields && (this.index !== undefined || (this.kind === "shelters" && !!this.source)); }
  get point() { return [this.keys.lat, this.keys.lon].every(Number.isFinite) ? L.latLng(this.keys.lat, this.keys.lon) : null; }

  /** The edits that give it these values. A null removes a key. */
  changes(document, values) {
    if (this.source) {
      const keys = Object.entries({ name: null, ...this.keys, ...values }).filter(([, value]) => value !== null);
      return [addition(document, this.kind, Object.fromEntries(keys)), ...this.removal(document)];
    }
    return Object.entries(values).map(([key, value]) => ({ path: [...pathOf(this.kind), this.index, key], value }));
  }

  /** The user's own file is never written: the scenario skips that row, or after the last the whole file. */
  removal(document) {
    if (!this.source) return [{ path: [...pathOf(this.kind), this.index] }];
    const { file, row, isLast } = this.source, isSource = (entry) => String(entry.file).split(/[/\\]/).at(-1) === file;
    return [...entriesOf(document, this.kind).entries()].filter(([, entry]) => isSource(entry)).reverse().map(([index, entry]) =>
      (isLast ? { path: [this.kind, index] } : { path: [this.kind, index, "skip_rows"], value: [...entry.skip_rows ?? [], row] }));
  }

  /** Whether a message of the command is about it. */
  isMeantBy(text) {
    const { kind, index, keys: { name } } = this;
    if (kind === "zone") return /, zone[.:,]/.test(text);
    const isUnsafe = kind === "shelters" && text.startsWith("Inside the hazard") && text.includes(name);
    return isUnsafe || (!!name && text.includes(`"${name}"`)) || new RegExp(`${kind} entry ${index + 1}\\b`, "i").test(text);
  }
}

export function addition(document, kind, keys) {
  return { path: [...pathOf(kind), entriesOf(document, kind).length], value: keys };
}

/** `shapes` are from a check: of this version if `isCurrent`, or else of an earlier one. */
export function thingsOf(document, shapes, isCurrent) {
  return Object.keys(KINDS).flatMap((kind) => {
    const entries = entriesOf(document, kind), hasFiles = entries.some((entry) => "file" in entry);
    const found = new Set(shapes.filter(({ properties }) => properties.kind === kind));
    const written = entries.flatMap((keys, index) => {
      if ("file" in keys) return [];
      const shape = [...found].find(({ properties: own }) =>
        (keys.name ? own.keys.name === keys.name : !own.keys.name && !hasFiles && own.number === index));
      found.delete(shape);
      const corners = cornersOf(keys.polygon), isSure = isCurrent || !corners;
      return new Thing(kind, keys, { index, geometry: (isSure && shape?.geometry) || corners });
    });
    const skipped = entries.flatMap((entry) => entry.skip_rows ?? []);
    const rows = [...found].filter(({ properties: { source } }) =>
      isCurrent || ((hasFiles || kind === "depots") && !skipped.includes(source?.row)));
    const counts = new Map();
    for (const { properties: { source } } of rows) counts.set(source?.file, (counts.get(source?.file) ?? 0) + 1);
    return [...written, ...rows.map(({ geometry, properties: { keys, source } }) =>
      new Thing(kind, keys, { geometry, source: source && { ...source, isLast: counts.get(source.file) === 1 } }))];
  });
}

export function cornersOf(polygon) {
  const isRing = Array.isArray(polygon) && polygon.length && polygon.every((corner) => corner.length === 2 && [...corner].every(Number.isFinite));
  return isRing ? { type: "Polygon", coordinates: [[...polygon, polygon[0]]] } : null;
}
