// The three longer calculations, one click each. They outlive a change of tab, and go stale with the model.
import { runJob } from "./api.js";
import { plot } from "./chart.js";
import { el, errorBox, warningList } from "./dom.js";
import { language, t } from "./i18n.js";
import { figureList } from "./results-output.js";
import { settled, source, state } from "./state.js";

const TRIALS = [100_000, 1_000_000, 10_000_000];
const KINDS = {
  "monte-carlo": { title: "Monte Carlo", request: () => ({ trials: choices.trials }), draw: monteCarlo },
  "error-rates": { title: "True error rates", request: () => ({}), draw: errorRates },
  "limit-curve": { title: "Detection limit against time", request: () => ({ vary: variedTime() }), draw: limitCurve },
};

const choices = { trials: 1_000_000, vary: null };
// The last run of each kind: {source, job, card, note, answer}.
const runs = new Map();
// Runs end with the model and the language that they were made for.
let owner = null;

const presentOwner = () => `${state.opened} ${language()}`;
const times = () => state.view?.times ?? [];
const variedTime = () => (times().includes(choices.vary) ? choices.vary : times()[0]);
const fingerprint = () => JSON.stringify([source(), state.accepted, state.view?.result?.files]);
const isCurrent = (run) => !state.stale && run.source === fingerprint();

/** Return the trials and the seed that repeat the Monte Carlo run on the page, if it is of the model as it stands. */
export function currentMonteCarlo() {
  const run = runs.get("monte-carlo");
  if (!run?.answer || owner !== presentOwner() || !isCurrent(run)) return null;
  const [{ monte_carlo: { trials, seed } }] = Object.values(run.answer.result.outputs);
  return { trials, seed };
}

/** Return the buttons and their results, and a function to call whenever the model changes. */
export function studies() {
  const cards = el("div", { class: "results-runs" }, ...[...runs.values()].map((run) => run.card));
  const buttons = Object.entries(KINDS).map(([kind, { title }]) => {
    const button = el("button", { type: "button", class: "button", onclick: () => start(kind, cards) }, t(title));
    return [kind, button];
  });
  const bar = el("div", { class: "results-actions" }, ...buttons.map(([, button]) => button));
  const element = el("div", { class: "results-studies" }, bar, cards);

  function update() {
    if (owner !== presentOwner()) [...runs.keys()].forEach(close);
    owner = presentOwner();
    for (const [kind, button] of buttons) {
      const lacksTime = kind === "limit-curve" && !times().length;
      button.disabled = !state.view?.shown || lacksTime;
      button.title = lacksTime ? t("No count of this model names its counting time.") : "";
    }
    runs.forEach(markAge);
  }
  return { element, update };
}

function markAge(run) {
  run.card.dataset.state = isCurrent(run) ? "current" : "stale";
  run.note.hidden = isCurrent(run);
}

function close(kind) {
  const run = runs.get(kind);
  runs.delete(kind);
  run?.job.cancel();
  run?.card.remove();
}

async function start(kind, cards) {
  await settled();
  close(kind);
  const { view } = state;
  const { title, request, draw } = KINDS[kind];
  const progress = el("progress", { max: 1, "aria-label": t("Progress") });
  const button = el("button", { type: "button", class: "button", onclick: () => close(kind) }, t("Cancel"));
  const body = el("div", { class: "run-body" }, progress);
  const note = el("p", { class: "run-note" }, t("Out of date: calculated for an earlier state of the model."));
  const again = () => start(kind, card.parentElement);
  const header = el("header", {}, el("h3", {}, t(title)), ...options(kind, again), button);
  const card = el("article", { class: "card run", "aria-label": t(title) }, header, note, body);
  const job = runJob({ kind, source: source(), accept: state.accepted, ...request() });
  job.watchers.add((fraction) => fraction && (progress.value = fraction));
  const run = { source: fingerprint(), job, card, note, answer: null };
  runs.set(kind, run);
  markAge(run);
  cards.prepend(card);
  card.scrollIntoView({ block: "nearest" });
  const parts = await job.done.then((answer) => draw((run.answer = answer), view), (error) => [errorBox(error.message)]);
  Object.assign(button, { textContent: "×", ariaLabel: t("Close"), className: "button quiet" });
  body.replaceChildren(...parts);
  if (card.closest(".results-studies")?.contains(document.activeElement)) card.scrollIntoView({ block: "nearest" });
}

/** Return the control that repeats a run with another number of trials, or for another counting time. */
function options(kind, again) {
  const select = (label, values, chosen, key) => {
    const option = (value) => el("option", {}, value.toLocaleString(language()));
    const control = el("select", {}, ...values.map(option));
    control.selectedIndex = values.indexOf(chosen);
    control.addEventListener("change", () => {
      choices[key] = values[control.selectedIndex];
      again();
    });
    return [el("label", { class: "muted" }, label, " ", control)];
  };
  if (kind === "monte-carlo") return select(t("Trials"), TRIALS, choices.trials, "trials");
  return kind === "limit-curve" ? select(t("Counting time"), times(), variedTime(), "vary") : [];
}

function worded(shown, picture) {
  const heading = (name) => (shown.outputs.length > 1 ? [el("h4", {}, name)] : []);
  const parts = shown.outputs.flatMap(({ name, status, statement, rows }) =>
    status === "invalid" ? [...heading(name), errorBox(statement)] : [...heading(name), ...picture(name), figureList(rows)],
  );
  return shown.warnings.length ? [warningList(shown.warnings), ...parts] : parts;
}

function errorRates({ shown }) {
  return worded(shown, () => []);
}

function monteCarlo({ result, shown }) {
  return worded(shown, (name) => {
    const { monte_carlo: run, unit } = result.outputs[name];
    const histogram = run?.histograms?.result;
    if (!histogram) return [];
    const x = histogram.counts.flatMap((_, bin) => histogram.edges.slice(bin, bin + 2));
    const y = histogram.counts.flatMap((count) => [count, count]);
    const marks = [
      { x: run.lower, label: t("lower limit") },
      { x: run.upper, label: t("upper limit") },
      { x: run.decision_threshold, label: t("decision threshold") },
    ];
    const series = [{ x, y, y2: y.map(() => 0), kind: "band" }, { x, y }];
    return [plot({ series, marks, xLabel: withUnit(name, unit), yLabel: t("Trials"), height: 180 })];
  });
}

function withUnit(name, unit) {
  return unit ? `${name} in ${unit}` : name;
}

// Outputs may differ in their units, so each has a plot of its own.
function limitCurve({ vary, unit, present, times: x, limits }, view) {
  return Object.entries(limits).map(([name, y]) => {
    if (!y.some(Number.isFinite)) return el("p", {}, t("{name} has no detection limit at these times.", { name }));
    const output = view?.result?.outputs[name];
    const series = [{ x, y, label: t("detection limit of {name}", { name }) }];
    if (output?.guideline) series.push({ x, y: x.map(() => output.guideline), role: "muted", label: t("guideline value") });
    const marks = [{ x: present, label: t("now") }];
    return plot({ series, marks, logX: true, logY: true, xLabel: withUnit(vary, unit), yLabel: withUnit(name, output?.unit) });
  });
}
