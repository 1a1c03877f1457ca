// Draws a layer of lines or areas.

import { get, layerPath } from "./api.js";
import { extentOf } from "./extent.js";

export const mostShapes = 50_000;

function boxOf(path) {
  return path.getBounds?.() ?? L.latLngBounds([path.getLatLng()]);
}

export class Shapes {
  #version = "";

  /** @type {Map<string, L.Path>} */
  #paths = new Map();

  /** @type {string | null} */
  #selected = null;

  /** @param {L.Map} map @param {string} name @param {string} colour @param {(id: string, click: L.LeafletMouseEvent) => void} onClick */
  constructor(map, name, colour, onClick) {
    this.name = name;
    this.colour = colour;
    this.group = L.geoJSON(null, {
      style: () => this.#styleOf(false),
      pointToLayer: (_, place) => L.circleMarker(place, { radius: 4 }),
      onEachFeature: (feature, path) => this.#paths.set(String(feature.id), /** @type {L.Path} */ (path)),
    }).addTo(map);
    this.group.on("click", click => onClick(String(click.propagatedFrom.feature.id), click));
  }

  get bounds() {
    return extentOf([...this.#paths.values()].map(boxOf));
  }

  async refresh(layer) {
    const version = `${layer.version} ${layer.count}`;
    if (version === this.#version) return;

    const features = layer.count > mostShapes ? [] : await get(layerPath(this.name));
    this.isDense = layer.count > 1000;
    this.#paths.clear();
    this.group.clearLayers().addData(features);
    this.#version = version;
    this.select(this.#selected);
  }

  /** @param {string | null} id */
  select(id) {
    this.#paths.get(this.#selected)?.setStyle(this.#styleOf(false));
    this.#paths.get(id)?.setStyle(this.#styleOf(true));
    this.#selected = id;
  }

  remove() {
    this.group.remove();
  }

  /** Hairlines are drawn several times faster than wider ones. @param {boolean} isSelected */
  #styleOf(isSelected) {
    return {
      color: isSelected ? "#ffffff" : this.colour,
      fillColor: this.colour,
      weight: isSelected ? 2 : 1,
      opacity: this.isDense && !isSelected ? 0.4 : 0.9,
      fillOpacity: isSelected ? 0.35 : 0.14,
    };
  }
}
