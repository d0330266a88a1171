// A canvas's context, with the page's colours and the few shapes that every row uses.

const TOKENS = ["card", "well", "line", "ink", "quiet", "measure", "fail", "unresolved", "unlit"];
const HUE_COUNT = 4;
const CHARACTER_WIDTH = 6.7;

export class Pen {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
  }

  /** Call it again when the size or the colour scheme changes. */
  prepare(width, height) {
    const style = getComputedStyle(this.canvas);
    const colour = (name) => style.getPropertyValue(`--${name}`).trim();
    this.colours = Object.fromEntries(TOKENS.map((name) => [name, colour(name)]));
    this.hues = Array.from({ length: HUE_COUNT }, (_, index) => colour(`hue-${index}`));
    this.height = height;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.font = `11px ${style.fontFamily}`;
    this.context.textBaseline = "middle";
    this.hatching = this.#pattern([5, 10, 15, 20, 25, 30]);
    this.dots = this.#pattern([0, 3, 18, 21]);
  }

  /** A tile of six by six pixels, with these set. */
  #pattern(pixels) {
    const tile = new OffscreenCanvas(6, 6).getContext("2d");
    tile.fillStyle = this.colours.quiet;
    for (const pixel of pixels) tile.fillRect(pixel % 6, Math.floor(pixel / 6), 1, 1);
    return this.context.createPattern(tile.canvas, "repeat");
  }

  box(x, y, width, height, fill, opacity = 1) {
    this.context.globalAlpha = opacity;
    this.context.fillStyle = fill;
    this.context.fillRect(x, y, width, height);
    this.context.globalAlpha = 1;
  }

  dashes(x, y, width, height, fill) {
    for (let step = 0; step < Math.max(width, height); step += 7) {
      if (width > height) this.box(x + step, y, 4, 1, fill);
      else this.box(x, y + step, 1, Math.min(4, height - step), fill);
    }
  }

  pill(x, y, width, height, fill, opacity = 1) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.fillStyle = fill;
    context.beginPath();
    context.roundRect(x, y, width, height, 4);
    context.fill();
    context.globalAlpha = 1;
  }

  /** The font has a fixed pitch, which spares measuring thousands of texts in a frame. */
  widthOf(text) {
    return text.length * CHARACTER_WIDTH;
  }

  /** As much of a text as fits. No cut parts a word, or a number from its unit. */
  fitted(text, room) {
    if (this.widthOf(text) <= room) return text;
    const cut = Math.max(text.lastIndexOf(" ", room / CHARACTER_WIDTH - 1), 0);
    const kept = text.slice(0, cut).replace(/(^| )[\d.]+$/, "");
    return kept && `${kept}…`;
  }

  text(text, x, y, fill, align = "left") {
    this.context.fillStyle = fill;
    this.context.textAlign = align;
    this.context.fillText(text, x, y + 0.5);
  }

  /** Text on a plate, so that it reads over a trace. */
  plate(text, left, y, ink, fill = this.colours.card) {
    this.pill(left, y - 8, this.widthOf(text) + 8, 16, fill);
    this.text(text, left + 4, y, ink);
  }
}
