// The card of the feature that is selected.

import { findFeature } from "./api.js";
import { Editor } from "./editor.js";
import { button, byId, element, show } from "./elements.js";
import { countsFor, reasonsFor } from "./reasons.js";

function factsOf(feature) {
  const facts = Object.entries(feature.properties).map(([name, value]) => [name, wordsFor(value)]);
  if (feature.geometry?.type === "Point") facts.push(["position", feature.geometry.coordinates.map(each => +each.toFixed(6)).join(", ")]);
  if (feature.time) facts.push(["as of", `${feature.time.slice(0, 19).replace("T", " ")} UTC`]);
  return facts.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
}

function wordsFor(value) {
  return typeof value === "number" ? value.toLocaleString("en", { maximumFractionDigits: 2 }) : String(value ?? "unknown");
}

export class Card {
  /** @type {Editor | null} */
  #editor = null;

  /** @type {{ layer: any, id: string, facts: Element, reasons: Element } | null} */
  #shown = null;

  /** @param {L.Map} map @param {(layer: string | null, id: string | null) => void} onSelect */
  constructor(map, onSelect) {
    this.map = map;
    this.onSelect = onSelect;
    this.rules = [];
  }

  get isDrawing() {
    return this.#editor?.isDrawing ?? false;
  }

  /** Gives the feature, or null if there is none. @param {string} id */
  async open(layer, id) {
    const feature = await findFeature(layer.name, id);
    if (!feature) return null;

    this.#begin(layer, id, id);
    this.#shown = { layer, id, facts: element("dl", ""), reasons: element("section", "") };
    if (!layer.derived && !layer.shape.startsWith("point")) this.#edit(layer, feature);
    byId("card").append(this.#shown.facts, this.#shown.reasons);
    await this.refresh();
    return feature;
  }

  draw(layer) {
    this.#begin(layer, null, "New feature");
    this.#edit(layer, null);
  }

  close() {
    this.#editor?.close();
    this.#editor = null;
    this.#shown = null;
    byId("card").hidden = true;
    this.onSelect(null, null);
  }

  async refresh() {
    if (!this.#shown) return;

    const { layer, id, facts, reasons } = this.#shown;
    if (this.#editor) {
      show(reasons, await countsFor(this.rules, layer.name, id));
      return;
    }

    const feature = await findFeature(layer.name, id);
    show(facts, feature ? factsOf(feature) : []);
    show(reasons, feature ? await reasonsFor(this.rules, layer.name, id) : [element("p", "hint", "It has been removed, or has expired.")]);
  }

  /** @param {string | null} id @param {string} title */
  #begin(layer, id, title) {
    this.close();
    const close = button("×", "close", () => this.close());
    close.ariaLabel = "Close";
    byId("card").replaceChildren(element("header", "", element("h2", "", layer.name), element("h3", "", title), close));
    byId("card").hidden = false;
    this.onSelect(layer.name, id);
  }

  #edit(layer, feature) {
    this.#editor = new Editor(this.map, layer, feature, id => (id === null ? this.close() : this.open(layer, id)));
    byId("card").append(this.#editor.form);
  }
}
