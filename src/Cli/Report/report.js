"use strict";
const $ = id => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const RULE_COLORS = ["#2563c9", "#dc3d43", "#e08700", "#8e4ec6", "#0d9b8a", "#d6409f", "#5c7c00", "#8a5a2b"];
const LAYER_COLORS = ["#8a9bac", "#b08f5a", "#5f9c86", "#9686b8", "#b57f7f"];
const PAGE = 200;
const isGlobe = data.unit === "degrees";

// Users' text only ever becomes text nodes.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function colored(node, color) {
  node.style.setProperty("--color", color);
  return node;
}

// ---- Shapes: each is a list of parts, and a part is its dimension followed by x, y pairs.

function boxAround(boxes) {
  const all = [Infinity, Infinity, -Infinity, -Infinity];
  for (const box of boxes) for (let i = 0; i < 4; i++) all[i] = (i < 2 ? Math.min : Math.max)(all[i], box[i]);
  return all;
}

// Data on both sides of the antimeridian is shown in one piece, by cutting the globe at its widest empty stretch.
function westEdge() {
  const used = new Array(360).fill(false);
  for (const parts of data.shapes) for (const part of parts) for (let i = 1; i < part.length; i += 2) used[(Math.floor(part[i]) + 540) % 360] = true;
  let best = { length: 0, end: 0 };
  for (let i = 0, length = 0; i < 720; i++) {
    length = used[i % 360] ? 0 : length + 1;
    if (length > best.length) best = { length, end: (i + 1) % 360 };
  }
  return best.length > 20 && best.length < 360 ? best.end - 180 - best.length / 2 : -180;
}

const west = isGlobe ? westEdge() : 0;
const shapes = data.shapes.map(parts => {
  const box = boxAround([]);
  for (const part of parts) {
    for (let i = 1, given = part[1], turns = Math.floor((given - west) / 360); i < part.length; i += 2) {
      if (Math.abs(part[i] - given) !== 360) turns += Math.round((part[i] - given) / 360);
      given = part[i];
      if (isGlobe) part[i] -= 360 * turns;
      box[0] = Math.min(box[0], part[i]), box[1] = Math.min(box[1], part[i + 1]);
      box[2] = Math.max(box[2], part[i]), box[3] = Math.max(box[3], part[i + 1]);
    }
  }
  return { parts, box };
});
const layers = data.layers.map((layer, i) => ({
  ...layer, color: LAYER_COLORS[i % LAYER_COLORS.length], isShown: true,
  features: layer.features.map(([id, shape]) => ({ id, shape: shapes[shape] })),
}));
const rules = new Map(data.rules.map((rule, i) => [rule.name, { ...rule, color: RULE_COLORS[i % RULE_COLORS.length], isShown: true }]));
const results = data.results.map(([time, rule, event, source, target, reason, message, shape]) => ({
  time, rule: rules.get(rule), event, source, target, reason, message, shape: shapes[shape],
  words: [time, rule, event, source, target, reason, message].join(" ").toLowerCase(),
}));

// ---- The map

const canvas = /** @type {HTMLCanvasElement} */ ($("map")), pen = canvas.getContext("2d");
const view = { x: 0, y: 0, scale: 1, squeeze: 1 };
let shown = results, selected = null, isDrawPending = false, width = 0, height = 0;

const pixelX = x => width / 2 + (x - view.x) * view.scale * view.squeeze;
const pixelY = y => height / 2 - (y - view.y) * view.scale;
const isOnScreen = ({ box }) => pixelX(box[2]) > -20 && pixelX(box[0]) < width + 20 && pixelY(box[1]) > -20 && pixelY(box[3]) < height + 20;
const sizeOnScreen = ({ box }) => Math.max((box[2] - box[0]) * view.squeeze, box[3] - box[1]) * view.scale;

function trace(shape, dimension, radius) {
  pen.beginPath();
  let found = false;
  for (const part of shape.parts) {
    if (part[0] !== dimension) continue;
    found = true;
    let lastX = pixelX(part[1]), lastY = pixelY(part[2]);
    pen.moveTo(lastX + (dimension ? 0 : radius), lastY);
    if (dimension === 0) pen.arc(lastX, lastY, radius, 0, 2 * Math.PI);
    for (let i = 3; i < part.length; i += 2) {
      const x = pixelX(part[i]), y = pixelY(part[i + 1]);
      // Vertices less than a pixel apart add only time.
      if (Math.abs(x - lastX) + Math.abs(y - lastY) >= 1 || i === part.length - 2) pen.lineTo(lastX = x, lastY = y);
    }
  }
  return found;
}

function paint(shape, { stroke, fill, dot, radius, line }) {
  pen.strokeStyle = stroke, pen.lineWidth = line, pen.fillStyle = fill;
  if (trace(shape, 2)) pen.fill("evenodd"), pen.stroke();
  pen.lineWidth = line + 0.8;
  if (trace(shape, 1)) pen.stroke();
  pen.fillStyle = dot, pen.strokeStyle = "#fff", pen.lineWidth = 1;
  if (trace(shape, 0, radius)) pen.fill(), radius > 2 && pen.stroke();
}

// A fault too small to see gets a dot at its middle.
function mark({ shape, rule }, radius, line) {
  const middle = { parts: [[0, (shape.box[0] + shape.box[2]) / 2, (shape.box[1] + shape.box[3]) / 2]] };
  paint(sizeOnScreen(shape) < 8 ? middle : shape, { stroke: rule.color, fill: rule.color + "55", dot: rule.color, radius, line });
}

function draw() {
  isDrawPending = false;
  const density = devicePixelRatio;
  canvas.width = width * density, canvas.height = height * density;
  pen.scale(density, density);
  pen.lineJoin = "round";
  for (const [i, layer] of layers.entries()) {
    const style = { stroke: layer.color, fill: i ? layer.color + "30" : "#fff", dot: layer.color + "99", radius: layer.features.length > 500 ? 1.2 : 3, line: 0.7 };
    if (layer.isShown) for (const { shape } of layer.features) if (isOnScreen(shape)) paint(shape, style);
  }
  const drawn = new Set();
  for (const result of shown) {
    if (!result.shape || drawn.has(result.shape) || !isOnScreen(result.shape)) continue;
    drawn.add(result.shape);
    mark(result, shown.length > 300 ? 3 : 5, 1.5);
  }
  if (selected?.shape) {
    pen.shadowColor = "#000a", pen.shadowBlur = 10;
    mark(selected, 9, 3);
  }
  drawScale();
  canvas.dataset.view = [view.x, view.y, view.scale].join(" ");
}

function drawScale() {
  const perPixel = (isGlobe ? 111195 : 1) / view.scale, power = 10 ** Math.floor(Math.log10(perPixel * 120));
  const length = power * [5, 2, 1].find(step => step * power <= perPixel * 120), unit = isGlobe ? "m" : data.unit;
  $("scale").style.width = `${length / perPixel}px`;
  $("scale").textContent = unit === "m" && length >= 1000 ? `${(length / 1000).toLocaleString("en")} km` : `${+length.toPrecision(1)} ${unit}`;
}

function redraw() {
  if (!isDrawPending) requestAnimationFrame(draw);
  isDrawPending = true;
}

function fit(box, margin, leastSide = 0) {
  if (!(box[0] <= box[2])) return redraw();
  view.x = (box[0] + box[2]) / 2, view.y = (box[1] + box[3]) / 2;
  view.squeeze = isGlobe ? Math.max(0.2, Math.cos(view.y * Math.PI / 180)) : 1;
  const sides = [(box[2] - box[0]) * view.squeeze, box[3] - box[1]].map(side => Math.max(side, leastSide) || 1);
  view.scale = Math.min(width / sides[0], height / sides[1]) / margin;
  redraw();
}

function zoom(factor, x = width / 2, y = height / 2) {
  pan(width / 2 - x, height / 2 - y);
  view.scale *= factor;
  pan(x - width / 2, y - height / 2);
}

function pan(right, down) {
  view.x -= right / view.scale / view.squeeze, view.y += down / view.scale;
  redraw();
}

function isUnder(shape, x, y) {
  if (x < pixelX(shape.box[0]) - 6 || x > pixelX(shape.box[2]) + 6 || y < pixelY(shape.box[3]) - 6 || y > pixelY(shape.box[1]) + 6) return false;
  pen.resetTransform();
  pen.lineWidth = 8;
  return sizeOnScreen(shape) < 8 || (trace(shape, 2) && pen.isPointInPath(x, y, "evenodd")) ||
    (trace(shape, 1) && pen.isPointInStroke(x, y)) || (trace(shape, 0, 6) && pen.isPointInPath(x, y));
}

function showTip(x, y) {
  const names = layers.filter(layer => layer.isShown)
    .flatMap(layer => layer.features.filter(({ shape }) => isUnder(shape, x, y)).slice(0, 3).map(({ id }) => `${layer.name}: ${id}`));
  Object.assign($("tip"), { hidden: !names.length, textContent: names.join("\n") });
  Object.assign($("tip").style, { left: `${x + 14}px`, top: `${y + 14}px` });
}

const everything = boxAround(shapes.map(shape => shape.box));
const extent = Math.max(everything[2] - everything[0], everything[3] - everything[1]);
let dragged = 0;
canvas.onpointerdown = event => (dragged = 0, canvas.setPointerCapture(event.pointerId));
canvas.onpointermove = event => {
  if (!event.buttons) return showTip(event.offsetX, event.offsetY);
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  $("tip").hidden = true;
  pan(event.movementX, event.movementY);
};
canvas.onpointerleave = () => $("tip").hidden = true;
canvas.onclick = event => {
  const hit = dragged < 4 && shown.findLast(({ shape }) => shape && isUnder(shape, event.offsetX, event.offsetY));
  if (hit) select(hit, false);
};
canvas.addEventListener("wheel", event => (event.preventDefault(), zoom(2 ** -(event.deltaY / (event.deltaMode ? 8 : 250)), event.offsetX, event.offsetY)), { passive: false });
canvas.onkeydown = ({ key }) => ({
  ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80), "+": () => zoom(2), "-": () => zoom(0.5),
})[key]?.();
$("zoom-in").onclick = () => zoom(2);
$("zoom-out").onclick = () => zoom(0.5);
$("zoom-all").onclick = () => fit(everything, 1.1);

// ---- The panel

function select(result, zoomToIt) {
  selected = result;
  const index = shown.indexOf(result);
  while ($("results").children.length <= index) addPage();
  $("results").querySelector("[aria-current]")?.removeAttribute("aria-current");
  const row = $("results").children[index].firstElementChild;
  row.setAttribute("aria-current", "true");
  row.scrollIntoView({ block: "nearest" });
  if (zoomToIt && result.shape) fit(result.shape.box, 3, extent / 60);
  redraw();
}

function addPage() {
  const list = $("results");
  list.append(...shown.slice(list.children.length, list.children.length + PAGE).map(result => {
    const details = [result.rule.name, result.event, result.reason !== "changed" && result.reason, result.time?.replace("T", " ").replace("Z", " UTC")];
    return element("li", {}, element("button", { onclick: () => select(result, true) },
      colored(element("span", { className: `dot ${result.event ?? ""}` }), result.rule.color),
      element("span", {}, result.message ?? [result.source, result.target].filter(id => id !== null).join(" → ")),
      element("small", {}, details.filter(Boolean).join(" · "))));
  }));
}

function applyFilter() {
  const words = /** @type {HTMLInputElement} */ ($("filter")).value.toLowerCase().split(/\s+/);
  shown = results.filter(result => result.rule.isShown && words.every(word => result.words.includes(word)));
  selected = null;
  $("shown").textContent = `${shown.length.toLocaleString("en")} shown`;
  $("results").replaceChildren();
  addPage();
  redraw();
}

const total = data.rules.reduce((sum, rule) => sum + rule.count, 0);
$("title").textContent = data.title;
$("total").textContent = `${total ? total.toLocaleString("en") : "No"} ${data.noun}${total === 1 ? "" : "s"}` +
  (results.length < total ? `, of which the first ${results.length.toLocaleString("en")} are listed` : "");
for (const rule of rules.values()) {
  const button = element("button", { ariaPressed: "true", title: "Show or hide this rule" },
    colored(element("span", { className: "dot" }), rule.color), element("b", {}, rule.name),
    element("span", { className: "count" }, rule.count.toLocaleString("en")), element("code", {}, rule.text));
  button.onclick = () => (button.ariaPressed = rule.isShown = !rule.isShown, applyFilter());
  $("rules").append(button);
}
for (const layer of layers) {
  const count = (layer.features.length < layer.count ? `first ${layer.features.length.toLocaleString("en")} of ` : "") + layer.count.toLocaleString("en");
  const box = element("input", { type: "checkbox", checked: true, onchange: () => (layer.isShown = box.checked, redraw()) });
  $("layers").append(colored(element("label", {}, box, layer.name, element("small", {}, count)), layer.color));
}
$("filter").oninput = applyFilter;
$("results").onscroll = () => {
  const list = $("results");
  if (list.scrollTop + 2 * list.clientHeight > list.scrollHeight) addPage();
};

const measure = () => ({ width, height } = canvas.getBoundingClientRect());
new ResizeObserver(() => (measure(), draw())).observe(canvas);
measure();
applyFilter();
const found = boxAround(results.filter(result => result.shape).map(result => result.shape.box));
fit(found[0] <= found[2] ? found : everything, 1.3, extent / 8);
