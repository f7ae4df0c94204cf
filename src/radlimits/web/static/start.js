// The first view: a ready method, a file of the folder, a dropped file, or an empty model.
import { fileAddress, get, post, upload } from "./api.js";
import { announce, ask, dropZone, el, errorBox } from "./dom.js";
import { addGerman, t } from "./i18n.js";
import "./method-titles.js";
import { openModel, state, unsaved } from "./state.js";

const EMPTY_MODEL = 'format = 1\n\nequations = """\n"""\n';

addGerman({
  "What would you like to evaluate?": "Was möchten Sie auswerten?",
  "Results, uncertainties and characteristic limits according to ISO 11929.":
    "Ergebnisse, Unsicherheiten und charakteristische Grenzen nach ISO 11929.",
  "Ready methods": "Fertige Verfahren",
  "Find a method": "Verfahren suchen",
  "No method matches.": "Kein Verfahren passt.",
  "Your own model": "Eigenes Modell",
  "Drop a model or an UncertRadio project here, or choose a file":
    "Modell oder UncertRadio-Projekt hier ablegen oder Datei wählen",
  "Empty model": "Leeres Modell",
  "In this folder": "In diesem Ordner",
  "No models here yet. Those you save appear in this list.":
    "Noch keine Modelle. Gespeicherte erscheinen in dieser Liste.",
  "Continue with the open model": "Mit dem offenen Modell fortfahren",
  "Unsaved changes": "Ungespeicherte Änderungen",
  "The open model has changes that are not saved.": "Das offene Modell hat ungespeicherte Änderungen.",
  "Discard changes": "Änderungen verwerfen",
});

const stem = (path) => path.split("/").pop().replace(/\.[^.]*$/, "");
const complain = (error) => announce(errorBox(error.message));

async function open(name, load) {
  try {
    const model = await load();
    if (unsaved()) {
      const question = el("p", {}, t("The open model has changes that are not saved."));
      if (!(await ask(t("Unsaved changes"), question, { discard: t("Discard changes") }))) return;
    }
    openModel({ ...model, name });
    location.hash = "#model";
  } catch (error) {
    complain(error);
  }
}

const openDropped = (file) =>
  open(stem(file.name), async () => post("/api/open", { upload: (await upload(file)).upload }));

function methodsSection() {
  const list = el("div", { class: "methods" });
  const nothing = el("p", { class: "muted", hidden: true }, t("No method matches."));
  const search = el("input", { type: "search", "aria-label": t("Find a method"), placeholder: t("Find a method") });
  const filter = () => {
    const wanted = search.value.trim().toLowerCase();
    for (const card of list.children) card.hidden = !card.textContent.toLowerCase().includes(wanted);
    nothing.hidden = [...list.children].some((card) => !card.hidden);
  };
  search.addEventListener("input", filter);
  const card = ({ name, title }) =>
    el(
      "button",
      { type: "button", class: "method", onclick: () => open(name, () => get(`/api/methods/${name}`)) },
      el("span", {}, t(title)),
      el("small", { class: "muted" }, name),
    );
  get("/api/methods").then(({ methods }) => {
    list.append(...methods.map(card));
    filter();
  }, complain);
  return el("section", {}, el("div", { class: "heading" }, el("h2", {}, t("Ready methods")), search), list, nothing);
}

function folderList() {
  const list = el("div", { class: "files" });
  const entry = ({ path }) =>
    el(
      "button",
      { type: "button", class: "button quiet", onclick: () => open(stem(path), () => get(fileAddress(path))) },
      path,
    );
  get("/api/files").then(({ files }) => {
    const models = files.filter(({ kind }) => kind === "model" || kind === "project");
    list.append(...models.map(entry));
    if (!models.length) {
      list.append(el("p", { class: "muted" }, t("No models here yet. Those you save appear in this list.")));
    }
  }, complain);
  return list;
}

export function mount(container) {
  const openEmpty = () => open(null, () => ({ text: EMPTY_MODEL }));
  container.append(
    el(
      "div",
      { class: "start" },
      el(
        "div",
        { class: "welcome" },
        el("h1", {}, t("What would you like to evaluate?")),
        el("p", { class: "muted" }, t("Results, uncertainties and characteristic limits according to ISO 11929.")),
      ),
      methodsSection(),
      el(
        "aside",
        {},
        el("div", { class: "heading" }, el("h2", {}, t("Your own model"))),
        state.text && el("a", { class: "button primary", href: "#model" }, t("Continue with the open model")),
        dropZone({ label: t("Drop a model or an UncertRadio project here, or choose a file"), onFile: openDropped }),
        el("button", { type: "button", class: "button", onclick: openEmpty }, t("Empty model")),
        el("div", { class: "heading" }, el("h2", {}, t("In this folder"))),
        folderList(),
      ),
    ),
  );
  return () => container.replaceChildren();
}
