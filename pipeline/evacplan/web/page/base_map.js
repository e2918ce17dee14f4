// The map as drawn from the extract itself. maps/base_map.py says how it is packed.

import { CanvasLayer } from "./canvas_layer.js";
import { paintNames } from "./names.js";

const TILE = 256;
const PATH = 7;
/** By rank: the fill, the width at zoom 16, and the zoom from which it is drawn. */
const ROADS = [
  ["#f2b56b", 8, 0], ["#f2b56b", 8, 0], ["#f8d38a", 7, 0], ["#fbe7a8", 7, 0],
  ["#fff8d6", 6, 10], ["#fff", 5, 11], ["#fff", 2.5, 13], ["#cfc6b8", 1, 15],
];
const WATER = "#b3d4e8";
const BUILDINGS_FROM = 14;
const GATES_FROM = 15;
const REACH_PX = 22;
const MEDIAN_M = 60;

/** Lines with their bounding boxes, in the pixels of the packed map. */
class Shapes {
  constructor(items, ringsOf) {
    this.items = items;
    this.rings = items.map((item) => ringsOf(item).map(unpacked));
    this.boxes = new Int32Array(items.length * 4);
    this.rings.forEach(([ring], k) => this.boxes.set(boxOf(ring), 4 * k));
  }

  /** The numbers of those that may reach into a box. */
  within([left, top, right, bottom]) {
    const found = [], { boxes } = this;
    for (let k = 0; k < boxes.length; k += 4) {
      if (boxes[k] <= right && boxes[k + 1] <= bottom && boxes[k + 2] >= left && boxes[k + 3] >= top) found.push(k / 4);
    }
    return found;
  }

  path(numbers, scale, corner) {
    const path = new Path2D();
    for (const ring of numbers.flatMap((k) => this.rings[k])) {
      path.moveTo(ring[0] * scale - corner.x, ring[1] * scale - corner.y);
      for (let k = 2; k < ring.length; k += 2) path.lineTo(ring[k] * scale - corner.x, ring[k + 1] * scale - corner.y);
    }
    return path;
  }
}

function unpacked(line) {
  for (let k = 2; k < line.length; k++) line[k] += line[k - 2];
  return line;
}

function boxOf(line) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  line.forEach((value, k) => {
    box[k % 2] = Math.min(box[k % 2], value);
    box[2 + (k % 2)] = Math.max(box[2 + (k % 2)], value);
  });
  return box;
}

export class BaseMap {
  showsAllGates = false;

  constructor(map, data) {
    Object.assign(this, { map, data });
    this.roads = new Shapes(data.roads, (road) => [road.line]);
    this.water = new Shapes(data.water, (rings) => rings);
    this.streams = new Shapes(data.streams, (line) => [line]);
    this.buildings = new Shapes(data.buildings, (line) => [line]);
    const Tiles = L.GridLayer.extend({ createTile: (place) => this.#tile(place) });
    this.names = new CanvasLayer("names", (context, corner) => this.#paintAbove(context, corner));
    const leftOut = data.buildings_left_out ? `; ${data.buildings_left_out.toLocaleString("en")} buildings are not drawn` : "";
    const attribution = `Map data © OpenStreetMap contributors${leftOut}`;
    this.layer = L.layerGroup([new Tiles({ updateWhenIdle: false, updateWhenZooming: false }), this.names], { attribution });
  }

  /** Where most of the streets are: an extract's long roads may run far beyond it. */
  get bounds() {
    const starts = this.data.roads.filter((road) => road.rank < PATH).map((road) => road.line);
    const cut = Math.floor(starts.length / 100);
    const [xs, ys] = [0, 1].map((k) => starts.flatMap((line) => [line[k], line.at(k - 2)]).sort((a, b) => a - b));
    return L.latLngBounds(this.#latLng(xs[cut], ys[cut]), this.#latLng(xs.at(-1 - cut), ys.at(-1 - cut)));
  }

  /** The road near a click, if any, with the point on it that is nearest. */
  roadAt(latLng) { return this.#roadNear(latLng, REACH_PX / this.#scale(), (road) => road.rank < PATH); }

  /** The other carriageway beside what `roadAt` has found, if that road is divided. */
  oppositeOf({ road, at, heading }) {
    const [here, beyond] = [at, at.toBounds(2 * MEDIAN_M).getNorthWest()].map((own) => this.map.project(own, this.data.zoom));
    const fits = (other, its) => other.rank < PATH && other.name === road.name && (road.name || other.rank === road.rank)
      && road.oneway * other.oneway * Math.cos(heading - its) < -0.7;
    return road.oneway && this.#roadNear(at, here.y - beyond.y, fits);
  }

  #roadNear(latLng, reach, fits) {
    const point = this.map.project(latLng, this.data.zoom);
    let best = { away: reach };
    for (const number of this.roads.within([point.x - reach, point.y - reach, point.x + reach, point.y + reach])) {
      const road = this.data.roads[number], { line } = road;
      for (let k = 2; k < line.length; k += 2) {
        const heading = Math.atan2(line[k + 1] - line[k - 1], line[k] - line[k - 2]);
        const on = L.LineUtil.closestPointOnSegment(point, L.point(line[k - 2], line[k - 1]), L.point(line[k], line[k + 1]));
        if (on.distanceTo(point) < best.away && fits(road, heading)) best = { away: on.distanceTo(point), road, heading, at: this.#latLng(on.x, on.y) };
      }
    }
    return best.road && best;
  }

  /** The junction near a click, if any: a point that roads share. */
  junctionAt(latLng) {
    const point = this.map.project(latLng, this.data.zoom), reach = REACH_PX / this.#scale();
    const corners = new Map();
    for (const number of this.roads.within([point.x - reach, point.y - reach, point.x + reach, point.y + reach])) {
      const { line, rank, name } = this.data.roads[number];
      for (let k = 0; k < line.length && rank < PATH; k += 2) {
        const key = `${line[k]} ${line[k + 1]}`;
        const own = corners.get(key) ?? { at: [line[k], line[k + 1]], arms: 0, names: new Set() };
        own.arms += k && k < line.length - 2 ? 2 : 1;
        corners.set(key, own).get(key).names.add(name);
      }
    }
    return this.#nearest([...corners.values()].filter(({ arms }) => arms > 2), latLng);
  }

  gateAt(latLng) { return this.#nearest(this.data.gates, latLng); }

  /** The lines of the roads that fit. */
  linesOf(fits) {
    return this.data.roads.filter(fits).map(({ line }) =>
      Array.from({ length: line.length / 2 }, (_, k) => this.#latLng(line[2 * k], line[2 * k + 1])));
  }

  #nearest(spots, latLng) {
    const point = this.map.project(latLng, this.data.zoom), away = ({ at }) => point.distanceTo(at) * this.#scale();
    const [best] = spots.filter((spot) => away(spot) < REACH_PX).sort((a, b) => away(a) - away(b));
    return best && { ...best, at: this.#latLng(...best.at) };
  }

  #latLng(x, y) { return this.map.unproject([x, y], this.data.zoom); }
  #scale(zoom = this.map.getZoom()) { return 2 ** (zoom - this.data.zoom); }

  #tile({ x, y, z }) {
    const size = TILE * devicePixelRatio, canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
    const context = Object.assign(canvas.getContext("2d"), { lineCap: "round", lineJoin: "round" });
    context.scale(devicePixelRatio, devicePixelRatio);
    const scale = this.#scale(z), corner = { x: x * TILE, y: y * TILE }, margin = 16;
    const box = [corner.x - margin, corner.y - margin, corner.x + TILE + margin, corner.y + TILE + margin].map((px) => px / scale);
    const pathOf = (shapes, numbers = shapes.within(box)) => shapes.path(numbers, scale, corner);
    const stroke = (path, strokeStyle, lineWidth) => Object.assign(context, { strokeStyle, lineWidth }).stroke(path);

    Object.assign(context, { fillStyle: WATER }).fill(pathOf(this.water), "evenodd");
    stroke(pathOf(this.streams), WATER, z < 14 ? 1 : 2);
    if (z >= BUILDINGS_FROM) Object.assign(context, { fillStyle: "#d9d0c7" }).fill(pathOf(this.buildings));
    const roads = this.roads.within(box), breadth = Math.min(1.6 ** (z - 16), 2.6);
    const ranks = ROADS.map(([colour, width, from], rank) => {
      const own = (isShut) => roads.filter((k) => z >= from && this.data.roads[k].rank === rank && (rank < PATH && !!this.data.roads[k].shut) === isShut);
      return { colour, rank, width: Math.max(width * breadth, 0.7), open: pathOf(this.roads, own(false)), shut: pathOf(this.roads, own(true)) };
    }).reverse();
    for (const { open, width, rank } of ranks) if (rank < PATH) stroke(open, z < 14 ? "#8c857a" : "#aaa398", width + 1.2);
    for (const { open, width, colour } of ranks) stroke(open, colour, width);
    context.setLineDash([4, 5]);
    for (const { shut } of ranks) stroke(shut, "#a8687f", 1.5);
    return canvas;
  }

  #paintAbove(context, corner) {
    const scale = this.#scale(), zoom = this.map.getZoom(), size = this.map.getSize();
    const box = [corner.x, corner.y, corner.x + size.x, corner.y + size.y].map((px) => px / scale);
    const onScreen = (x, y) => L.point(x * scale - corner.x, y * scale - corner.y);
    paintNames(context, { zoom, size, onScreen }, this.data.places, this.roads.within(box).map((k) => this.data.roads[k]));
    Object.assign(context, { fillStyle: "#882255", strokeStyle: "#fff", lineWidth: 2 });
    for (const { at } of zoom >= GATES_FROM || this.showsAllGates ? this.data.gates : []) {
      const { x, y } = onScreen(...at), side = this.showsAllGates ? 10 : 6;
      context.strokeRect(x - side / 2, y - side / 2, side, side);
      context.fillRect(x - side / 2, y - side / 2, side, side);
    }
  }
}
