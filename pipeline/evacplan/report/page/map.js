"use strict";

// Draws a map of a report or a check. All positions are metres, in flat lists: x, y, x, y.
function drawMap(element, map, config) {
  const LABELLED = 25;
  const LEVELS = [["#56b4e9", 2], ["#e69f00", 4], ["#7a1442", 6]];
  const ofZones = element.id === "zones", ofNeed = element.id === "need", ofLanes = element.id === "reversed";
  const ofBuses = element.id === "tours", isStill = ofZones || ofNeed || ofLanes || ofBuses;
  // The safe area is no place, so its exits stand for it.
  const buildings = map.exits.length ? map.shelters.slice(0, -1) : map.shelters;
  const byId = (id) => document.getElementById(id);

  function points(flat) {
    return { x: flat.filter((_, k) => k % 2 === 0), y: flat.filter((_, k) => k % 2 === 1) };
  }

  function lines(shapes, line, more = {}) {
    const x = [], y = [];
    for (const flat of shapes) {
      for (let k = 0; k < flat.length; k += 2) {
        x.push(flat[k]);
        y.push(flat[k + 1]);
      }
      x.push(null);
      y.push(null);
    }
    return { x, y, mode: "lines", line: { simplify: false, ...line }, hoverinfo: "skip", ...more };
  }

  // As a trace, each road would be an element of its own. A shape is one path for all, and far quicker.
  const pathOf = (flat) => flat.map((value, k) => (k % 2 ? "," : k ? "L" : "M") + value).join("");
  const paths = map.shapes.map(pathOf);
  const roads = (numbers, line) => ({ path: numbers.map((k) => paths[k]).join(""), type: "path", layer: "below", line });
  const dots = (flat, marker, more = {}) => ({ ...points(flat), mode: "markers", marker, hoverinfo: "skip", ...more });
  const areas = (kind) => map.areas.filter((area) => area.kind === kind);
  const outlines = (some, line, fillcolor) =>
    lines(some.flatMap((area) => area.rings), line, fillcolor ? { fill: "toself", fillcolor } : {});

  function middle(flat) {
    const k = 2 * Math.floor(flat.length / 4) - 2;
    return [(flat[k] + flat[k + 2]) / 2, (flat[k + 1] + flat[k + 3]) / 2];
  }

  function places(all, symbol) {
    const labelled = all.filter((place) => place.used).length <= (element.clientWidth < 600 ? 6 : LABELLED);
    return dots(
      all.flatMap((place) => place.landed),
      {
        symbol,
        opacity: 1,
        size: all.map((place) => (place.used ? 13 : 8)),
        color: all.map((place) => (place.used ? place.colour : "white")),
        line: { color: "black", width: 1 },
      },
      {
        mode: "markers+text",
        text: all.map((place) => (labelled && place.used ? place.label : "")),
        textposition: "top center",
        textfont: { color: "black", size: 12, shadow: "auto" },
        hovertext: all.map((place) => place.hover),
        hoverinfo: "text",
      },
    );
  }

  const everyPlace = [...map.origins, ...buildings];
  const areaNames = new Set(areas("origin").map((area) => area.label));
  const loads = new Map(map.loads.map(([road, vehicles]) => [road, vehicles]));
  const named = map.loads.length ? [...loads.keys()] : map.shapes.map((_, k) => k);
  const below = [
    {
      ...roads([], { color: "#333", width: 2 }),
      path: areas("evacuation zone").flatMap((area) => area.rings.map(pathOf)).join(""),
      fillcolor: "rgba(240,228,66,0.14)",
    },
    roads(map.shapes.map((_, k) => k), { color: "#cfcfcf", width: 1 }),
    roads(map.main, { color: "#b0b0b0", width: 1.6 }),
    outlines(areas("origin"), { color: "#666", width: 1 }),
    outlines(areas("risk"), { color: "#b03a00", width: 1, dash: "dash" }, "rgba(176,58,0,0.05)"),
  ];
  const exits = dots(map.exits, { symbol: "diamond", size: 7, color: map.shelters.at(-1).colour, line: { color: "black", width: 1 } });
  const notSafe = dots(map.notSafe, { symbol: "x-thin", size: 7, line: { color: "#a03000", width: 1.5 } });
  const above = () => [
    dots(map.starts, { color: "#0072b2", size: 3 }),
    notSafe,
    exits,
    dots(named.flatMap((k) => middle(map.shapes[k])), {}, {
      hoverinfo: "text",
      hovertext: named.map((k) => map.streets[map.street[k]] + (loads.has(k) ? `<br>${loads.get(k)} ${map.unit}s` : "")),
      hoverlabel: { bgcolor: "white" },
      mode: "none",
    }),
    ...(map.slices ? [] : [
      roads(map.dropped, { color: "#d55e00", width: 2.5 }),
      lines(everyPlace.map((place) => [...place.given, ...place.landed]), { color: "black", width: 1.5 }),
      dots(everyPlace.flatMap((place) => place.given), { symbol: "circle-open", size: 9, color: "black" }),
    ]),
    places(map.origins.filter((place) => !map.slices || !areaNames.has(place.label)), "triangle-up"),
    places(buildings, "square"),
  ];

  function danger(until) {
    const stages = areas("hazard").filter((area) => area.from_s < until);
    const coming = areas("hazard").filter((area) => area.from_s >= until);
    return [
      // The outlines of a raster's many stages would hide the roads.
      coming.length > 5
        ? outlines(coming, { width: 0 }, "rgba(51,34,136,0.08)")
        : outlines(coming, { color: "#332288", width: 1, dash: "dot" }),
      ...stages.map((area) => ({
        ...outlines([area], { color: "#332288", width: 1, dash: "dash" }, `rgba(51,34,136,${0.1 + 0.1 / stages.length})`),
        hoveron: "points", hoverinfo: "text", text: area.label,
      })),
      lines(map.closed.filter(([, from]) => from < until).map(([road]) => map.shapes[road]), { color: "black", width: 5, dash: "2px,4px" }),
    ];
  }

  function traffic(slice) {
    const numbers = points(map.jams).x.map((_, k) => String(k + 1));
    return [
      ...danger(slice.until),
      ...slice.roads.map((some, level) => roads(some, { color: LEVELS[level][0], width: LEVELS[level][1] })),
      dots(map.jams, { size: 16, color: "#1b1b1b", opacity: 0.8 }, {
        mode: "markers+text", text: numbers, textfont: { color: "white", size: 11 },
      }),
    ];
  }

  function allRoutes() {
    const most = map.loads.reduce((top, [, vehicles]) => Math.max(top, vehicles), 1);
    const groups = new Map();
    for (const [road, vehicles, shelter] of map.loads) {
      const key = `${map.shelters[shelter].colour} ${Math.ceil(6 * Math.sqrt(vehicles / most))}`;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(road);
    }
    const drawn = [...groups].map(([key, some]) => roads(some, { color: key.split(" ")[0], width: Number(key.split(" ")[1]) }));
    return [...danger(Infinity), ...drawn];
  }

  function routesOf([zone, routes]) {
    return [
      ...danger(Infinity),
      outlines(map.areas.filter((area) => area.kind.endsWith("zone") && area.name === zone), { color: "black", width: 2 }, "rgba(0,0,0,0.15)"),
      ...routes.map(([shelter, some]) => roads(some, { color: map.shelters[shelter].colour, width: 4 })),
    ];
  }

  function zones() {
    const usual = new Map(map.orders.map(([zone, routes]) => [zone, map.shelters[routes[0][0]].colour]));
    const all = areas("zone");
    const fills = [...new Set(usual.values())].map((colour) =>
      outlines(all.filter((area) => usual.get(area.name) === colour), { color: "#444", width: 0.7 }, `${colour}55`));
    const isNumbered = (area) => !areaNames.has(area.label);
    const label = (some, text, font) => dots(some.flatMap((area) => area.inside), {}, {
      mode: "text", text: some.map(text), textfont: { color: "black", shadow: "auto", ...font },
      hoverinfo: "text", hovertext: some.map((area) => area.label),
    });
    return [
      ...fills,
      outlines(areas("origin"), { color: "black", width: 2 }),
      label(all.filter(isNumbered), (area) => area.label.split(" / ").at(-1), { size: 11 }),
      label(areas("origin").length > 1 ? areas("origin") : [], (area) => `${area.label}<br> <br> `, { size: 12, weight: 700 }),
    ];
  }

  // A shelter's disc has an area in step with its places.
  function need() {
    const built = buildings.filter((place) => place.places);
    const most = Math.max(...built.map((place) => place.places));
    const discs = dots(built.flatMap((place) => place.landed), {
      size: built.map((place) => 6 + 34 * Math.sqrt(place.places / most)),
      color: "rgba(0,114,178,0.55)", opacity: 1, line: { color: "black", width: 1 },
    }, {
      mode: "markers+text", textposition: "top center", textfont: { color: "black", size: 12, shadow: "auto" },
      text: built.map((place) => (built.length <= 10 ? `${place.label}: ` : "") + place.places.toLocaleString("en")),
      hoverinfo: "text", hovertext: built.map((place) => place.hover),
    });
    return [...danger(Infinity), notSafe, exits, discs];
  }

  function reversed() {
    const angle = (flat) => (180 / Math.PI) * Math.atan2(flat.at(-2) - flat.at(-4), flat.at(-1) - flat.at(-3));
    return [
      roads([...loads.keys()], { color: "#56b4e9", width: 1.5 }),
      lines(map.reversed, { color: "#d55e00", width: 5 }),
      dots(map.reversed.flatMap((flat) => flat.slice(-2)), { symbol: "arrow", size: 15, color: "#7a2e00", angle: map.reversed.map(angle) }),
      places(map.origins, "triangle-up"),
      places(buildings, "square"),
      dots(map.reversed.flatMap(middle), {}, {
        mode: "text", text: map.reversed.map((_, k) => String(k + 1)), textposition: "top right",
        textfont: { color: "black", size: 14, weight: 700, shadow: "auto" },
      }),
    ];
  }

  // Buses share roads, so each is drawn thinner than the one before.
  function tours() {
    const step = Math.min(2, 8 / map.tours.length);
    return [
      ...danger(Infinity),
      ...map.tours.map((tour, k) => lines(tour.legs, { color: tour.colour, width: 1 + step * (map.tours.length - k) })),
      dots(map.tours[0].legs[0].slice(0, 2), { symbol: "star", size: 16, color: "black" }),
      places(map.origins.filter((place) => !areaNames.has(place.label)), "triangle-up"),
      places(buildings, "square"),
    ];
  }

  function chosen() {
    if (ofBuses) return tours();
    if (ofLanes) return reversed();
    if (ofNeed) return need();
    if (ofZones) return zones();
    if (!map.slices) return [outlines(areas("zone"), { color: "#999", width: 0.5 }), ...danger(Infinity)];
    const view = byId("view").value, slice = map.slices[byId("time").value];
    byId("now").textContent = slice.label;
    byId("clock").hidden = view !== "traffic";
    for (const part of document.querySelectorAll("[data-view]")) part.hidden = part.dataset.view !== view;
    return view === "traffic" ? traffic(slice) : view === "routes" ? allRoutes() : routesOf(map.orders[view]);
  }

  // The view takes in the zone, the places in use and the roads driven, at one scale both ways.
  function extent() {
    const { x, y } = points(ofLanes ? map.reversed.flat() : ofBuses ? map.tours.flatMap((tour) => tour.legs.flat()) : [
      ...areas(ofZones ? "zone" : "evacuation zone").flatMap((area) => area.rings.flat()),
      ...(ofZones ? [] : everyPlace).filter((place) => place.used).flatMap((place) => [...place.landed, ...place.given]),
      ...(ofZones ? [] : map.loads).flatMap(([road]) => map.shapes[road].slice(0, 2)),
    ]);
    return [x, y].map((values) => {
      const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
      const margin = 0.09 * (high - low) + (ofLanes ? 250 : 60);
      return [low - margin, high + margin];
    });
  }

  function showScale() {
    const [west, east] = element.layout.xaxis.range;
    const metresPerPixel = (east - west) / (element.layout.width || element.clientWidth);
    const decade = 10 ** Math.floor(Math.log10(120 * metresPerPixel));
    const metres = decade * [5, 2, 1].find((k) => k * decade <= 120 * metresPerPixel);
    const scale = element.parentElement.querySelector(".scale");
    scale.style.width = `${metres / metresPerPixel}px`;
    scale.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  const [xRange, yRange] = extent();
  const layout = {
    xaxis: { visible: false, range: xRange },
    yaxis: { visible: false, range: yRange, scaleanchor: "x" },
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    dragmode: "pan",
    hovermode: "closest",
    modebar: { color: "#444", activecolor: "black", bgcolor: "rgba(255,255,255,0.85)" },
  };
  const options = {
    ...config,
    scrollZoom: !isStill,
    doubleClick: "reset",
    displayModeBar: true,
    modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
  };
  const fixed = ofNeed || ofLanes || ofBuses ? [] : ofZones ? [exits, places(buildings, "square")] : above();
  function draw() {
    const all = [...below, ...chosen(), ...fixed];
    layout.shapes = all.filter((part) => part.path);
    return Plotly.react(element, all.filter((part) => part.x), layout, options);
  }

  if (map.slices && !isStill) {
    map.orders.forEach(([zone], k) => byId("view").add(new Option(`the routes of ${zone}`, k)));
    Object.assign(byId("time"), { max: map.slices.length - 1, value: map.worstSlice });
    let waiting = false;
    const soon = () => {
      if (waiting) return;
      waiting = true;
      requestAnimationFrame(() => { waiting = false; draw(); });
    };
    byId("time").addEventListener("input", soon);
    byId("view").addEventListener("change", soon);
  }
  return draw().then(() => {
    element.on("plotly_afterplot", showScale);
    showScale();
  });
}
