// The form that edits a feature's fields and shape, or makes a new one.

import { call, findFeature, layerPath } from "./api.js";
import { button, element } from "./elements.js";

function textOf(value) {
  return Array.isArray(value) ? value.join(", ") : String(value ?? "");
}

/** The server reads numbers, truths and times from text, and words the refusal if it cannot. @param {string} text */
function valueOf(field, text) {
  if (field.type.endsWith("[]")) return text.split(",").map(member => member.trim()).filter(Boolean);
  return text === "" && (field.optional || field.type !== "text") ? null : text;
}

export class Editor {
  form = element("form", "");

  #fault = element("p", "fault");

  /** @type {L.Polyline | null} */
  #outline = null;

  /**
   * @param {L.Map} map
   * @param {any} layer As /rules gives it.
   * @param {any} feature Null to draw a new one.
   * @param {(id: string | null) => void} onDone It gets the id that was saved, or null after a removal.
   */
  constructor(map, layer, feature, onDone) {
    this.map = map;
    this.layer = layer;
    this.feature = feature;
    this.onDone = onDone;
    this.id = feature ? null : this.#addInput("id", "", "");
    this.heights = layer.shape === "volume" ? ["floor", "ceiling"].map(name => this.#addInput(name, "number", feature?.[name])) : [];
    this.fields = layer.fields.map(field => this.#addInput(field.name, field.type, feature?.properties[field.name]));

    const actions = element("div", "actions", element("button", "primary", "Save"));
    if (["polygon", "volume", "line"].includes(layer.shape) && feature?.geometry) actions.append(button("Edit shape", "", () => this.#reshape()));
    if (feature) actions.append(button("Delete", "danger", () => this.#attempt(() => this.#remove())));
    else this.#draw();
    this.form.append(this.#fault, actions);
    this.form.addEventListener("submit", submit => {
      submit.preventDefault();
      this.#attempt(() => this.#save());
    });
  }

  /** Clicks on the map then belong to the drawing. */
  get isDrawing() {
    return this.#outline !== null || !this.feature;
  }

  close() {
    this.map.off("pm:create");
    this.map.pm.disableDraw();
    this.#outline?.remove();
  }

  #addInput(name, type, value) {
    const input = element("input", "");
    input.name = name;
    input.placeholder = type;
    input.defaultValue = textOf(value);
    this.form.append(element("label", "", element("span", "", name), input));
    return input;
  }

  #draw() {
    this.form.append(element("p", "hint", "Click each corner on the map, and then the first or last again."));
    const style = { color: "#ffffff", weight: 2 };
    this.map.pm.enableDraw(this.layer.shape === "line" ? "Line" : "Polygon", {
      tooltips: false,
      templineStyle: style,
      hintlineStyle: { ...style, dashArray: [5, 5] },
      pathOptions: style,
    });
    this.map.once("pm:create", created => this.#offer(/** @type {L.Polyline} */ (created.layer)));
  }

  #reshape() {
    if (this.#outline) return;
    const [copy] = L.geoJSON(this.feature, { style: { color: "#ffffff", weight: 2, dashArray: "5 5" } }).getLayers();
    this.#offer(/** @type {L.Polyline} */ (copy.addTo(this.map)));
  }

  /** Gives a shape handles to drag. @param {L.Polyline} outline */
  #offer(outline) {
    this.#outline = outline;
    outline.options.pmIgnore = false;
    L.PM.reInitLayer(outline);
    outline.pm.enable({ limitMarkersToCount: 200, snappable: false });
  }

  async #attempt(action) {
    try {
      await action();
    } catch (fault) {
      this.#fault.textContent = fault.message;
    }
  }

  /** Only what has been changed is sent, so that another's edit of the rest stands. */
  async #save() {
    const id = this.id?.value ?? String(this.feature.id);
    if (!this.feature && !this.#outline) throw new Error("Draw its shape first.");
    if (!id) throw new Error("Give it an id.");
    if (!this.feature && (await findFeature(this.layer.name, id))) throw new Error("That id is taken.");

    const properties = this.layer.fields
      .map((field, i) => [field.name, valueOf(field, this.fields[i].value)])
      .filter((_, i) => !this.feature || this.fields[i].value !== this.fields[i].defaultValue);
    const body = {
      type: "Feature",
      geometry: this.#outline?.toGeoJSON(false).geometry ?? null,
      properties: Object.fromEntries(properties),
      ...Object.fromEntries(this.heights.map(input => [input.name, input.value])),
    };
    await call(layerPath(this.layer.name), { id }, { method: "PUT", body: JSON.stringify(body) });
    this.onDone(id);
  }

  async #remove() {
    if (!confirm(`Delete ${this.feature.id}?`)) return;
    await call(layerPath(this.layer.name), { id: String(this.feature.id) }, { method: "DELETE" });
    this.onDone(null);
  }
}
