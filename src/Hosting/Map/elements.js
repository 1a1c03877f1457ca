// Builds elements. Users' text only ever goes in as text nodes, and so cannot become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} label @param {string} className @param {() => void} onClick */
export function button(label, className, onClick) {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

/** @param {string} id */
export function byId(id) {
  return document.getElementById(id);
}

/** @param {number} count */
export function counted(count) {
  return element("span", "count", count.toLocaleString("en"));
}

const shown = new WeakMap();

/** Leaves the old children if nothing differs, so that a click or a selection on them is not lost. @param {Element} parent @param {Element[]} children */
export function show(parent, children) {
  const markup = children.map(child => child.outerHTML).join("");
  if (shown.get(parent) !== markup) parent.replaceChildren(...children);
  shown.set(parent, markup);
}
