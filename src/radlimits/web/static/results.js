// The right half of the tab Model: the result of the text as it stands.
import { el, warningList } from "./dom.js";
import { t } from "./i18n.js";
import { acceptButtons } from "./results-accept.js";
import { fitCards } from "./results-fits.js";
import "./results-german.js";
import { studies } from "./results-jobs.js";
import { budgetBars, figureList, limitsPicture } from "./results-output.js";
import { state, subscribe } from "./state.js";

export function mount(container) {
  const status = el("p", { class: "results-status", role: "status" });
  const outputs = el("div", { class: "results-part" });
  const details = el("div", { class: "results-part" });
  const jobs = studies();
  const panel = el("section", { class: "results", "aria-label": t("Results") }, status, outputs, jobs.element, details);
  let drawn = null;
  let chosen = null;
  let { opened } = state;

  function draw() {
    const { shown, result } = drawn;
    const output = shown.outputs.find(({ name }) => name === chosen) ?? shown.outputs[0];
    const chooser = shown.outputs.length > 1 ? [outputChooser(shown.outputs, output, choose)] : [];
    const warnings = shown.warnings.length ? [warningList(shown.warnings)] : [];
    outputs.replaceChildren(...chooser, ...warnings, outputCard(output, result.outputs[output.name], result.warnings));
    details.replaceChildren(...fitCards(result.blocks ?? {}, shown.blocks), ...budgetCard(output));
  }

  function choose(name) {
    chosen = name;
    draw();
    outputs.querySelector("[aria-pressed=true]").focus();
  }

  function update() {
    const { view } = state;
    if (opened !== state.opened) {
      [opened, drawn] = [state.opened, null];
      for (const part of [outputs, details]) part.replaceChildren();
    }
    if (view?.shown && view !== drawn) {
      drawn = view;
      draw();
    }
    const isCurrent = Boolean(view?.shown) && !state.stale;
    const message = statusText(isCurrent, drawn !== null);
    if (status.textContent !== message) status.textContent = message;
    panel.dataset.state = isCurrent ? "current" : drawn ? "stale" : "empty";
    jobs.update();
  }

  container.append(panel);
  update();
  const unsubscribe = subscribe(update);
  return () => {
    unsubscribe();
    panel.remove();
  };
}

function statusText(isCurrent, hasOldResult) {
  if (isCurrent) return t("Up to date");
  if (state.stale) return hasOldResult ? t("Out of date: the model has changed.") : t("Calculating…");
  if (hasOldResult) return t("Out of date: the model as it stands gives no result.");
  return t("The result appears here as soon as the model is complete.");
}

function outputChooser(outputs, chosen, onChoose) {
  const button = (output) =>
    el(
      "button",
      { type: "button", "aria-pressed": String(output === chosen), onclick: () => onChoose(output.name) },
      el("b", {}, output.label),
      el("span", {}, output.status === "invalid" ? t("Invalid") : (output.statement ?? "")),
    );
  return el("div", { class: "output-chooser", role: "group", "aria-label": t("Outputs") }, ...outputs.map(button));
}

function outputCard(output, figures, warnings) {
  const verdict = output.detected ? "detected" : "undetected";
  return el(
    "article",
    { class: "card output", "data-status": output.status, "aria-label": t("Result for {name}", { name: output.name }) },
    el("h3", {}, output.name, el("span", { class: "muted" }, output.label === output.name ? "" : output.label)),
    el("p", { class: "output-statement" }, output.statement ?? t("No result")),
    ...(output.status !== "invalid" ? [el("p", { class: `output-decision ${verdict}` }, output.decision)] : []),
    ...limitsPicture(figures),
    figureList(output.rows),
    ...acceptButtons(figures, warnings),
  );
}

function budgetCard({ name, budget }) {
  if (!budget.length) return [];
  const title = t("Uncertainty budget of {name}", { name });
  return [el("article", { class: "card", "aria-label": title }, el("h3", {}, title), ...budgetBars(budget))];
}
