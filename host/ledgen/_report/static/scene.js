// Unpacks what `viewer/scene.py` describes. Every time is in picoseconds.

export const LEVEL = { low: 0, high: 1, unknown: 2, leftOut: 3 };

const ARRAY_TYPES = {
  u1: Uint8Array,
  i2: Int16Array,
  i4: Int32Array,
  f4: Float32Array,
  f8: Float64Array,
};

export async function unpackScene(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const lineEnd = bytes.indexOf("\n".charCodeAt(0));
  const arrays = bytes.subarray(lineEnd + 1);
  const json = new TextDecoder().decode(bytes.subarray(0, lineEnd));
  return JSON.parse(json, (_, value) => (value?.array ? arrayAt(value, arrays) : value));
}

function arrayAt(place, bytes) {
  const array = new ARRAY_TYPES[place.array](bytes.slice(place.from, place.to).buffer);
  if (!place.unit) return array;
  const times = new Float64Array(array.length);
  for (let i = 0, count = 0; i < array.length; i++) {
    count += array[i];
    times[i] = place.first + count * place.unit;
  }
  return times;
}

/** The index of the last of `times` that is not after `time`, or -1. */
export function indexAt(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
