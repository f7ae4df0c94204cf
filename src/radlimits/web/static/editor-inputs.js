// The table of inputs. A symbol that the equations use and nothing defines has a row at once.
import { el } from "./dom.js";
import { exampleMark, isExample } from "./editor-examples.js";
import {
  at, box, choice, grid, isTable, numberBox, problem, removal, remover, row, section, typedAt, wordsAt, wordsBox,
} from "./editor-fields.js";
import { t } from "./i18n.js";
import { state } from "./state.js";

const VALUE_KEYS = ["half_life", "counts", "repeats", "rate", "value"];
const SPREAD_KEYS = ["u", "u_rel", "half_width", "half_width_rel", "U", "U_rel"];
const COUNT_KEYS = ["time", "preset", "low_counts", "binomial"];
const BOUNDED = ["rectangular", "triangular"];

// A file cannot say "counts" or "relative" before there is a number, so the choice waits here.
const chosen = new Map();
const choose = (name, choices) => chosen.set(name, { ...chosen.get(name), ...choices });
export const forgetChoices = () => chosen.clear();

const pathOf = (name, key) => ["inputs", name, key];

function entryOf(name) {
  const entry = at(["inputs", name]);
  return isTable(entry) ? entry : { value: entry };
}

const givenKey = (name, keys) => keys.find((key) => entryOf(name)[key] !== undefined);
const valueKey = (name) => givenKey(name, VALUE_KEYS) ?? chosen.get(name)?.value ?? "value";

function spreadKey(name) {
  const usual = BOUNDED.includes(entryOf(name).distribution) ? "half_width" : "u";
  return givenKey(name, SPREAD_KEYS) ?? chosen.get(name)?.spread ?? usual;
}

function valueChanges(name, text) {
  const key = valueKey(name);
  choose(name, { value: key });
  if (!text.trim()) return [{ path: pathOf(name, key), remove: true }];
  if (key === "half_life") return wordsAt(pathOf(name, key), text);
  const bare = at(["inputs", name]) !== undefined && !isTable(at(["inputs", name]));
  return typedAt(bare ? ["inputs", name] : pathOf(name, key), text);
}

function spreadChanges(name, text) {
  const key = spreadKey(name);
  choose(name, { spread: key });
  return typedAt(pathOf(name, key), text);
}

function spreadKeyChanges(name, key) {
  const old = spreadKey(name);
  const value = entryOf(name)[old];
  choose(name, { spread: key });
  const coverage = key.startsWith("U") ? [] : removal(pathOf(name, "k"));
  if (value === undefined || key === old) return coverage;
  return [{ path: pathOf(name, key), value }, ...removal(pathOf(name, old)), ...coverage];
}

function kindChanges(name, kind) {
  const old = valueKey(name);
  const key = VALUE_KEYS.includes(kind) ? kind : "value";
  const named = key === "value" && kind !== "normal";
  const distribution = pathOf(name, "distribution");
  const changes = named ? [{ path: distribution, value: kind }] : removal(distribution);
  choose(name, { value: key });
  if (key === old) return changes;
  const value = entryOf(name)[old];
  const moved = typeof value === "number" && key !== "half_life" ? [{ path: pathOf(name, key), value }] : [];
  const unfit = key === "value" ? [...COUNT_KEYS, "daughters"] : [...COUNT_KEYS, ...SPREAD_KEYS, "k", "dof", "unit"];
  const dropped = [...new Set([old, ...unfit])].filter((each) => entryOf(name)[each] !== undefined);
  return [...moved, ...changes, ...dropped.map((each) => ({ path: pathOf(name, each), remove: true }))];
}

function kindCell(name) {
  const key = valueKey(name);
  if (key === "repeats") return t("series");
  if (key === "rate") return entryOf(name).time_constant === undefined ? t("count rate") : t("ratemeter");
  const kinds = {
    normal: t("normal"),
    counts: t("counts"),
    rectangular: t("rectangular"),
    triangular: t("triangular"),
    "log-normal": t("log-normal"),
    gamma: t("gamma"),
    half_life: t("half-life"),
  };
  const kind = key === "value" ? (entryOf(name).distribution ?? "normal") : key;
  return choice(t("Distribution of {name}", { name }), kind, kinds, (picked) => kindChanges(name, picked));
}

function spreadCell(name) {
  const key = valueKey(name);
  if (key === "counts" || (key === "rate" && entryOf(name).time_constant === undefined)) {
    const time = wordsBox(t("Counting time of {name}", { name }), pathOf(name, "time"), { list: "editor-names" });
    return el("div", { class: "editor-pair" }, el("span", { class: "muted" }, t("counted in")), time);
  }
  if (key !== "value" && !givenKey(name, [...SPREAD_KEYS, "value"])) {
    return el("span", { class: "muted" }, key === "half_life" ? t("from the nuclide data") : t("from the data"));
  }
  const forms = { u: "u", u_rel: "u rel.", half_width: "±", half_width_rel: "± rel.", U: "U", U_rel: "U rel." };
  const form = spreadKey(name);
  const amount = entryOf(name)[form];
  const placeholder = at(["inputs", name]) === undefined ? "" : t("exact");
  return el(
    "div",
    { class: "editor-pair" },
    choice(t("Kind of uncertainty of {name}", { name }), form, forms, (picked) => spreadKeyChanges(name, picked)),
    box(t("Uncertainty of {name}", { name }), amount, (text) => spreadChanges(name, text), { placeholder }),
    form.startsWith("U") ? numberBox(t("Coverage factor of {name}", { name }), pathOf(name, "k"), { placeholder: "k" }) : null,
  );
}

function inputRows(name) {
  const { error } = state.view;
  const entry = entryOf(name);
  const key = valueKey(name);
  const missing = at(["inputs", name]) === undefined;
  const wrong = error?.where === "inputs" && error.name === name;
  const placeholder = key === "half_life" ? "Cs-137" : t("needed");
  const replacesData = key === "half_life" && (entry.value !== undefined || entry.unit);
  const ownHalfLife = replacesData && numberBox(t("Half-life of {name}", { name }), pathOf(name, "value"));
  const cells = [
    [box(t("Value of {name}", { name }), entry[key], (text) => valueChanges(name, text), { placeholder }), ownHalfLife],
    (key !== "counts" || entry.unit) && wordsBox(t("Unit of {name}", { name }), pathOf(name, "unit")),
    kindCell(name),
    spreadCell(name),
    !missing && remover(name, ["inputs", name]),
  ];
  const rows = [row(name, name, cells, { class: missing ? "missing" : wrong ? "wrong" : "" })];
  const note = (kind, content) =>
    el("tr", { class: "editor-note", "data-key": `${name} ${kind}` }, el("td", {}), el("td", { colspan: "5" }, content));
  const remarks = [entry.description && String(entry.description), isExample(name) && exampleMark(name)].filter(Boolean);
  if (remarks.length) rows.push(note("description", remarks));
  if (wrong) rows.push(note("problem", problem(error.message)));
  return rows;
}

let order = [];

/** The names keep their rows while they are filled in, in whatever order that is done. */
function inputNames() {
  const names = new Set([...Object.keys(at(["inputs"]) ?? {}), ...state.view.undefined]);
  const known = order.filter((name) => names.has(name));
  order = [...new Set([...(document.querySelector(".editor-inputs") ? known : []), ...names])];
  return order;
}

export function inputsSection() {
  const names = inputNames();
  if (!names.length) {
    return section(t("Inputs"), el("p", { class: "muted" }, t("Each symbol of the equations gets a row here.")));
  }
  const header = [t("Symbol"), t("Value"), t("Unit"), t("Distribution"), t("Uncertainty"), ""];
  return section(
    t("Inputs"),
    grid("editor-inputs", header, names.flatMap(inputRows)),
    el("p", { class: "muted editor-hint" }, t("u: standard uncertainty; ±: half-width; U: expanded; rel.: as a fraction, 0.05 for 5 %.")),
    el("datalist", { id: "editor-names" }, ...names.map((name) => el("option", { value: name }))),
  );
}
