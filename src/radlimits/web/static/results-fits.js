// Each block's data with its fit, above the residuals.
import { plot } from "./chart.js";
import { el } from "./dom.js";
import { t } from "./i18n.js";
import { figureList } from "./results-output.js";

const ROLES = ["accent", "warn", "ink", "muted"];
const SECONDS = { d: 86400, h: 3600, min: 60, s: 1 };
const USUAL_RESIDUAL = 2;
const LOGARITHMIC_RATIO = 300;

/** Return a card for each block that has data. */
export function fitCards(blocks, shown) {
  return Object.entries(blocks).flatMap(([name, block]) => {
    const { rows, residuals, withheld } = shown[name];
    const windows = block.windows?.map((window, index) => ({ ...window, residuals: residuals[index] }));
    const pictures = windows?.length ? windowPictures(windows) : block.rows?.length ? curve(block, withheld) : [];
    if (!pictures.length) return [];
    const title = t("Fit of {name}", { name });
    return [el("article", { class: "card", "aria-label": title }, el("h3", {}, title), ...pictures, figureList(rows))];
  });
}

/** Return the name and the seconds of a unit that suits a time. */
function timeUnit(longest) {
  const unit = Object.keys(SECONDS).find((name) => longest >= 3 * SECONDS[name]) ?? "s";
  return [unit, SECONDS[unit]];
}

function abscissa({ kind, rows, log = [] }) {
  const x = rows.map((row) => row.x);
  if (kind === "gamma_lines" || !x.every(Number.isFinite) || new Set(x).size < 2) {
    return { x: [...rows.keys()], categories: rows.map((row) => String(row.row)), xLabel: t("row") };
  }
  if (kind !== "decay_curve") return { x, xLabel: log.includes("x") ? "ln x" : "x" };
  const [unit, size] = timeUnit(Math.max(...x));
  return { x: x.map((seconds) => seconds / size), xLabel: t("time from the first count in {unit}", { unit }) };
}

function curve(block, withheld) {
  const { x, xLabel, categories } = abscissa(block);
  const yLabels = { decay_curve: t("net rate in 1/s"), gamma_lines: t("activity") };
  const yLabel = yLabels[block.kind] ?? (block.log?.includes("y") ? "ln y" : "y");
  // The rows of each counting window, labelled as "low 1", form a curve of their own.
  const windowOf = ({ row }) => (block.kind === "decay_curve" ? String(row).split(" ").slice(0, -1).join(" ") : "");
  const rows = block.rows.map((row, index) => ({ ...row, x: x[index] })).sort((a, b) => a.x - b.x);
  const windows = [...new Set(rows.map(windowOf))];
  const [series, residuals] = [[], []];
  for (const [index, name] of windows.entries()) {
    const column = (key) => rows.filter((row) => windowOf(row) === name).map((row) => row[key]);
    const role = ROLES[index % ROLES.length];
    const points = { x: column("x"), kind: "points", role: windows.length > 1 ? role : "ink" };
    series.push(
      { x: points.x, y: column("fitted"), role, label: `${name} ${t("fit")}` },
      { ...points, y: column("observed"), bars: column("uncertainty"), label: `${name} ${t("data ± u")}` },
    );
    residuals.push({ ...points, y: column("residual") });
  }
  // The lines' activities and their mean would be the figure that an invalid result does not have.
  if (withheld && block.kind === "gamma_lines") return [plot({ series: residuals, categories, xLabel, yLabel: t("residual / u"), height: 140 })];
  return withResiduals({ series, yLabel, categories }, residuals, xLabel);
}

function withResiduals(above, residuals, xLabel) {
  const x = residuals.flatMap((one) => one.x).sort((a, b) => a - b);
  const level = (value) => x.map(() => value);
  const series = [
    { x, y: level(-USUAL_RESIDUAL), y2: level(USUAL_RESIDUAL), kind: "band", role: "muted" },
    { x, y: level(0), role: "muted" },
    ...residuals,
  ];
  const below = plot({ series, xLabel, yLabel: t("residual / u"), categories: above.categories, height: 130 });
  return [plot({ ...above, height: 190 }), below];
}

/** Return the first window of a spectrum, and a choice of the others. */
function windowPictures(windows) {
  const holder = el("div", {}, ...windowPicture(windows[0]));
  if (windows.length === 1) return [holder];
  const option = ({ first, last, peaks }, index) => {
    const terms = [...new Set(peaks.flatMap((peak) => peak.terms))].join(", ");
    return el("option", { value: String(index) }, `${t("channels {first} to {last}", { first, last })} ${terms}`);
  };
  const onchange = ({ target }) => holder.replaceChildren(...windowPicture(windows[target.value]));
  return [el("select", { "aria-label": t("Part of the spectrum"), onchange }, ...windows.map(option)), holder];
}

function windowPicture({ first, counts, fitted, continuum, energies, residuals, chi_squared: chiSquared }) {
  const x = energies?.length ? energies : counts.map((_, index) => first + index);
  const xLabel = energies?.length ? t("energy in keV") : t("channel");
  const isFitted = chiSquared !== null;
  const series = [
    { x, y: continuum, role: "muted", label: t("continuum") },
    ...(isFitted ? [{ x, y: fitted, label: t("fit") }] : []),
    { x, y: counts, kind: "points", role: "ink", label: t("data") },
  ];
  const logY = Math.max(...counts) > LOGARITHMIC_RATIO * Math.max(Math.min(...counts), 1);
  const above = { series, yLabel: t("counts"), logY };
  if (!isFitted) return [plot({ ...above, xLabel })];
  return withResiduals(above, [{ x, y: residuals, kind: "points", role: "ink" }], xLabel);
}
