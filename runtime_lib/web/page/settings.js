// The controller's settings, such as curves and time controls, and the dialog that edits one.

import { rounded, valueTicks } from "./axes.js";
import { add, addButton, byId, draw, setText, sync } from "./dom.js";
import { attempt, whyLocked } from "./run.js";

export function showSettings(forms) {
  byId("settings-section").hidden = byId("settings-link").hidden = !forms.length;
  const groups = [...new Set(forms.map((form) => form.group))];
  sync(byId("settings"), groups.map((name) => [name, forms]), ([name]) => name, (parent, [name]) => {
    const group = add(parent, "div");
    add(group, "h3", name);
    const list = add(group, "div", "", "scrolled");
    return [group, ([, all]) => sync(list, all.filter((form) => form.group === name), (form) => form.name, card)];
  });
}

function card(list) {
  const button = addButton(list, "", null, "card"), title = add(button, "b"), summary = add(button, "span", "", "quiet");
  return [button, (form) => {
    setText(title, form.title);
    setText(summary, form.summary);
    button.onclick = () => openForm(form);
  }];
}

// Adds the control for one input, which keeps `values` up to date.
function addControl(parent, input, values, label, changed) {
  values[input.key] ??= input.value;
  if (input.kind === "weekdays") {
    const days = Object.assign(add(parent, "div", "", "weekdays"), { role: "group", ariaLabel: label });
    return input.options.forEach((day, bit) => {
      const wrapper = add(days, "label"), box = add(wrapper, "input");
      wrapper.append(day);
      Object.assign(box, { type: "checkbox", checked: Boolean((values[input.key] >> bit) & 1) });
      box.onchange = () => (values[input.key] = `${values[input.key] ^ (1 << bit)}`);
    });
  }
  const wrapper = add(parent, "label", input.unit ? `${input.label} (${input.unit})` : input.label, input.kind);
  const field = add(wrapper, input.kind === "choice" ? "select" : "input");
  for (const option of input.options) field.add(new Option(option));
  if (input.kind === "date-time") Object.assign(field, { type: "datetime-local", step: 1 });
  Object.assign(field, { value: values[input.key], ariaLabel: label, name: input.key, autocomplete: "off" });
  field.oninput = field.onchange = () => {
    values[input.key] = field.value;
    changed(input);
  };
}

function drawCurve(picture, rows, [xColumn, yColumn]) {
  const numberOf = (text) => (text.trim() ? Number(text.replace(",", ".")) : NaN);
  const pairs = rows.map((row) => [numberOf(row[xColumn.key]), numberOf(row[yColumn.key])])
    .filter((pair) => pair.every(Number.isFinite)).sort((a, b) => a[0] - b[0]);
  const [xs, ys] = [0, 1].map((n) => valueTicks(pairs.map((pair) => pair[n]), 5));
  const xOf = (x) => 44 + (300 * (x - xs[0])) / (xs.at(-1) - xs[0]);
  const yOf = (y) => 130 - (120 * (y - ys[0])) / (ys.at(-1) - ys[0]);
  picture.replaceChildren();
  for (const x of xs) {
    draw(picture, "path", { d: `M${xOf(x)} 10V133`, class: "grid" });
    draw(picture, "text", { x: xOf(x), y: 146, "text-anchor": "middle" }, rounded(x));
  }
  for (const y of ys) {
    draw(picture, "path", { d: `M41 ${yOf(y)}H344`, class: "grid" });
    draw(picture, "text", { x: 37, y: yOf(y) + 4, "text-anchor": "end" }, rounded(y));
  }
  if (!pairs.length) return;
  const corners = pairs.map(([x, y]) => `L${xOf(x)} ${yOf(y)}`).join("");
  draw(picture, "path", { d: `M44 ${yOf(pairs[0][1])}${corners}H344`, class: "line" });
  for (const [x, y] of pairs) draw(picture, "circle", { r: 3.5, cx: xOf(x), cy: yOf(y) });
}

function layOut(form, values, rows, focus) {
  const area = byId("form-fields"), choice = form.inputs.find((input) => input.kind === "choice");
  const applies = (input) => !input.when || input.when === (values[choice.key] ?? choice.value);
  area.replaceChildren();
  const fields = add(area, "fieldset"), columns = form.columns.filter(applies);
  const picture = form.is_curve && draw(fields, "svg", { viewBox: "0 0 360 152", "aria-hidden": true });
  const changed = (input) => {
    if (input === choice) layOut(form, values, rows, "select");
    else if (picture) drawCurve(picture, rows, columns);
  };
  const inputs = add(fields, "div", "", "inputs");
  for (const input of form.inputs.filter(applies)) addControl(inputs, input, values, input.label, changed);
  rows.forEach((row, n) => {
    const line = add(fields, "div", "", "row");
    for (const column of columns) addControl(line, column, row, `${column.label}, row ${n + 1}`, changed);
    const remove = () => {
      rows.splice(n, 1);
      layOut(form, values, rows, "#add-row");
    };
    addButton(line, "✕", remove).ariaLabel = `Remove row ${n + 1}`;
  });
  if (rows.length < form.most_rows) {
    const grow = () => {
      rows.push({});
      layOut(form, values, rows, ".row:last-of-type input");
    };
    addButton(fields, form.is_curve ? "Add a point" : "Add a period", grow).id = "add-row";
  }
  fields.disabled = Boolean(whyLocked());
  if (picture) drawCurve(picture, rows, columns);
  if (focus) fields.querySelector(focus).focus();
}

function openForm(form) {
  const dialog = byId("form"), values = {}, rows = structuredClone(form.rows);
  setText(byId("form-title"), form.title);
  setText(byId("form-note"), whyLocked() || form.note);
  setText(byId("form-error"), "");
  byId("save").hidden = Boolean(whyLocked());
  layOut(form, values, rows);
  dialog.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    const refusal = await attempt("configure", { point: form.name, values, rows });
    setText(byId("form-error"), refusal);
    if (!refusal) dialog.close();
  };
  dialog.showModal();
}
