// Calls the server, beside which this page is served.

const stored = `topo key ${location.pathname}`;

/** A refusal, with the server's own words. */
export class Refusal extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @param {string} key */
export function setKey(key) {
  sessionStorage.setItem(stored, key);
}

/** @param {string} path @param {Record<string, string>} parameters @param {RequestInit} options */
export async function call(path, parameters = {}, options = {}) {
  const headers = { ...options.headers, "X-Api-Key": sessionStorage.getItem(stored) ?? "" };
  const response = await fetch(`${path}?${new URLSearchParams(parameters)}`, { ...options, headers, cache: "no-store" });
  const text = await response.text();
  if (!response.ok) throw new Refusal(response.status, text.startsWith("{") ? JSON.parse(text).detail : response.statusText);
  return text;
}

/** Ids that a double would round are kept as text. @param {string} text */
export function parse(text) {
  return JSON.parse(text.replace(/"(id|source|target)":(-?\d{16,})(?=[,}])/g, '"$1":"$2"'));
}

/** @param {string} path @param {Record<string, string>} parameters */
export async function get(path, parameters = {}) {
  return parse(await call(path, parameters));
}

/** @param {string} layer */
export function layerPath(layer) {
  return `layers/${encodeURIComponent(layer)}`;
}

/** Null if there is none. @param {string} layer @param {string} id */
export async function findFeature(layer, id) {
  try {
    return await get(layerPath(layer), { id });
  } catch (fault) {
    if (fault.status === 404) return null;
    throw fault;
  }
}
