// Building blocks of the views. Strings only ever become text nodes.
import { addGerman, t } from "./i18n.js";

addGerman({
  "Calculating…": "Wird berechnet …",
  Accepted: "Akzeptiert",
  Cancel: "Abbrechen",
  Close: "Schließen",
  Invalid: "Ungültig",
  Progress: "Fortschritt",
  Warnings: "Warnungen",
});

const present = (item) => item !== null && item !== undefined && item !== false;

function fill(node, attributes, children) {
  node.append(...children.flat(Infinity).filter(present));
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2).toLowerCase(), value);
    else if (name.startsWith("aria-") && typeof value === "boolean") node.setAttribute(name, value);
    else if (!present(value)) continue;
    // The content security policy forbids the style attribute, but not the style object.
    else if (name === "style") node.style.cssText = value;
    else if (name === "value" && node.matches("select, textarea")) node.value = value;
    else node.setAttribute(name, value === true ? "" : value);
  }
  return node;
}

export const el = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const icon = (outline) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: outline }));

/** A place to drop a file on; a click or a key opens the file chooser. */
export function dropZone({ label, accept, onFile }) {
  const input = el("input", { type: "file", accept, class: "visually-hidden" });
  input.addEventListener("change", () => {
    const [file] = input.files;
    input.value = ""; // so that the same file can be chosen again
    if (file) onFile(file);
  });
  const hover = (over) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", over);
  };
  const zone = el(
    "label",
    { class: "drop-zone", ondragover: hover(true), ondragleave: hover(false), ondrop: hover(false) },
    icon("M12 16V4M7 9l5-5 5 5M4 15v5h16v-5"),
    el("span", {}, label),
    input,
  );
  zone.addEventListener("drop", ({ dataTransfer }) => dataTransfer.files[0] && onFile(dataTransfer.files[0]));
  return zone;
}

/** The progress of a job, with a button to cancel it. It removes itself when the job ends. */
export function jobBar(job) {
  const progress = el("progress", { max: 1, "aria-label": t("Progress") });
  const cancel = el("button", { type: "button", class: "button", onclick: job.cancel }, t("Cancel"));
  const bar = el("div", { class: "job-bar" }, progress, cancel);
  job.watchers.add((share) => {
    if (share > 0) progress.value = share;
  });
  const remove = () => bar.remove();
  job.done.then(remove, remove);
  return bar;
}

export const errorBox = (message) => el("div", { class: "error-box", role: "alert" }, message);

export const complain = (error) => announce(errorBox(error.message));

const effectLabel = ({ effect }) => effect && el("b", {}, `${effect === "invalid" ? t("Invalid") : t("Accepted")}: `);

export const warningList = (warnings) =>
  el(
    "ul",
    { class: "warning-list", "aria-label": t("Warnings"), hidden: !warnings.length },
    warnings.map((warning) => el("li", { "data-effect": warning.effect }, effectLabel(warning), warning.message)),
  );

/**
 * Ask in a dialog. Resolves to the key of the chosen answer, or to "" if the user cancels.
 * If the first answer loses work, a hasty Enter cancels.
 */
export function ask(title, content, answers, { losesWork = false } = {}) {
  const choices = Object.entries(answers).map(([value, label], index) =>
    el("button", { value, class: index || losesWork ? "button" : "button primary" }, label),
  );
  const cancel = el("button", { type: "button", class: "button", onclick: () => dialog.close("") }, t("Cancel"));
  cancel.autofocus = losesWork;
  const dialog = el(
    "dialog",
    { "aria-label": title },
    el("form", { method: "dialog" }, el("h2", {}, title), content, el("footer", {}, choices, cancel)),
  );
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector("input")?.select();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
}

/** Show something under the header until it is closed; returns the function that closes it. */
export function announce(...content) {
  const close = () => message.remove();
  const message = el(
    "div",
    { class: "message" },
    el("div", {}, content),
    el("button", { type: "button", class: "button quiet", "aria-label": t("Close"), onclick: close }, "×"),
  );
  document.getElementById("messages").replaceChildren(message);
  return close;
}
