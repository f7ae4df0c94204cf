// Ways out for the open model: into the folder, or as a download of itself or of its report.
import { download, downloadText, fileAddress, put, runJob } from "./api.js";
import { announce, ask, el, errorBox, jobBar } from "./dom.js";
import { flush } from "./editor-typing.js";
import { addGerman, t } from "./i18n.js";
import { markSaved, settled, source, state } from "./state.js";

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
  Overwrite: "Überschreiben",
  "Writing the report…": "Der Bericht wird erstellt …",
});

export const fileName = () => state.path ?? `${state.name ?? "model"}.toml`;

/** Run an action once the last edit has reached the text, and show why if either fails. */
const whenSettled = (action) => async (argument) => {
  try {
    flush();
    await settled();
    await action(argument);
  } catch (error) {
    if (!error.cancelled) announce(errorBox(error.message));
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
export const downloadModel = whenSettled(() => downloadText(fileName().split("/").pop(), state.text));

export const downloadReport = whenSettled(async (format) => {
  requireCurrent();
  const job = runJob({ kind: "report", source: source(), format });
  const close = announce(t("Writing the report…"), jobBar(job));
  await job.done.finally(close);
  download(job.id);
});
