// Scales and axes. The only numbers worded here are the round ones at the ticks.
import { svg } from "./dom.js";
import { language } from "./i18n.js";

const FAR_OUTSIDE = 1e5;

/** Return the map from values in `range` to `pixels`. */
export function scale(range, pixels, isLog = false) {
  const forward = isLog ? (value) => Math.log10(Math.max(value, Number.MIN_VALUE)) : (value) => value;
  const [low, high] = range.map(forward);
  const length = pixels[1] - pixels[0];
  const place = (value) => {
    const pixel = pixels[0] + (length * (forward(value) - low)) / (high - low);
    return Math.round(10 * Math.min(Math.max(pixel, -FAR_OUTSIDE), FAR_OUTSIDE)) / 10;
  };
  const atFraction = (fraction) => (isLog ? 10 ** (low + fraction * (high - low)) : low + fraction * (high - low));
  return Object.assign(place, {
    range,
    pixels,
    isLog,
    atFraction,
    invert: (pixel) => atFraction((pixel - pixels[0]) / length),
    holds: (value) => Number.isFinite(value) && value >= range[0] && value <= range[1],
  });
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step || 0);
}

function ticks({ range: [low, high], isLog, holds }, wanted) {
  const decades = Math.log10(high / low);
  if (isLog && decades >= 1) {
    const factors = decades * 3 <= wanted + 1 ? [1, 2, 5] : [1];
    const powers = multiples(Math.ceil(decades / (wanted + 1)), Math.log10(low) - 1, Math.log10(high));
    return powers.flatMap((power) => factors.map((factor) => factor * 10 ** power)).filter(holds);
  }
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  return multiples(power * [1, 2, 5, 10].find((factor) => factor * power * 1.3 >= rough), low, high);
}

function tickTexts(values) {
  const sizes = values.map(Math.abs).filter(Boolean);
  const isLong = Math.max(...sizes) >= 1e6 || Math.min(...sizes) < 1e-4;
  const format = { maximumSignificantDigits: 10, useGrouping: false, notation: isLong ? "scientific" : "standard" };
  const { format: text } = new Intl.NumberFormat(language(), format);
  return values.map((value) => (value ? text(value).replace("E", "e").replaceAll("-", "−") : "0"));
}

function labelledTicks(along, spacing, categories) {
  const wanted = Math.max(3, Math.floor(Math.abs(along.pixels[1] - along.pixels[0]) / spacing));
  if (categories) {
    const every = Math.ceil(categories.length / (1.5 * wanted));
    return [...categories.entries()].filter(([index]) => index % every === 0);
  }
  const values = ticks(along, wanted);
  return tickTexts(values).map((text, index) => [values[index], text]);
}

/** Return the grid lines, ticks and label of the axis "x" or "y"; the lines span the pixels `across`. */
export function axis(direction, along, across, label, categories) {
  const isX = direction === "x";
  const [from, to] = across;
  const group = svg("g", { class: "chart-axis" });
  for (const [value, text] of labelledTicks(along, isX ? 80 : 36, categories)) {
    const at = along(value);
    const place = isX ? { x: at, y: from + 15, "text-anchor": "middle" } : { x: from - 6, y: at + 4, "text-anchor": "end" };
    group.append(svg("path", { d: isX ? `M${at},${from}V${to}` : `M${from},${at}H${to}` }), svg("text", place, text));
  }
  const middle = (along.pixels[0] + along.pixels[1]) / 2;
  const transform = isX ? `translate(${middle},${from + 33})` : `translate(11,${middle}) rotate(-90)`;
  if (label) group.append(svg("text", { transform, "text-anchor": "middle" }, label));
  return group;
}
