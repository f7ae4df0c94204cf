// The parts of one output: its figures, its limits in a picture, and its budget.
import { axis, scale } from "./chart-axes.js";
import { el, svg } from "./dom.js";
import { t } from "./i18n.js";

// A result this many times above the limits would squeeze them into a line, so the axis turns logarithmic.
const FAR = 12;
const [TOP, BASE, MIDDLE, HEIGHT, SIDE] = [4, 44, 24, 82, 14];
const BARS_IN_VIEW = 8;

export function figureList(rows) {
  const row = ([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, text));
  return el("dl", { class: "figures" }, ...rows.map(row));
}

/** Return the result and its interval on a line with the limits, or nothing if there is no result. */
export function limitsPicture(figures) {
  if (figures.value === null) return [];
  const lines = [
    ["threshold", t("decision threshold"), figures.decision_threshold],
    ["limit", t("detection limit"), figures.detection_limit],
    ["guideline", t("guideline value"), figures.guideline],
    ["bound", t("limit of conformity"), figures.conformity?.lower],
    ["bound", t("limit of conformity"), figures.conformity?.upper],
  ].filter(([, , place]) => Number.isFinite(place));
  const hasInterval = Number.isFinite(figures.lower) && Number.isFinite(figures.upper);
  const places = [figures.value, ...(hasInterval ? [figures.lower, figures.upper] : []), ...lines.map((line) => line[2])];
  const picture = svg("svg", { height: HEIGHT, role: "img", "aria-label": t("The result and its limits") });
  new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width) return;
    const x = lineScale(places, figures.decision_threshold !== null, contentRect.width);
    picture.replaceChildren(...limitShapes(figures, lines, hasInterval, x));
  }).observe(picture);
  const keys = new Map([["value", t("measured value")], ...(hasInterval ? [["interval", t("coverage interval")]] : []), ...lines]);
  const key = ([name, label]) => el("span", { class: `chart-key limits-${name}` }, el("i", {}), label);
  return [el("figure", { class: "chart limits" }, picture, el("figcaption", {}, ...[...keys].map(key)))];
}

function lineScale(places, showsZero, width) {
  const [least, most] = [Math.min(...places), Math.max(...places)];
  const pixels = [SIDE, width - SIDE];
  if (showsZero && least > 0 && most > FAR * least) return scale([least / 2, most * 1.5], pixels, true);
  const low = showsZero ? Math.min(0, least) : least;
  const room = 0.06 * (most - low || Math.abs(most) || 1);
  return scale([showsZero && low === 0 ? 0 : low - room, most + room], pixels);
}

function limitShapes(figures, lines, hasInterval, x) {
  const label = [figures.unit, x.isLog && t("logarithmic scale")].filter(Boolean).join(", ");
  const shapes = [axis("x", x, [BASE, TOP], label)];
  const zone = (name, from, to) => svg("path", { class: `limits-zone-${name}`, d: `M${from},${TOP}H${to}V${BASE}H${from}Z` });
  if (figures.decision_threshold !== null) {
    const edge = x(figures.decision_threshold);
    shapes.push(zone("below", x.pixels[0], edge), zone("above", edge, x.pixels[1]));
  }
  for (const [name, , place] of lines) {
    shapes.push(svg("path", { class: `limits-line limits-${name}`, d: `M${x(place)},${TOP}V${BASE}` }));
  }
  if (hasInterval) {
    const d = `M${x(figures.lower)},${MIDDLE}m0,-6v12m0,-6H${x(figures.upper)}m0,-6v12`;
    shapes.push(svg("path", { class: "limits-line limits-interval", d }));
  }
  return [...shapes, svg("circle", { class: "limits-value", cx: x(figures.value), cy: MIDDLE, r: 5.5 })];
}

/** Return the shares of the variance as bars, with the small ones folded away. */
export function budgetBars(budget) {
  // Correlations make shares negative, and others larger than one.
  const widest = Math.max(1, ...budget.map(({ share }) => Math.abs(share ?? 0)));
  const row = ({ name, share, share_text: shareText, text }) => {
    const bar = svg("rect", { width: `${(100 * Math.abs(share ?? 0)) / widest}%`, height: 8, rx: 2 });
    return el(
      "li",
      { class: share < 0 ? "role-warn" : "role-accent" },
      el("span", {}, el("b", {}, name), " ", el("span", { class: "muted" }, text ?? "")),
      svg("svg", { height: 8, "aria-hidden": "true" }, bar),
      el("span", {}, shareText),
    );
  };
  const list = (entries) => el("ul", { class: "budget" }, ...entries.map(row));
  const rest = budget.slice(BARS_IN_VIEW);
  if (!rest.length) return [list(budget)];
  const summary = el("summary", {}, t("{count} more", { count: rest.length }));
  return [list(budget.slice(0, BARS_IN_VIEW)), el("details", {}, summary, list(rest))];
}
