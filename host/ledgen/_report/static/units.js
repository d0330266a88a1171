// Writes figures as the rest of ledgen does, and reads a typed time.

const TIME_UNITS = { s: 1e12, ms: 1e9, µs: 1e6, ns: 1e3 };
const RATE_UNITS = { GHz: 1e9, MHz: 1e6, kHz: 1e3, Hz: 1 };

function withPrefix(value, digits, units, scale = value) {
  const names = Object.keys(units);
  const name = names.find((each) => Math.abs(scale) >= units[each]) ?? names.at(-1);
  return `${Number((value / units[name]).toPrecision(digits))} ${name}`;
}

export function formatTime(time) {
  return withPrefix(time, 5, TIME_UNITS);
}

/** With every digit, in the unit that suits `scale`. */
export function formatInstant(time, scale = time) {
  return scale ? withPrefix(time, 15, TIME_UNITS, scale) : "0 s";
}

export function formatRate(period) {
  return withPrefix(TIME_UNITS.s / period, 4, RATE_UNITS);
}

export function formatLight(value, unit) {
  if (Number.isNaN(value)) return "unknown";
  if (value === 0) return "off";
  if (unit === "%") return `${Number((100 * value).toPrecision(4))} %`;
  return withPrefix(value, 3, { mA: 1, µA: 1e-3 });
}

/** NaN unless it is a number and a unit, such as `1.5 ms`. */
export function parseTime(text) {
  const [, number, prefix] = /^\s*(\S+?)\s*([mnuµμ]?)s\s*$/.exec(text) ?? [];
  const unit = TIME_UNITS[`${prefix?.replace(/[uμ]/, "µ")}s`];
  return Math.round(Number(number?.replace(",", ".")) * unit);
}

/** The first of 1, 2, 5, 10, 20… that is at least `value`. */
export function roundStep(value) {
  const decade = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return decade * [1, 2, 5, 10].find((step) => step * decade >= value);
}
