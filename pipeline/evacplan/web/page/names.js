// The names of places and streets, set so that none covers another.

/** By rank, the zoom from which a street or a place is named. */
const STREETS_FROM = [12, 12, 12, 13, 13, 14, 16, 17];
const PLACES_FROM = [0, 0, 0, 11, 12, 11, 13];
const CELL_PX = 12;
const REPEAT_PX = 300;
const STRAIGHT = 0.96;

export function paintNames(context, { zoom, size, onScreen }, places, roads) {
  const taken = new Set(), written = new Map();
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "#fffe" });

  function write(name, middle, angle) {
    const isInView = middle.x > 0 && middle.y > 0 && middle.x < size.x && middle.y < size.y;
    if (!isInView || written.get(name)?.some((other) => other.distanceTo(middle) < REPEAT_PX)) return;
    const half = context.measureText(name).width / 2 + 4, cells = [];
    for (let along = -half; along <= half; along += CELL_PX / 2) {
      cells.push([middle.x + along * Math.cos(angle), middle.y + along * Math.sin(angle)].map((px) => Math.round(px / CELL_PX)));
    }
    if (cells.some(([x, y]) => taken.has(`${x} ${y}`))) return;
    for (const [x, y] of cells) for (const k of [-1, 0, 1]) taken.add(`${x + k} ${y}`).add(`${x} ${y + k}`);
    written.set(name, [...written.get(name) ?? [], middle]);
    context.save();
    context.translate(middle.x, middle.y);
    context.rotate(angle);
    context.strokeText(name, 0, 0);
    context.fillText(name, 0, 0);
    context.restore();
  }

  Object.assign(context, { font: "600 13px system-ui, sans-serif", fillStyle: "#555" });
  for (const { name, at, rank } of places) if (zoom >= PLACES_FROM[rank]) write(name, onScreen(...at), 0);

  Object.assign(context, { font: "11px system-ui, sans-serif", fillStyle: "#333" });
  const named = roads.filter(({ name, rank }) => name && zoom >= STREETS_FROM[rank]).sort((a, b) => a.rank - b.rank);
  for (const { name, line } of named) {
    const points = Array.from({ length: line.length / 2 }, (_, k) => onScreen(line[2 * k], line[2 * k + 1]));
    for (const [from, to] of straightStretches(points, 4.5 * name.length)) {
      const angle = Math.atan((to.y - from.y) / (to.x - from.x || 1e-9));
      const count = Math.ceil(from.distanceTo(to) / REPEAT_PX);
      for (let k = 0.5; k < count; k++) write(name, from.add(to.subtract(from).multiplyBy(k / count)), angle);
    }
  }
}

/** The ends of stretches that are at least so long, and nearly straight. */
function* straightStretches(points, least) {
  for (let first = 0, last = 1, length = 0; last < points.length; last++) {
    length += points[last - 1].distanceTo(points[last]);
    while (first < last - 1 && points[first].distanceTo(points[last]) < STRAIGHT * length) {
      length -= points[first].distanceTo(points[++first]);
    }
    if (length >= least) {
      yield [points[first], points[last]];
      [first, length] = [last, 0];
    }
  }
}
