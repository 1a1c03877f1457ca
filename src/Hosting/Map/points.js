// Draws a layer of points on one canvas. A marker for each would not bear 50,000 of them.

import { get } from "./api.js";
import { extentOf } from "./extent.js";

const mostFetchedWhole = 200_000;
const mostDrawnRound = 2_000;
const mostLabelled = 40;
const glideMilliseconds = 800;
const clickRadius = 12;

export class Points {
  /** @type {string[]} */
  ids = [];

  /** Pairs of pixels at zoom 0: where each point is, and where it glides from. */
  #places = new Float64Array();
  #before = new Float64Array();
  #loadedAt = 0;
  #frame = 0;
  #version = "";
  #isZooming = false;
  #canvas = L.DomUtil.create("canvas", "points leaflet-zoom-animated");

  /** @type {string | null} */
  #selected = null;

  /** @param {L.Map} map @param {string} name @param {string} colour */
  constructor(map, name, colour) {
    this.map = map;
    this.name = name;
    this.colour = colour;
    this.handlers = {
      move: () => this.#redraw(),
      resize: () => this.#redraw(),
      zoomanim: zoom => this.#scale(zoom),
      zoomend: () => this.#settle(),
    };
    map.getPane("shadowPane").append(this.#canvas);
    map.on(this.handlers);
  }

  get bounds() {
    const places = this.ids.map((_, i) => this.map.unproject([this.#places[2 * i], this.#places[2 * i + 1]], 0));
    return extentOf(places.map(place => L.latLngBounds(place, place)));
  }

  /** A tracked layer's held fixes move its points with no edit, so it is always read again. */
  async refresh(layer) {
    const box = layer.count > mostFetchedWhole ? { bbox: this.map.getBounds().toBBoxString() } : {};
    const version = `${layer.version} ${layer.count} ${box.bbox}`;
    if (version === this.#version && !layer.tracked) return;

    this.#take((await get(`map/points/${encodeURIComponent(this.name)}`, box)).points);
    this.#version = version;
  }

  /** @param {string | null} id */
  select(id) {
    this.#selected = id;
    this.#redraw();
  }

  /** The id of the nearest point within reach of a click, or null. @param {L.LeafletMouseEvent} click */
  hit(click) {
    const { x, y } = this.map.project(click.latlng, 0);
    let least = (clickRadius / this.map.getZoomScale(this.map.getZoom(), 0)) ** 2;
    let found = null;
    this.ids.forEach((id, i) => {
      const distance = (this.#places[2 * i] - x) ** 2 + (this.#places[2 * i + 1] - y) ** 2;
      if (distance > least) return;
      least = distance;
      found = id;
    });
    return found;
  }

  remove() {
    cancelAnimationFrame(this.#frame);
    this.map.off(this.handlers);
    this.#canvas.remove();
  }

  /** @param {any[]} flat An id and two coordinates for each point. */
  #take(flat) {
    const ids = new Array(flat.length / 3);
    const places = new Float64Array(2 * ids.length);
    const before = new Float64Array(places.length);
    for (let i = 0; i < ids.length; i++) {
      const { x, y } = this.map.project(L.latLng(flat[3 * i + 2], flat[3 * i + 1]), 0);
      const glides = ids.length <= mostDrawnRound && this.ids[i] === flat[3 * i];
      ids[i] = flat[3 * i];
      places[2 * i] = x;
      places[2 * i + 1] = y;
      before[2 * i] = glides ? this.#places[2 * i] : x;
      before[2 * i + 1] = glides ? this.#places[2 * i + 1] : y;
    }

    this.ids = ids;
    this.#places = places;
    this.#before = before;
    this.#loadedAt = places.some((place, i) => place !== before[i]) ? performance.now() : -Infinity;
    this.#redraw();
  }

  /** @param {L.ZoomAnimEvent} zoom */
  #scale(zoom) {
    const map = this.map;
    const corner = map.project(map.containerPointToLatLng([0, 0]), zoom.zoom).subtract(map.project(zoom.center, zoom.zoom));
    this.#isZooming = true;
    L.DomUtil.setTransform(this.#canvas, map.containerPointToLayerPoint(corner.add(map.getSize().divideBy(2))), map.getZoomScale(zoom.zoom));
  }

  #settle() {
    this.#isZooming = false;
    this.#redraw();
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (!this.#isZooming) this.#draw();
    });
  }

  #draw() {
    const size = this.map.getSize();
    const glided = Math.min(1, (performance.now() - this.#loadedAt) / glideMilliseconds);
    const visible = this.#findVisible(size, glided);
    const isCrowded = visible.length > 3 * mostDrawnRound;
    const pen = this.#clear(size, isCrowded ? 1 : devicePixelRatio);
    if (isCrowded) this.#plot(pen, visible);
    else this.#drawRound(pen, visible);

    pen.font = "12px system-ui, sans-serif";
    pen.fillStyle = pen.strokeStyle = "#e5ebf6";
    pen.lineWidth = 2;
    for (let i = 0; i < visible.length; i += 3) {
      const isSelected = this.ids[visible[i]] === this.#selected;
      if (isSelected) pen.stroke(this.#circles(visible.slice(i, i + 3), 9));
      if (isSelected || visible.length <= 3 * mostLabelled)
        pen.fillText(this.ids[visible[i]].slice(0, 24), visible[i + 1] + (isSelected ? 14 : 9), visible[i + 2] + 4);
    }

    this.#canvas.dataset.drawn = String(visible.length / 3);
    if (glided < 1) this.#redraw();
  }

  /** Gives an index and two pixels for each. @param {L.Point} size @param {number} glided */
  #findVisible(size, glided) {
    const scale = this.map.getZoomScale(this.map.getZoom(), 0);
    const corner = this.map.getPixelBounds().min;
    const places = this.#places;
    const before = this.#before;
    const visible = new Float32Array(3 * this.ids.length);
    let length = 0;
    for (let i = 0; i < places.length; i += 2) {
      const x = (before[i] + glided * (places[i] - before[i])) * scale - corner.x;
      const y = (before[i + 1] + glided * (places[i + 1] - before[i + 1])) * scale - corner.y;
      if (x < 0 || y < 0 || x >= size.x - 1 || y >= size.y - 1) continue;
      visible[length++] = i / 2;
      visible[length++] = x;
      visible[length++] = y;
    }
    return visible.subarray(0, length);
  }

  /** @param {L.Point} size @param {number} density */
  #clear(size, density) {
    const canvas = this.#canvas;
    L.DomUtil.setPosition(canvas, this.map.containerPointToLayerPoint([0, 0]));
    canvas.width = size.x * density;
    canvas.height = size.y * density;
    canvas.style.width = `${size.x}px`;
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    return pen;
  }

  /** Sets the pixels itself, which is many times faster than a call for each point. @param {CanvasRenderingContext2D} pen @param {Float32Array} visible */
  #plot(pen, visible) {
    const { width, height } = this.#canvas;
    if (this.image?.width !== width || this.image.height !== height) this.image = pen.createImageData(width, height);

    const pixels = new Uint32Array(this.image.data.buffer).fill(0);
    const [colour] = new Uint32Array(Uint8Array.from([...this.colour.match(/\w\w/g), "d0"], hex => parseInt(hex, 16)).buffer);
    for (let i = 0; i < visible.length; i += 3) {
      const at = (visible[i + 2] | 0) * width + (visible[i + 1] | 0);
      pixels[at] = pixels[at + 1] = pixels[at + width] = pixels[at + width + 1] = colour;
    }
    pen.putImageData(this.image, 0, 0);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Float32Array} visible */
  #drawRound(pen, visible) {
    pen.fillStyle = `${this.colour}30`;
    if (visible.length < mostDrawnRound) pen.fill(this.#circles(visible, 8));
    pen.fillStyle = this.colour;
    pen.fill(this.#circles(visible, visible.length < mostDrawnRound ? 3.6 : 2.4));
  }

  /** @param {Float32Array} visible @param {number} radius */
  #circles(visible, radius) {
    const path = new Path2D();
    for (let i = 0; i < visible.length; i += 3) {
      path.moveTo(visible[i + 1] + radius, visible[i + 2]);
      path.arc(visible[i + 1], visible[i + 2], radius, 0, 2 * Math.PI);
    }
    return path;
  }
}
