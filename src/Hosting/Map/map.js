// Asks the server how things stand once a second, and keeps the page in step.

import { get, setKey } from "./api.js";
import { Card } from "./card.js";
import { button, byId, counted, element, show } from "./elements.js";
import { refreshEvents } from "./events.js";
import { Points } from "./points.js";
import { mostShapes, Shapes } from "./shapes.js";

const shapeColours = ["#5aa9f5", "#b48cff", "#3fd0c9", "#f58fc0"];
const pointColours = ["#ffd166", "#9be564", "#ff9f6b", "#e5ebf6"];

/** @type {Map<string, Points | Shapes>} */
const views = new Map();

/** @type {L.Map} */
let map;

/** @type {Card} */
let card;

/** As /rules last gave it. */
let state;
let isFitted = false;

async function createMap() {
  const isGeographic = state.space === "geographic";
  const tiles = await get("map/tiles");

  // Editing handles on thousands of shapes would cost seconds.
  L.PM.setOptIn(true);
  map = L.map("map", {
    crs: isGeographic ? L.CRS.EPSG3857 : L.CRS.Simple,
    minZoom: isGeographic ? 1 : -30,
    maxZoom: 22,
    zoomSnap: 0.25,
    preferCanvas: true,
    zoomControl: false,
    pmIgnore: false,
  }).setView([0, 0], 2);
  L.control.zoom({ position: "bottomright" }).addTo(map);
  if (isGeographic) L.control.scale({ imperial: false }).addTo(map);

  // Leaflet takes a credit as markup, so it is given the text escaped.
  if (isGeographic && tiles.url) {
    const attribution = element("span", "", tiles.credit ?? "").innerHTML;
    L.tileLayer(tiles.url, { attribution, maxNativeZoom: 19, maxZoom: 22 }).addTo(map);
  }

  card = new Card(map, (layer, id) => views.forEach(view => view.select(view.name === layer ? id : null)));
  map.on("click", click => select(click, null, null));
}

/** A point under the click goes before the shape that it lies on. @param {L.LeafletMouseEvent} click */
function select(click, shapeLayer, shapeId) {
  L.DomEvent.stopPropagation(click);
  if (card.isDrawing) return;

  for (const view of views.values()) {
    const id = view instanceof Points ? view.hit(click) : null;
    if (id === null) continue;
    card.open(layerNamed(view.name), id);
    return;
  }

  if (shapeLayer === null) card.close();
  else card.open(layerNamed(shapeLayer), shapeId);
}

function layerNamed(name) {
  return state.layers.find(layer => layer.name === name);
}

/** Gives whether there is such a feature. */
async function goTo(layer, id) {
  const feature = await card.open(layer, id);
  if (feature?.geometry) map.fitBounds(L.geoJSON(feature).getBounds(), { maxZoom: Math.max(map.getZoom(), feature.geometry.type === "Point" ? 0 : 16) });
  return feature !== null;
}

function goToEvent(event) {
  const rule = state.rules.find(each => each.name === event.rule);
  const layer = layerNamed(rule?.target ?? rule?.source);
  if (layer) goTo(layer, String(event.target ?? event.source));
}

function viewOf(layer) {
  const holdsPoints = layer.shape.startsWith("point");
  const known = views.get(layer.name);
  if (known && known instanceof Points === holdsPoints) return known;

  known?.remove();
  const colours = holdsPoints ? pointColours : shapeColours;
  const colour = colours[[...views.values()].filter(view => view instanceof Points === holdsPoints).length % colours.length];
  const view = holdsPoints
    ? new Points(map, layer.name, colour)
    : new Shapes(map, layer.name, colour, (id, click) => card.isDrawing || select(click, layer.name, id));
  views.set(layer.name, view);
  return view;
}

function rowOfLayer(layer) {
  const view = viewOf(layer);
  const swatch = element("span", view instanceof Points ? "swatch point" : "swatch");
  swatch.style.setProperty("--colour", view.colour);
  const row = element("li", "", swatch, layer.name);
  if (!layer.derived && ["polygon", "volume", "line"].includes(layer.shape)) row.append(button("Draw", "", () => card.draw(layerNamed(layer.name))));
  if (view instanceof Shapes && layer.count > mostShapes) row.append(element("span", "hint", "too many to show"));
  row.append(counted(layer.count));
  return row;
}

function showState() {
  document.title = byId("title").textContent = state.topology;
  byId("clock").textContent = state.time ? `${state.time.slice(0, 19).replace("T", " ")} UTC` : "";
  byId("errors").hidden = !state.errors;
  show(byId("errors").querySelector("pre"), [element("span", "", state.errors ?? "")]);
  show(byId("layers"), state.layers.map(rowOfLayer));
  show(
    byId("rules"),
    state.rules.map(rule => element("li", "", element("strong", "", rule.name), counted(rule.matches), element("code", "", rule.text))),
  );
}

function fitOnce() {
  const extents = isFitted ? [] : [...views.values()].map(view => view.bounds).filter(Boolean);
  if (extents.length === 0) return;

  isFitted = true;
  const bounds = extents.reduce((all, each) => all.extend(each));
  map.fitBounds(bounds, { padding: [30, 30], maxZoom: 16, animate: false });
}

async function refresh() {
  state = await get("rules");
  if (!map) await createMap();
  for (const view of [...views.values()].filter(each => !layerNamed(each.name))) {
    view.remove();
    views.delete(view.name);
  }

  showState();
  card.rules = state.rules;
  await Promise.all([...state.layers.map(layer => viewOf(layer).refresh(layer)), refreshEvents(state.sequence, goToEvent), card.refresh()]);
  fitOnce();
}

async function askForKey() {
  const login = /** @type {HTMLDialogElement} */ (byId("login"));
  login.showModal();
  await new Promise(closed => login.addEventListener("close", closed, { once: true }));
  setKey(login.querySelector("input").value);
}

async function run() {
  const status = byId("status");
  try {
    if (!document.hidden) await refresh();
    status.textContent = "Live";
    status.className = "live";
  } catch (fault) {
    status.textContent = "Offline";
    status.className = "";
    status.title = fault.message;
    if (fault.status === 401) await askForKey();
  }
  setTimeout(run, 1000);
}

const finder = byId("find").querySelector("input");
finder.addEventListener("input", () => finder.setCustomValidity(""));
byId("find").addEventListener("submit", async submit => {
  submit.preventDefault();
  for (const layer of state.layers) {
    if (await goTo(layer, finder.value)) return;
  }
  finder.setCustomValidity("No layer has this id.");
  finder.reportValidity();
});
addEventListener("keydown", press => press.key === "Escape" && card?.close());
run();
