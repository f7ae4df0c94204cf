// Ways in and out for the open model: from and into the folder, or as a download of itself or of its report.
import { download, downloadBlob, fileAddress, get, put, runJob } from "./api.js";
import { announce, ask, complain, el, jobBar } from "./dom.js";
import { flush } from "./editor-typing.js";
import { addGerman, t } from "./i18n.js";
import { currentMonteCarlo } from "./results-jobs.js";
import { markSaved, openModel, recheck, settled, source, state, unsaved } from "./state.js";

const CONFLICT = 409;

addGerman({
  Save: "Speichern",
  "Save the model": "Modell speichern",
  "File name": "Dateiname",
  "The file has changed on disk": "Die Datei wurde inzwischen geändert",
  "The file exists already": "Die Datei gibt es schon",
  "Overwriting replaces what {path} holds now.": "Überschreiben ersetzt den jetzigen Inhalt von {path}.",
  "Save under another name": "Unter anderem Namen speichern",
  "An entry has not reached the model. Mend or discard it first.":
    "Eine Eingabe ist nicht im Modell angekommen. Bitte erst berichtigen oder verwerfen.",
  "Unsaved changes": "Ungespeicherte Änderungen",
  "The open model has changes that are not saved.": "Das offene Modell hat ungespeicherte Änderungen.",
  "Discard changes": "Änderungen verwerfen",
  Overwrite: "Überschreiben",
  "Writing the report…": "Der Bericht wird erstellt …",
});

export const fileName = () => state.path ?? `${state.name ?? "model"}.toml`;

let openings = 0;

/** Open the model that `load` gives, unless another has been asked for meanwhile. Resolves to whether it did. */
export async function open(name, load) {
  const turn = ++openings;
  try {
    const model = await load();
    if (turn !== openings) return false;
    const question = el("p", {}, t("The open model has changes that are not saved."));
    const answers = { discard: t("Discard changes") };
    if (unsaved() && !(await ask(t("Unsaved changes"), question, answers, { losesWork: true }))) return false;
    openModel({ ...model, name });
    return true;
  } catch (error) {
    complain(error);
    return false;
  }
}

export const reopen = () => open(state.name, () => get(fileAddress(state.path)));

/** Run an action once the last edit has reached the text, and show why if either fails. */
const whenSettled = (action) => async (argument) => {
  try {
    flush();
    await settled();
    await action(argument);
  } catch (error) {
    if (!error.cancelled) complain(error);
  }
};

/** After a refused entry the text is not what the user sees, and its file or report would mislead. */
function requireCurrent() {
  if (state.stale) throw state.error ?? new Error(t("An entry has not reached the model. Mend or discard it first."));
}

async function askForName() {
  const input = el("input", { value: fileName(), required: true, pattern: ".*\\S.*", spellcheck: "false" });
  const field = el("label", { class: "field" }, t("File name"), input);
  if (!(await ask(t("Save the model"), field, { save: t("Save") }))) return;
  await write(`${input.value.trim().replace(/\.toml$/i, "")}.toml`);
}

async function write(path, overwrite = false) {
  requireCurrent();
  const { text } = state;
  const known = path === state.path ? state.version : null;
  try {
    const { version } = await put(fileAddress(path), { text, version: known, overwrite });
    markSaved({ text, path, version });
  } catch (error) {
    if (error.status !== CONFLICT || overwrite) throw error;
    recheck();
    const answer = await ask(
      known ? t("The file has changed on disk") : t("The file exists already"),
      el("p", {}, t("Overwriting replaces what {path} holds now.", { path })),
      { rename: t("Save under another name"), overwrite: t("Overwrite") },
    );
    if (answer === "overwrite") await write(path, true);
    if (answer === "rename") await askForName();
  }
}

export const save = whenSettled(() => (state.path ? write(state.path) : askForName()));
export const saveAs = whenSettled(askForName);
export const downloadModel = whenSettled(() =>
  downloadBlob(fileName().split("/").pop(), new Blob([state.text], { type: "application/toml" })),
);

export const downloadReport = whenSettled(async (format) => {
  requireCurrent();
  const job = runJob({ kind: "report", source: source(), accept: state.accepted, format, ...currentMonteCarlo() });
  const close = announce(t("Writing the report…"), jobBar(job));
  await job.done.finally(close);
  await download(job.id);
});
