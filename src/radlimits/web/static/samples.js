// The tab Samples: a table in, its matched columns and failed rows, and the results out.
import { dropZone, el, errorBox, warningList } from "./dom.js";
import { keptEntries, uploads } from "./dropped.js";
import { addGerman, t } from "./i18n.js";
import { card, choice, dataTable, downloadButtons, folded, jobArea, parts, TABLE_SUFFIXES } from "./parts.js";
import { fileName } from "./saving.js";
import { source, state, subscribe } from "./state.js";

addGerman({
  "Table of samples": "Probentabelle",
  "Drop a table of samples: CSV, Excel or Parquet": "Probentabelle hier ablegen: CSV, Excel oder Parquet",
  "Each row is a sample for the open model. A column named as an input sets its value, and u(name) its uncertainty.":
    "Jede Zeile ist eine Probe für das geöffnete Modell. Eine Spalte mit dem Namen einer Eingangsgröße setzt deren Wert, u(Name) deren Unsicherheit.",
  "Open a model first.": "Bitte zuerst ein Modell öffnen.",
  "Model: {name}": "Modell: {name}",
  "Your last entry has not reached the model. See the tab Model.":
    "Ihre letzte Eingabe ist nicht im Modell angekommen. Siehe Reiter Modell.",
  "Decimal mark in the table": "Dezimalzeichen der Tabelle",
  "Dates in the table": "Datumsangaben der Tabelle",
  "Format of the results": "Format der Ergebnisse",
  "find out": "erkennen",
  point: "Punkt",
  comma: "Komma",
  "day first": "Tag zuerst",
  "month first": "Monat zuerst",
  "CSV, decimal point": "CSV, Dezimalpunkt",
  "CSV, decimal comma": "CSV, Dezimalkomma",
  "Download results": "Ergebnisse herunterladen",
  "Samples: {outcome}": "Proben: {outcome}",
  Columns: "Spalten",
  column: "Spalte",
  sets: "setzt",
  "nothing; copied to the results": "nichts; wird in die Ergebnisse übernommen",
  "The model's value is kept for: {names}": "Der Wert aus dem Modell gilt für: {names}",
  "Failed rows": "Fehlgeschlagene Zeilen",
  row: "Zeile",
  cause: "Ursache",
  Results: "Ergebnisse",
  "Limits and intervals": "Grenzen und Intervalle",
  "The first {count} are shown. The download has them all.": "Hier stehen die ersten {count}. Die Datei enthält alle.",
  "Rows with the warning {code}: {count}": "Zeilen mit der Warnung {code}: {count}",
});

const FORMATS = {
  excel: { format: "xlsx" },
  point: { format: "csv" },
  comma: { format: "csv", output_decimal: "," },
  parquet: { format: "parquet" },
};
const HELP =
  "Each row is a sample for the open model. A column named as an input sets its value, and u(name) its uncertainty.";

const entries = keptEntries("samples", { table: null, decimal: null, dates: null, format: "excel" });
let onTable = () => {};
const tables = uploads(({ uploaded, error }) => {
  entries.table = uploaded;
  onTable(error);
});

const note = (text) => el("p", { class: "muted" }, text);

const cutNote = (count, all) =>
  count < all ? [note(t("The first {count} are shown. The download has them all.", { count }))] : [];

function columnsCard({ result, shown }) {
  const unused = result.passed_through.map((name) => [name, t("nothing; copied to the results")]);
  const rows = [...Object.entries(result.columns), ...unused];
  const kept = shown.kept.length ? [note(t("The model's value is kept for: {names}", { names: shown.kept.join(", ") }))] : [];
  return card(t("Columns"), dataTable({ header: [t("column"), t("sets")], rows }), ...kept);
}

function failuresCard({ result, shown }) {
  const rows = shown.errors.map(({ row, message }) => [String(row), message]);
  const list = dataTable({ header: [t("row"), t("cause")], rows, align: "rl" });
  const section = card(t("Failed rows"), list, ...cutNote(rows.length, result.failed));
  section.classList.add("data-bad");
  return section;
}

function outcome(answer, jobId) {
  const { result, shown } = answer;
  const ofRows = Object.entries(result.row_warnings).map(([code, count]) => ({
    code,
    message: t("Rows with the warning {code}: {count}", { code, count }),
  }));
  const warnings = [...result.warnings, ...ofRows];
  const head = el(
    "section",
    { class: `card data-head ${result.failed || result.invalid ? "data-bad" : "data-good"}` },
    el("h2", {}, t("Samples: {outcome}", { outcome: shown.outcome })),
    downloadButtons(jobId, t("Download results")),
  );
  const limits = folded(t("Limits and intervals"), ...parts(shown.limits));
  return [
    head,
    warningList(warnings),
    el("div", { class: "data-pair" }, columnsCard(answer), ...(result.failed ? [failuresCard(answer)] : [])),
    card(t("Results"), ...cutNote(shown.listed, result.rows), ...parts(shown.statements), limits),
  ];
}

function fields(changed) {
  const found = [null, t("find out")];
  const formats = [
    ["excel", "Excel"],
    ["point", t("CSV, decimal point")],
    ["comma", t("CSV, decimal comma")],
    ["parquet", "Parquet"],
  ];
  return [
    choice(t("Decimal mark in the table"), entries, "decimal", [found, [".", t("point")], [",", t("comma")]], changed),
    choice(t("Dates in the table"), entries, "dates", [found, ["dmy", t("day first")], ["mdy", t("month first")]], changed),
    choice(t("Format of the results"), entries, "format", formats, changed),
  ];
}

/** Return why there is nothing to evaluate, or null. */
function obstacle() {
  if (!state.text) return t("Open a model first.");
  if (state.error) return t("Your last entry has not reached the model. See the tab Model.");
  if (state.stale || tables.isBusy()) return t("Calculating…");
  return entries.table ? null : t(HELP);
}

export function mount(container) {
  const area = el("div", { class: "data-main", "aria-live": "polite" });
  const [tableName, modelName] = [el("p", { class: "data-file" }), note("")];
  const jobs = jobArea(area);
  let shownFor;

  function evaluate() {
    const { table, decimal, dates, format } = entries;
    const request = { source: source(), table: { upload: table?.upload }, decimal, dates, ...FORMATS[format] };
    const cause = obstacle();
    tableName.textContent = table?.name ?? "";
    modelName.textContent = state.text ? t("Model: {name}", { name: fileName() }) : "";
    const wanted = cause ?? JSON.stringify([request, state.view.result?.files]);
    if (wanted === shownFor) return;
    shownFor = wanted;
    jobs.stop();
    if (cause) area.replaceChildren(el("p", { class: "data-empty" }, cause));
    else jobs.run({ kind: "batch", ...request }, outcome);
  }

  function onFile(file) {
    entries.table = null;
    tables.send(file);
    evaluate();
  }

  onTable = (error) => {
    evaluate();
    if (error) area.replaceChildren(errorBox(error.message));
  };
  const label = t("Drop a table of samples: CSV, Excel or Parquet");
  const zone = dropZone({ label, accept: TABLE_SUFFIXES, onFile });
  const side = card(t("Table of samples"), zone, tableName, modelName, ...fields(evaluate));
  container.replaceChildren(el("div", { class: "data-view" }, el("div", { class: "data-side" }, side), area));
  evaluate();
  const unsubscribe = subscribe(evaluate);
  return () => {
    onTable = () => {};
    unsubscribe();
    jobs.stop();
  };
}
