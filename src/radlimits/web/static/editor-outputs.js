// Outputs, correlations and settings.
import { el } from "./dom.js";
import {
  action, at, box, choice, grid, labelled, numberBox, problemIn, removal, remover, row, section, tick,
  typedAt, wordsAt, wordsBox,
} from "./editor-fields.js";
import { t } from "./i18n.js";
import { state } from "./state.js";

function outputRow(name) {
  const path = (key) => ["outputs", name, key];
  const limits = (wanted) => (wanted ? removal(path("limits")) : [{ path: path("limits"), value: false }]);
  return row(name, name, [
    wordsBox(t("Label of {name}", { name }), path("label")),
    wordsBox(t("Unit of {name}", { name }), path("unit")),
    wordsBox(t("Gross count of {name}", { name }), path("gross"), { list: "editor-names", placeholder: t("automatic") }),
    numberBox(t("Guideline value of {name}", { name }), path("guideline")),
    tick(t("Limits for {name}", { name }), at(path("limits")) !== false, limits),
    remover(name, ["outputs", name]),
  ]);
}

export function outputsSection() {
  const names = Object.keys(at(["outputs"]) ?? {});
  const header = [t("Symbol"), t("Label"), t("Unit"), t("Gross count"), t("Guideline value"), t("Limits"), ""];
  const offers = state.view.computed
    .filter((name) => !names.includes(name))
    .map((name) =>
      action(`+ ${name}`, () => [{ path: ["outputs", name], value: {} }], {
        "aria-label": t("Report {name}", { name }),
        "data-key": name,
      }),
    );
  return section(
    t("Outputs"),
    names.length > 0 && grid("editor-outputs", header, names.map(outputRow)),
    names.length > 0 && problemIn("outputs"),
    !names.length && el("p", { class: "muted" }, t("Choose the quantity to report.")),
    offers.length > 0 && el("div", { class: "editor-offers" }, ...offers),
  );
}

const inputNames = () => Object.keys(at(["inputs"]) ?? {});

function correlationRow(entry, index) {
  const number = index + 1;
  const path = (...keys) => ["correlations", index, ...keys];
  const names = Object.fromEntries(inputNames().map((name) => [name, name]));
  const partner = (side, label) =>
    choice(label, entry.between?.[side] ?? "", names, (value) => [{ path: path("between", side), value }]);
  const key = entry.covariance === undefined ? "r" : "covariance";
  const rename = (picked) =>
    picked === key ? [] : [{ path: path(picked), value: at(path(key)) ?? 0 }, ...removal(path(key))];
  // An emptied covariance stays one, or the next number typed would be taken for a coefficient.
  const amount = (text) => [text.trim() ? { path: path(key), typed: text } : { path: path(key), value: "" }];
  return row(String(index), String(number), [
    partner(0, t("First input of correlation {number}", { number })),
    partner(1, t("Second input of correlation {number}", { number })),
    choice(t("Kind of correlation {number}", { number }), key, { r: t("coefficient r"), covariance: t("covariance") }, rename),
    box(t("Value of correlation {number}", { number }), entry[key], amount),
    remover(t("correlation {number}", { number }), path()),
  ]);
}

export function correlationsSection() {
  const entries = Array.isArray(at(["correlations"])) ? at(["correlations"]) : [];
  const add = () => [{ path: ["correlations", entries.length], value: { between: inputNames().slice(0, 2), r: 0 } }];
  const header = ["", t("Between"), t("and"), t("Given as"), t("Value"), ""];
  return section(
    t("Correlations"),
    entries.length > 0 && grid("editor-correlations", header, entries.map(correlationRow)),
    problemIn("correlations"),
    action(t("Add a correlation"), add, { disabled: inputNames().length < 2 }),
  );
}

/** A probability and its quantile exclude each other: the one typed replaces the other. */
function riskField(label, key, other, usual) {
  const changesOf = (text) => [...typedAt(["settings", key], text), ...(text.trim() ? removal(["settings", other]) : [])];
  const placeholder = at(["settings", other]) === undefined ? usual : "";
  return labelled(label, box(label, at(["settings", key]), changesOf, { placeholder }));
}

/** The first of `options` is the default of the file format. */
function choiceField(label, path, options) {
  return labelled(label, choice(label, at(path) ?? Object.keys(options)[0], options, (picked) => wordsAt(path, picked)));
}

function editionField() {
  const [label, path] = [t("Edition of ISO 11929"), ["settings", "edition"]];
  return labelled(label, choice(label, at(path) ?? 2019, { 2010: "2010", 2019: "2019" }, (picked) => typedAt(path, picked)));
}

export function settingsSection() {
  const field = (make, label, path, placeholder = "") => labelled(label, make(label, path, { placeholder }));
  const fields = [
    field(wordsBox, t("Title"), ["title"]),
    field(wordsBox, t("Sample ID"), ["sample", "id"]),
    riskField(t("α, false detection"), "alpha", "k_alpha", t("0.05")),
    riskField(t("or its quantile k(1−α)"), "k_alpha", "alpha", ""),
    riskField(t("β, missed detection"), "beta", "k_beta", t("0.05")),
    riskField(t("or its quantile k(1−β)"), "k_beta", "beta", ""),
    field(numberBox, t("γ, outside the coverage interval"), ["settings", "gamma"], t("0.05")),
    field(numberBox, t("Coverage factor of statements"), ["report", "k"], "2"),
    choiceField(t("Decision rule"), ["settings", "rule"], {
      checked: t("ISO 11929 with a Poisson test"),
      iso: t("ISO 11929 alone"),
      exact: t("exact"),
      stapleton: "Stapleton",
    }),
    editionField(),
    choiceField(t("Low counts"), ["settings", "low_counts"], {
      "variance-only": t("0 counts as 1 in the variance"),
      "zero-to-one": t("0 counts as 1"),
      "plus-one": "n + 1",
      "plus-half": "n + ½",
      "as-counted": t("as counted"),
    }),
    choiceField(t("Units"), ["settings", "units"], { convert: t("are converted"), labels: t("are only labels") }),
    choiceField(t("If not detected, state"), ["report", "not_detected"], {
      "detection-limit": t("< detection limit"),
      threshold: t("< decision threshold"),
      value: t("the value"),
    }),
    field(wordsBox, t("Time zone"), ["settings", "time_zone"]),
  ];
  return section(t("Settings"), el("div", { class: "editor-fields" }, ...fields), problemIn("settings", "report"));
}
