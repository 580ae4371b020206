// Where the ticks of a chart go, and what they say.

import { dateTime } from "./dom.js";

const MINUTE = 60, HOUR = 3600, DAY = 86400;
const STEPS = [1, 2, 5, 10, 15, 30, ...[1, 2, 5, 10, 15, 30].map((n) => n * MINUTE),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR), ...[1, 2, 7, 14, 30, 61, 91, 183].map((n) => n * DAY)];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export const rounded = (number) => `${+number.toPrecision(7)}`;

export function timeTicks(first, last, most) {
  const step = 1000 * (STEPS.find((seconds) => (last - first) / seconds <= 1000 * most) ?? STEPS.at(-1));
  const ticks = [];
  for (let time = Math.ceil(first / step) * step; time <= last; time += step) {
    const date = new Date(time), day = `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
    ticks.push([time, time % (1000 * DAY) ? dateTime(time).slice(11, step < 1000 * MINUTE ? 19 : 16) : day]);
  }
  return ticks;
}

// Round numbers that enclose all the values, lowest first.
export function valueTicks(values, most = 3) {
  let [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const margin = Math.max(Math.abs(high), Math.abs(low)) * 1e-6;
  if (high - low <= margin) [low, high] = [low - (1e4 * margin || 1), high + (1e4 * margin || 1)];
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= most + 1e-9);
  const [from, to] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  return Array.from({ length: to - from + 1 }, (_, n) => (from + n) * step);
}
