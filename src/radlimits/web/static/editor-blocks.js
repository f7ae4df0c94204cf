// Blocks: their lists as a table of rows, which a spreadsheet's cells replace, and their other keys as fields.
import { el } from "./dom.js";
import { exampleMark, isExample } from "./editor-examples.js";
import {
  adder, at, box, grid, handling, isTable, labelled, numberBox, problemIn, removal, remover, row, section, send, tick,
} from "./editor-fields.js";
import { t } from "./i18n.js";
import { state } from "./state.js";

const MAX_ROWS_SHOWN = 200;
const NOT_ROWS = ["skip", "log", "channels", "sides", "calibration", "range", "bounds", "repeats"];
const WORD_KEYS = ["unit", "file", "nuclide", "description", "source", "fit", "mean", "method", "shape", "kind", "after"];

const kinds = () => ({
  decay_curves: t("Decay curve"),
  response_matrices: t("Response matrix"),
  gamma_lines: t("Gamma lines"),
  calibration_curves: t("Calibration curve"),
  spectra: t("Spectrum"),
  chambers: t("Chamber"),
});

function leaves(value, keys = []) {
  if (!isTable(value)) return [{ keys, value }];
  return Object.entries(value).flatMap(([key, entry]) => leaves(entry, [...keys, key]));
}

function columnTitle(path, keys) {
  const last = keys.at(-1);
  const owner = keys.slice(0, -1);
  const unit = owner.length && last !== "u_rel" && at([...path, ...owner, "unit"]);
  const name = last === "value" || (last === "counts" && owner.length) ? owner.join(".") : /^u(_rel)?$/.test(last) ? `${last}(${owner.join(".")})` : keys.join(".");
  return unit ? `${name} [${unit}]` : name;
}

function skipChanges(path, number, used) {
  const others = [at([...path, "skip"]) ?? []].flat().filter((each) => each !== number);
  const value = used ? others : [...others, number].sort((first, second) => first - second);
  return value.length ? [{ path: [...path, "skip"], value }] : removal([...path, "skip"]);
}

function rowsTable(path, columns) {
  const name = path[1];
  const titles = columns.map(({ keys }) => columnTitle(path, keys));
  const length = Math.max(...columns.map(({ value }) => value.length));
  if (length > MAX_ROWS_SHOWN) return el("p", { class: "muted" }, t("{length} rows: see the tab Text.", { length }));
  const skipped = [at([...path, "skip"])].flat();
  const rows = Array.from({ length }, (_, index) => {
    const number = index + 1;
    const cells = columns.map(({ keys, value }, column) => {
      // An emptied cell keeps its place, or the rows below would move up.
      const cell = [...path, ...keys, index];
      const changesOf = (text) => [text.trim() ? { path: cell, typed: text } : { path: cell, value: "" }];
      return box(`${name}: ${titles[column]}, ${t("row {number}", { number })}`, value[index], changesOf);
    });
    const label = t("Use row {number} of {name}", { number, name });
    const use = tick(label, !skipped.includes(number), (used) => skipChanges(path, number, used));
    return row(String(number), String(number), [...cells, use]);
  });
  return grid("editor-rows", ["", ...titles, t("Use")], rows);
}

function keyField(path, { keys, value }) {
  const title = keys.join(".");
  const label = `${path[1]}: ${title}`;
  const place = [...path, ...keys];
  if (typeof value === "boolean") return labelled(title, tick(label, value, (on) => [{ path: place, value: on }]));
  if (Array.isArray(value)) return labelled(title, numberBox(label, place));
  // An emptied field keeps its key, and so its place on the page.
  const key = WORD_KEYS.includes(keys.at(-1)) ? "value" : "typed";
  const changesOf = (text) => [text.trim() ? { path: place, [key]: text.trim() } : { path: place, value: "" }];
  const field = el("div", { class: "editor-pair" }, box(label, value, changesOf), remover(label, place));
  return el("div", { class: "editor-field", "data-key": title }, el("span", {}, title), field);
}

function pasteArea(path) {
  const label = t("Paste rows for {name}", { name: path[1] });
  const placeholder = t("Paste cells from a spreadsheet here, with their header: start [h], counts");
  const area = el("textarea", { class: "editor-paste", rows: "2", "aria-label": label, placeholder });
  const paste = (control, event) => {
    event.preventDefault();
    const pasted = event.clipboardData.getData("text/plain");
    send(control, () => [{ path, pasted }]);
  };
  return handling(area, { paste });
}

function blockSection(kind, name) {
  const path = [kind, name];
  const all = leaves(at(path)).filter(({ keys }) => keys.length && keys[0] !== "skip");
  const hasRows = kind !== "spectra" && kind !== "chambers";
  const isColumn = ({ keys, value }) => hasRows && Array.isArray(value) && !NOT_ROWS.includes(keys.at(-1));
  const columns = all.filter(isColumn);
  const addKey = (key) => {
    const place = [...path, ...key.split(".")];
    return at(place) === undefined ? [{ path: place, value: "" }] : [];
  };
  return section(
    `${kinds()[kind]} ${name}`,
    remover(name, path),
    isExample(name) && exampleMark(name),
    columns.length > 0 && rowsTable(path, columns),
    hasRows && pasteArea(path),
    state.view.error?.name === name && problemIn(kind),
    el("div", { class: "editor-fields" }, ...all.filter((leaf) => !isColumn(leaf)).map((leaf) => keyField(path, leaf))),
    adder(t("Key, such as background or terms.Y90"), t("Add a key"), addKey),
  );
}

export const blockSections = () =>
  Object.keys(kinds()).flatMap((kind) => Object.keys(at([kind]) ?? {}).map((name) => blockSection(kind, name)));

export function newBlockSection() {
  const options = Object.entries(kinds()).map(([value, words]) => el("option", { value }, words));
  const picker = el("select", { "aria-label": t("Kind of block"), "data-draft": "" }, ...options);
  const add = (kind, name) => (at([kind, name]) === undefined ? [{ path: [kind, name], value: {} }] : []);
  return section(t("New block"), adder(t("Name of the block"), t("Add a block"), add, picker));
}
