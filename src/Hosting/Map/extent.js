// Finds where a layer lies, for the first view.

const fewestTrimmed = 500;
const outlyingShare = 0.02;

/**
 * In a large layer the outermost few are left out, or one island past the antimeridian would zoom out to the whole world.
 * @param {L.LatLngBounds[]} boxes Those of the features.
 */
export function extentOf(boxes) {
  if (boxes.length === 0) return null;

  const outlying = boxes.length < fewestTrimmed ? 0 : Math.floor(boxes.length * outlyingShare);
  const sorted = (/** @type {(box: L.LatLngBounds) => number} */ side) => Float64Array.from(boxes, side).sort();
  return L.latLngBounds(
    [sorted(box => box.getSouth())[outlying], sorted(box => box.getWest())[outlying]],
    [sorted(box => box.getNorth()).at(-1 - outlying), sorted(box => box.getEast()).at(-1 - outlying)],
  ).pad(outlying > 0 ? 0.06 : 0);
}
