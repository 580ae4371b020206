// The trends: one chart for each chosen point, on a common time axis, with a cursor.

import { rounded, timeTicks, valueTicks } from "./axes.js";
import { add, byId, dateTime, draw, setText, sync } from "./dom.js";
import { ask, run } from "./run.js";

const MOST_TRENDS = 12, AUTO_SPANS = [60, 300, 600, 1800, 3600], LEFT = 54, RIGHT = 10, TOP = 8, AXIS = 20;
const area = byId("trends");
let picked, shown = { charts: [] }, end = null, cursor = null, asked = "", askedAt = 0, isBusy = false;

const storageKey = () => `trends of ${run.state.title}`;

function chosen() {
  if (picked === undefined) picked = JSON.parse(localStorage.getItem(storageKey()));
  return picked ?? run.state.first_trends;
}

export const isCharted = (name) => chosen().includes(name);

export function toggleTrend(name) {
  picked = isCharted(name) ? chosen().filter((other) => other !== name) : [...chosen(), name].slice(-MOST_TRENDS);
  localStorage.setItem(storageKey(), JSON.stringify(picked));
  run.refresh();
}

function span() {
  const automatic = AUTO_SPANS.find((seconds) => seconds >= run.state.t) ?? AUTO_SPANS.at(-1);
  return 1000 * (Number(byId("span").value) || automatic);
}

// A long span changes slowly and is dear to read, so it is asked for less often.
export async function refreshTrends() {
  const wanted = JSON.stringify([chosen(), span(), end]), last = end ?? run.state.now;
  const hasMoved = Math.abs(last - shown.last) >= span() / 400;
  const isDue = hasMoved || (end === null && performance.now() - askedAt > Math.min(span() / 100, 60000));
  if (isBusy || (wanted === asked && !isDue)) return;
  [isBusy, asked, askedAt] = [true, wanted, performance.now()];
  try {
    const ends = [["first", Math.max(last - span(), 0)], ["last", last]];
    shown = await ask("trends", [...ends, ...chosen().map((name) => ["point", name])]);
    paint();
  } catch (error) {
    asked = "";
    setText(byId("cursor-time"), error.status ? error.message : "");
  }
  isBusy = false;
}

const plotWidth = () => Math.max(area.clientWidth - LEFT - RIGHT, 50);
const xOf = (time) => LEFT + (plotWidth() * (time - shown.first)) / (shown.last - shown.first);
const namesOf = (chart) => (chart.states.length ? chart.states : chart.boolean ? ["Off", "On"] : []);

// A value holds until the next sample. Where it is not known, the line has a gap.
function stretches(samples, yOf) {
  const found = [];
  samples.forEach(([time, value], n) => {
    if (value === null) return;
    const [from, until] = [time, samples[n + 1]?.[0] ?? Math.min(shown.last, shown.now)].map((t) => xOf(t).toFixed(1));
    if (!n || samples[n - 1][1] === null) found.push({ from, steps: "" });
    found.at(-1).steps += `L${from} ${yOf(value).toFixed(1)}H${until}`;
  });
  return found;
}

function plot(picture, chart) {
  const values = chart.samples.map(([, value]) => value).filter((value) => value !== null), names = namesOf(chart);
  const isNamed = names.length && names.length <= 4 && values.every((value) => names[value]);
  const ticks = isNamed ? names.map((_, n) => n) : valueTicks(values), [low, high] = [ticks[0], ticks.at(-1)];
  const bottom = TOP + (isNamed ? 14 * ticks.length : 78), width = LEFT + plotWidth() + RIGHT;
  const yOf = (value) => bottom - ((bottom - TOP) * (value - low)) / (high - low || 1);
  picture.replaceChildren();
  picture.setAttribute("viewBox", `0 0 ${width} ${bottom + AXIS}`);
  for (const tick of ticks) {
    const label = isNamed ? names[tick].slice(0, 7) : rounded(tick);
    draw(picture, "path", { d: `M${LEFT} ${yOf(tick)}h${plotWidth()}`, class: "grid" });
    draw(picture, "text", { x: LEFT - 6, y: yOf(tick) + 4, "text-anchor": "end" }, label.length > 8 ? tick.toExponential(1) : label);
  }
  for (const [time, label] of timeTicks(shown.first, shown.last, plotWidth() / 80)) {
    draw(picture, "path", { d: `M${xOf(time)} ${TOP}V${bottom + 3}`, class: "grid" });
    if (xOf(time) < width - 26) draw(picture, "text", { x: xOf(time), y: bottom + 15, "text-anchor": "middle" }, label);
  }
  for (const { from, steps } of stretches(chart.samples, yOf)) {
    draw(picture, "path", { d: `M${from} ${bottom}${steps}V${bottom}`, class: "fill" });
    draw(picture, "path", { d: `M${steps.slice(1)}`, class: "line" });
  }
  const line = draw(picture, "path", { class: "cursor" }), dot = draw(picture, "circle");
  return (time, value) => {
    line.setAttribute("d", time === null ? "" : `M${xOf(time)} ${TOP - 4}V${bottom}`);
    const place = time === null || value === null ? { r: 0 } : { r: 3.5, cx: xOf(time), cy: yOf(value) };
    for (const [name, number] of Object.entries(place)) dot.setAttribute(name, number);
  };
}

function chartBox(parent) {
  const box = add(parent, "figure"), caption = add(box, "figcaption"), title = add(caption, "span");
  const reading = add(caption, "b"), picture = draw(box, "svg", { "aria-hidden": true });
  return [box, (chart) => {
    const mark = plot(picture, chart);
    setText(title, chart.label || chart.name);
    box.showCursor = (time) => {
      const value = chart.samples.findLast(([at]) => at <= (time ?? shown.last))?.[1] ?? null;
      const digits = () => (chart.decimals === null ? rounded(value) : value.toFixed(chart.decimals));
      const text = namesOf(chart)[value] ?? (value === null ? "no value" : `${digits()} ${chart.unit}`);
      setText(reading, time === null && end === null && value !== null ? `${chart.shown} ${chart.unit}` : text);
      mark(time, value);
    };
  }];
}

function showCursor() {
  const time = cursor === null || !shown.charts.length ? null : shown.first + cursor * (shown.last - shown.first);
  for (const box of area.children) box.showCursor(time);
  setText(byId("cursor-time"), time !== null ? dateTime(time) : end !== null ? `until ${dateTime(end)}` : "");
}

function paint() {
  sync(area, shown.charts, (chart) => chart.name, chartBox);
  showCursor();
}

function moveCursor(fraction) {
  cursor = fraction === null ? null : Math.min(Math.max(fraction, 0), 1);
  showCursor();
}

function pan(spans) {
  const wanted = (end ?? run.state.now) + spans * span();
  end = wanted < run.state.now ? Math.max(Math.round(wanted), span()) : null;
  run.refresh();
}

area.onpointermove = area.onpointerdown = (event) => {
  moveCursor((event.clientX - area.getBoundingClientRect().left - LEFT) / plotWidth());
};
area.onpointerleave = (event) => event.pointerType === "mouse" && moveCursor(null);
area.onblur = () => moveCursor(null);
area.onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step) moveCursor((cursor ?? 1) + step * (event.shiftKey ? 0.1 : 0.01));
  if (event.key === "Escape") moveCursor(null);
};
byId("span").onchange = () => run.refresh();
byId("earlier").onclick = () => pan(-0.5);
byId("later").onclick = () => pan(0.5);
byId("now").onclick = () => pan(Infinity);
new ResizeObserver(() => requestAnimationFrame(paint)).observe(area);
