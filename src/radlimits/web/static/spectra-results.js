// The answers of the view Spectra: tables, fits with residuals, and the efficiency curve.
import { plot } from "./chart.js";
import { el, warningList } from "./dom.js";
import { addGerman, t } from "./i18n.js";
import { dataTable, folded } from "./parts.js";

addGerman({
  "Energy in keV": "Energie in keV",
  Counts: "Impulse",
  Data: "Daten",
  Fit: "Anpassung",
  Continuum: "Kontinuum",
  "Residual / u": "Residuum / u",
  Efficiency: "Ansprechvermögen",
  "Lines of the standard": "Linien des Standards",
  "Fits ({count})": "Anpassungen ({count})",
  Results: "Ergebnisse",
  "The curve holds from {low} to {high} keV.": "Die Kurve gilt von {low} bis {high} keV.",
});

const MOST_OPEN_WINDOWS = 8;

export function resultParts({ shown }) {
  return [
    labelledTable({ ...shown.summary, caption: t("Results") }),
    warningList(shown.warnings),
    section(t("Fits ({count})", { count: shown.windows.length }), shown.windows.length <= MOST_OPEN_WINDOWS,
      el("div", { class: "spectra-windows" }, ...shown.windows.map(fitWindow))),
    ...shown.tables.map((one) => section(one.caption, true, labelledTable(one))),
  ];
}

export function calibrationParts({ result, shown: { curve } }) {
  if (!curve) return [warningList(result.warnings)];
  const column = (key) => result.points.map((point) => point[key]);
  const points = { x: column("energy"), y: column("efficiency"), bars: column("uncertainty") };
  const series = [
    { x: curve.x, y: curve.y, label: t("Fit") },
    { ...points, kind: "points", role: "ink", label: t("Lines of the standard") },
  ];
  const [low, high] = curve.ends;
  return [
    el("p", { class: "muted" }, t("The curve holds from {low} to {high} keV.", { low, high })),
    plot({ series, xLabel: t("Energy in keV"), yLabel: t("Efficiency"), logX: true, logY: true, height: 220 }),
    warningList(result.warnings),
  ];
}

const section = (title, open, content) => Object.assign(folded(title, content), { open });

const labelledTable = ({ caption, ...table }) => dataTable({ ...table, label: caption });

function fitWindow({ title, energies: x, counts, fitted, continuum, residuals, marks }) {
  const series = [
    { x, y: continuum, role: "muted", label: t("Continuum") },
    ...(fitted ? [{ x, y: fitted, label: t("Fit") }] : []),
    { x, y: counts, kind: "points", role: "ink", label: t("Data") },
  ];
  const xLabel = t("Energy in keV");
  const parts = [plot({ series, marks, xLabel: residuals ? "" : xLabel, yLabel: t("Counts"), height: 170 })];
  if (residuals) {
    const below = [{ x, y: x.map(() => 0), role: "muted" }, { x, y: residuals, kind: "points", role: "ink" }];
    parts.push(plot({ series: below, xLabel, yLabel: t("Residual / u"), height: 120 }));
  }
  return el("div", {}, el("h3", {}, title), ...parts);
}
