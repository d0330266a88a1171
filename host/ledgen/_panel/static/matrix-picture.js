// Where each LED of a chain lies, and how it is drawn.

const LARGEST_PITCH = 34;
const SMALLEST_PITCH = 9;
const MOST_ROWS = 4;
const BYTE_GAP = 0.35;
const BYTE = 8;
const WHITE = 255;
const SHADES = 64;
const LENS_RADIUS = 0.34;
const GLOW_RADIUS = 0.75;
const FAINTEST = 0.22;

/** Rows hold whole chips. A long chain has wider rows, for as long as an LED can still be hit. */
export function layOut({ width: bits, levels }, width) {
  const count = levels.length;
  const span = (columns) => columns + BYTE_GAP * Math.floor((columns - 1) / BYTE);
  let columns = Math.min(count, bits * Math.ceil(16 / bits));
  while (count / columns > Math.max(MOST_ROWS, columns / 4)) {
    if (width / span(2 * columns) < SMALLEST_PITCH) break;
    columns *= 2;
  }
  const pitch = Math.min(LARGEST_PITCH, width / (span(columns) + 0.5));
  const left = (width - pitch * span(columns)) / 2;
  const top = pitch / 4;
  const xs = Array.from(
    { length: columns },
    (_, column) => left + pitch * (span(column + 1) - 0.5),
  );

  function channelAt(x, y) {
    const column = xs.findIndex((centre) => Math.abs(centre - x) <= (pitch * (1 + BYTE_GAP)) / 2);
    const nearest = Math.abs(xs[column + 1] - x) < Math.abs(xs[column] - x) ? column + 1 : column;
    const channel = Math.floor((y - top) / pitch) * columns + nearest;
    return column >= 0 && channel in levels ? channel : null;
  }

  /** A quick pointer jumps over several between two events. */
  function channelsAlong(x0, y0, x1, y1) {
    const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / (pitch / 2));
    const crossed = new Set();
    for (let step = 1; step <= steps; step++) {
      crossed.add(channelAt(x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps));
    }
    crossed.delete(null);
    return [...crossed];
  }

  return {
    width,
    height: Math.ceil(pitch * Math.ceil(count / columns) + 2 * top),
    columns,
    pitch,
    centre: (channel) => [
      xs[channel % columns],
      top + pitch * (Math.floor(channel / columns) + 0.5),
    ],
    channelAt,
    channelsAlong,
  };
}

export function drawMatrix(canvas, layout, levels, marked) {
  const scale = devicePixelRatio;
  const [width, height] = [layout.width, layout.height].map((size) => Math.round(size * scale));
  if (canvas.width !== width || canvas.height !== height) {
    Object.assign(canvas, { width, height });
    canvas.style.height = `${layout.height}px`;
  }
  const pen = canvas.getContext("2d");
  const pitch = layout.pitch * scale;
  pen.clearRect(0, 0, width, height);
  levels.forEach((level, channel) => {
    const sprite = spriteFor(level && Math.ceil((SHADES * level) / WHITE) / SHADES, pitch);
    const [x, y] = layout.centre(channel);
    const half = sprite.width / 2;
    pen.drawImage(sprite, Math.round(x * scale) - half, Math.round(y * scale) - half);
  });

  if (marked !== null) {
    const [x, y] = layout.centre(marked);
    ring(pen, x * scale, y * scale, pitch * 0.5, "#8fc0ff", 1.5 * scale);
  }
}

const sprites = new Map();
let spritePitch = 0;

/** Stamping a kept picture is many times quicker than a gradient for each LED. */
function spriteFor(shade, pitch) {
  if (pitch !== spritePitch) sprites.clear();
  spritePitch = pitch;
  if (!sprites.has(shade)) {
    const size = 2 * Math.ceil(pitch * GLOW_RADIUS);
    const canvas = new OffscreenCanvas(size, size);
    const pen = canvas.getContext("2d");
    pen.translate(size / 2, size / 2);
    if (shade === null) drawUnknown(pen, pitch);
    else drawLed(pen, pitch, shade);
    sprites.set(shade, canvas.transferToImageBitmap());
  }
  return sprites.get(shade);
}

function drawLed(pen, pitch, shade) {
  ring(pen, 0, 0, pitch * LENS_RADIUS, "#414c63", Math.max(1, pitch / 16));
  pen.fillStyle = "#1a202c";
  pen.fill();

  function glow(alpha, ...stops) {
    const gradient = pen.createRadialGradient(0, 0, 0, 0, 0, pitch * GLOW_RADIUS);
    for (const stop of stops) gradient.addColorStop(...stop);
    pen.globalAlpha = alpha;
    pen.fillStyle = gradient;
    pen.fillRect(-pitch, -pitch, 2 * pitch, 2 * pitch);
  }
  const lens = shade && FAINTEST + (1 - FAINTEST) * shade;
  glow(lens, [0, "#ffb43a"], [0.44, "#ff9214"], [0.49, "#ff8c0066"], [1, "#ff8c0000"]);
  glow(Math.max(0, 2 * shade - 1), [0, "#fffaea"], [0.2, "#ffe08ab0"], [0.4, "#ffcb5c00"]);
}

function drawUnknown(pen, pitch) {
  const radius = pitch * LENS_RADIUS;
  pen.setLineDash([radius / 2, radius / 3.5]);
  ring(pen, 0, 0, radius, "#8792a8", Math.max(1, pitch / 24));
  pen.setLineDash([]);
  pen.beginPath();
  pen.moveTo(-radius / 2, radius / 2);
  pen.lineTo(radius / 2, -radius / 2);
  pen.stroke();
}

function ring(pen, x, y, radius, colour, width) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}
