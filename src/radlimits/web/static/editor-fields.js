// The editor's controls. Their `handlers` are called by editor.js, so that a redraw can replace them.
import { el } from "./dom.js";
import { flush, queue } from "./editor-typing.js";
import { language, t } from "./i18n.js";
import { state } from "./state.js";

export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** What the model holds at `path` now. */
export function at(path) {
  const step = (table, key) => (table instanceof Object && Object.hasOwn(table, key) ? table[key] : undefined);
  return path.reduce(step, state.view?.document);
}

export const removal = (path) => (at(path) === undefined ? [] : [{ path, remove: true }]);
export const typedAt = (path, text) => (text.trim() ? [{ path, typed: text.trim() }] : removal(path));
export const wordsAt = (path, text) => (text.trim() ? [{ path, value: text.trim() }] : removal(path));

export function display(value) {
  if (Array.isArray(value)) return value.map(display).join("; ");
  const text = String(value ?? "");
  return typeof value === "number" && language() === "de" ? text.replace(".", ",") : text;
}

export const handling = (node, handlers) => Object.assign(node, { handlers });

export function send(control, changesOf) {
  queue(control, changesOf);
  flush();
}

/** A box whose text becomes `changesOf(text)`. A list can be changed only in the file's text. */
export function box(label, value, changesOf, attributes = {}, tag = "input") {
  const plain = { spellcheck: "false", autocomplete: "off", autocapitalize: "off" };
  const node = el(tag, { "aria-label": label, "data-key": label, ...plain, ...attributes });
  node.value = display(value);
  if (Array.isArray(value)) Object.assign(node, { readOnly: true, title: t("Change this list in the tab Text.") });
  return handling(node, { input: (control) => queue(control, () => changesOf(control.value)), change: flush });
}

export const numberBox = (label, path, attributes) => box(label, at(path), (text) => typedAt(path, text), attributes);
export const wordsBox = (label, path, attributes) => box(label, at(path), (text) => wordsAt(path, text), attributes);

/** A choice among `options`, {value: words}; a value from the file that is not among them is shown too. */
export function choice(label, value, options, changesOf) {
  const entries = Object.entries({ ...options, [value]: options[value] ?? value });
  const items = entries.map(([key, words]) => el("option", { value: key, "data-key": key }, words));
  const node = el("select", { "aria-label": label, "data-key": label }, ...items);
  node.value = value;
  return handling(node, { change: (control) => send(control, () => changesOf(control.value)) });
}

export function tick(label, checked, changesOf) {
  const node = el("input", { type: "checkbox", "aria-label": label });
  node.checked = checked;
  return handling(node, { change: (control) => send(control, () => changesOf(control.checked)) });
}

export function action(words, changesOf, attributes = {}) {
  const node = el("button", { type: "button", class: "button", ...attributes }, words);
  return handling(node, { click: (control) => send(control, changesOf) });
}

export function remover(name, path) {
  const label = t("Remove {name}", { name });
  return action("×", () => removal(path), { class: "editor-remove", "aria-label": label, title: label });
}

/** A box for a name, and a button that adds `changesOf(name)` to the model. */
export function adder(label, words, changesOf, ...before) {
  const add = (form) => {
    const fields = [...form.querySelectorAll("input, select")].map((control) => control.value.trim());
    form.querySelector("input").value = "";
    send(form, () => changesOf(...fields));
  };
  const name = el("input", { "aria-label": label, placeholder: label, required: "", "data-draft": "" });
  const button = el("button", { class: "button" }, words);
  return handling(el("form", { class: "editor-adder" }, ...before, name, button), { submit: add });
}

export const labelled = (words, control) => el("label", { class: "editor-field" }, el("span", {}, words), control);

export function section(title, ...children) {
  const heading = el("h2", {}, title);
  return el("section", { class: "editor-section", "data-key": title }, heading, ...children.filter(Boolean));
}

export function grid(kind, header, rows) {
  const head = el("thead", {}, el("tr", {}, ...header.map((words) => el("th", { scope: "col" }, words))));
  const table = el("table", { class: `editor-table ${kind}` }, head, el("tbody", {}, ...rows));
  return el("div", { class: "editor-scroll", "data-key": kind }, table);
}

export function row(key, heading, cells, attributes = {}) {
  const data = cells.map((cell) => el("td", {}, ...[cell].flat().filter(Boolean)));
  return el("tr", { "data-key": key, ...attributes }, el("th", { scope: "row" }, heading), ...data);
}

export function problem(message) {
  const [cause, ...excerpt] = message.split("\n");
  const quoted = excerpt.length > 0 && el("pre", {}, excerpt.join("\n"));
  return el("div", { class: "editor-problem", role: "alert", "data-key": "problem" }, cause, quoted);
}

/** The model's error, if it lies in one of these top-level tables. */
export function problemIn(...tables) {
  const { error } = state.view;
  return tables.includes(error?.where) && problem(error.message);
}
