// The view Spectra: from a dropped file to net counts or activities.
import { download, get, post, runJob, upload } from "./api.js";
import { plot } from "./chart.js";
import { dropZone, el, errorBox, jobBar } from "./dom.js";
import { addGerman, t } from "./i18n.js";
import { calibrationParts, resultParts, warnings } from "./spectra-results.js";

addGerman({
  Spectrum: "Spektrum",
  "Drop a spectrum": "Spektrum ablegen",
  "Drop a calibration file": "Kalibrierdatei ablegen",
  "Drop a background spectrum": "Nulleffektspektrum ablegen",
  "Drop the standard's spectrum": "Spektrum des Standards ablegen",
  "Drop the certificate": "Zertifikat ablegen",
  "SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA and plain columns are read.":
    "Gelesen werden SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA und einfache Spalten.",
  "Remove {name}": "{name} entfernen",
  Calibration: "Kalibrierung",
  "Calibrate from a standard": "Mit einem Standard kalibrieren",
  "Nuclides of the curve (all, if empty)": "Nuklide der Kurve (leer: alle)",
  "Source in the certificate": "Quelle im Zertifikat",
  "Time zone": "Zeitzone",
  Calibrate: "Kalibrieren",
  Activities: "Aktivitäten",
  Nuclides: "Nuklide",
  "Add a nuclide": "Nuklid hinzufügen",
  Amount: "Menge",
  "Its uncertainty": "Unsicherheit",
  Unit: "Einheit",
  "Reference time": "Bezugszeit",
  "start of the count": "Beginn der Messung",
  "Find activities": "Aktivitäten bestimmen",
  Lines: "Linien",
  "Lines in keV": "Linien in keV",
  "Click in the spectrum to pick a line.": "Ein Klick ins Spektrum wählt eine Linie.",
  "This spectrum has no energy scale. Add a calibration.":
    "Dieses Spektrum hat keine Energieskala. Fügen Sie eine Kalibrierung hinzu.",
  Method: "Verfahren",
  Region: "Bereich",
  Shape: "Linienform",
  "Fit lines": "Linien auswerten",
  "Net counts": "Nettoimpulse",
  Channel: "Kanal",
  Channels: "Kanäle",
  Title: "Titel",
  Record: "Datensatz",
  "Live time": "Livezeit",
  "Real time": "Echtzeit",
  "Dead time": "Totzeit",
  "not in the file": "nicht in der Datei",
  "no calibration in the file": "keine Kalibrierung in der Datei",
  "Download JSON": "JSON herunterladen",
  "Out of date: the entries have changed.": "Veraltet: Die Eingaben wurden geändert.",
});

// What is entered and found outlives a change of tab or language.
const files = {};
const typed = { method: "fit", shape: "gamma" };
const answers = {};
let look = null;
let range;

const text = (key) => typed[key] ?? "";
const words = (key, separator) => text(key).split(separator).filter(Boolean);
const names = (key) => words(key, /[\s,;]+/);
const energies = () => words("energies", /[\s;]+|,\s/);
const reference = (key) => (files[key] ? { upload: files[key].upload } : null);
const texts = (...keys) => Object.fromEntries(keys.map((key) => [key, text(key)]));
const spectrum = () => ({
  spectrum: reference("spectrum"),
  calibration: reference("calibration"),
  record: Number(text("record")) || null,
});

const JOBS = {
  calibration: {
    title: "Calibration",
    needs: () => files.standard && files.certificate,
    parts: calibrationParts,
    request: () => ({
      standard: reference("standard"),
      certificate: reference("certificate"),
      nuclides: names("curve_nuclides"),
      ...texts("source", "time_zone"),
    }),
  },
  activities: {
    title: "Activities",
    needs: () => look && names("nuclides").length,
    parts: resultParts,
    request: () => ({
      ...spectrum(),
      background: reference("background"),
      nuclides: names("nuclides"),
      ...texts("amount", "amount_uncertainty", "unit", "reference_time", "time_zone"),
    }),
  },
  peaks: {
    title: "Net counts",
    needs: () => look && energies().length,
    parts: resultParts,
    request: () => ({ ...spectrum(), energies: energies(), ...texts("method", "shape") }),
  },
};

export function mount(container) {
  const picture = el("section", { class: "card", "aria-label": t("Spectrum") });
  const problem = el("div");
  const [inputs, slots, jobs, places] = [{}, {}, {}, {}];
  let looks = 0;

  function refresh() {
    for (const [key, show] of Object.entries(slots)) show(files[key]);
    for (const [kind, { button, card, note }] of Object.entries(places)) {
      const isStale = Boolean(answers[kind]) && answers[kind].asked !== JSON.stringify(JOBS[kind].request());
      button.disabled = !JOBS[kind].needs() || kind in jobs;
      card.classList.toggle("spectra-stale", isStale);
      note.textContent = isStale ? t("Out of date: the entries have changed.") : "";
    }
  }

  async function load() {
    const turn = ++looks;
    const asked = files.spectrum && post("/api/spectrum", spectrum());
    const [{ value, reason }] = await Promise.allSettled([asked]);
    if (turn !== looks) return;
    look = value ?? null;
    problem.replaceChildren(...(reason ? [errorBox(reason.message)] : []));
    recordField.hidden = !text("record") && !(look?.result.records > 1);
    draw();
    refresh();
  }

  function pick(at) {
    const nearest = look.energies.reduce((best, one) => (Math.abs(one - at) < Math.abs(best - at) ? one : best));
    typed.energies = inputs.energies.value = [...new Set([...energies(), String(nearest)])].join("; ");
    draw();
    refresh();
  }

  function draw() {
    if (!look) {
      const formats = t("SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA and plain columns are read.");
      return picture.replaceChildren(el("h2", {}, t("Spectrum")), el("p", { class: "muted" }, formats));
    }
    const x = look.energies ?? [...look.counts.keys()];
    const marks = energies().map((one) => ({ x: Number(one.replace(",", ".")), label: one }));
    const fact = ([label, value]) => el("div", {}, el("dt", {}, t(label)), el("dd", {}, t(value)));
    const hint = look.energies
      ? t("Click in the spectrum to pick a line.")
      : t("This spectrum has no energy scale. Add a calibration.");
    picture.replaceChildren(
      el("h2", {}, look.result.files[0].name),
      el("dl", { class: "spectra-facts" }, ...look.shown.facts.map(fact)),
      plot({
        series: [{ x, y: look.counts, kind: "steps" }],
        ...(look.energies ? { marks, onPick: pick } : {}),
        xLabel: look.energies ? t("Energy in keV") : t("Channel"),
        yLabel: t("Counts"),
        logY: true,
        zoom: true,
        height: 300,
        range,
        onZoom: (next) => (range = next),
      }),
      el("p", { class: "muted" }, hint),
      ...warnings(look.result),
    );
  }

  function setFile(key, file) {
    files[key] = file;
    if (key === "spectrum") typed.record = inputs.record.value = "";
    if (key === "spectrum" || key === "calibration") {
      range = undefined;
      load();
    }
    // A refusal may have been for want of this file.
    for (const kind of Object.keys(JOBS)) if (!answers[kind] && !jobs[kind]) showAnswer(kind);
    refresh();
  }

  function slot(key, label) {
    const onFile = (file) =>
      upload(file).then(
        (uploaded) => setFile(key, uploaded),
        (error) => problem.replaceChildren(errorBox(error.message)),
      );
    const name = el("span");
    const remove = el("button", { type: "button", class: "button", onclick: () => setFile(key, null) }, "×");
    const chosen = el("p", { class: "spectra-file" }, name, remove);
    slots[key] = (file) => {
      chosen.hidden = !file;
      name.textContent = file?.name ?? "";
      remove.setAttribute("aria-label", t("Remove {name}", { name: name.textContent }));
    };
    return el("div", {}, dropZone({ label, onFile }), chosen);
  }

  function field(key, label, control) {
    inputs[key] = control;
    control.value = text(key);
    control.addEventListener("input", () => {
      typed[key] = control.value;
      refresh();
    });
    return el("label", { class: "spectra-field" }, el("span", {}, label), control);
  }

  const entry = (key, label, more = {}) => field(key, label, el("input", { type: "text", ...more }));
  const choice = (key, label, options) =>
    field(key, label, el("select", {}, ...Object.entries(options).map(([value, name]) => el("option", { value }, name))));
  const row = (...fields) => el("div", { class: "spectra-row" }, ...fields);

  function showAnswer(kind, ...instead) {
    const { card, body } = places[kind];
    const { answer, id } = answers[kind] ?? {};
    const save = el("button", { type: "button", class: "button", onclick: () => download(id) }, t("Download JSON"));
    body.replaceChildren(...(answer ? [...JOBS[kind].parts(answer), save] : instead));
    card.hidden = !body.childElementCount;
    refresh();
  }

  async function run(kind) {
    const request = JOBS[kind].request();
    delete answers[kind];
    let failure = [];
    try {
      const job = (jobs[kind] = runJob({ kind, ...request }));
      showAnswer(kind, jobBar(job));
      const answer = await job.done;
      answers[kind] = { answer, id: job.id, asked: JSON.stringify(request) };
      if (kind === "calibration") setFile("calibration", { upload: answer.upload, name: answer.name });
    } catch (error) {
      if (!error.cancelled) failure = [errorBox(error.message)];
    }
    delete jobs[kind];
    showAnswer(kind, ...failure);
    places[kind].card.scrollIntoView({ block: "nearest" });
  }

  function form(kind, action, ...fields) {
    const button = el("button", { type: "submit", class: "button primary" }, action);
    const [note, body] = [el("p", { class: "spectra-note", role: "status" }), el("div", { class: "spectra-answer" })];
    const title = t(JOBS[kind].title);
    const card = el("section", { class: "card", "aria-label": title }, el("h2", {}, title), note, body);
    places[kind] = { button, card, note, body };
    const onsubmit = (event) => {
      event.preventDefault();
      run(kind);
    };
    return el("form", { onsubmit }, ...fields, button);
  }

  function nuclidePicker() {
    const picker = el("select", { "aria-label": t("Add a nuclide") }, el("option", { value: "" }, t("Add a nuclide")));
    get("/api/nuclides").then(
      ({ nuclides }) => picker.append(...nuclides.map((name) => el("option", {}, name))),
      (error) => problem.replaceChildren(errorBox(error.message)),
    );
    picker.addEventListener("change", () => {
      typed.nuclides = inputs.nuclides.value = [...new Set([...names("nuclides"), picker.value])].join(", ");
      picker.value = "";
      refresh();
    });
    return picker;
  }

  const card = (title, ...parts) => el("div", { class: "card" }, el("h2", {}, title), ...parts);
  const recordField = entry("record", t("Record"), { type: "number", min: 1, onchange: load });
  const controls = el("div", { class: "spectra-controls" },
    card(t("Spectrum"), slot("spectrum", t("Drop a spectrum")), recordField),
    card(t("Lines"), form("peaks", t("Fit lines"),
      entry("energies", t("Lines in keV"), { placeholder: "662; 1461", onchange: draw }),
      row(
        choice("method", t("Method"), { fit: t("Fit"), region: t("Region") }),
        choice("shape", t("Shape"), { gamma: "Gamma", alpha: "Alpha" }),
      ))),
    card(t("Calibration"), slot("calibration", t("Drop a calibration file")),
      el("details", {}, el("summary", {}, t("Calibrate from a standard")), form("calibration", t("Calibrate"),
        slot("standard", t("Drop the standard's spectrum")),
        slot("certificate", t("Drop the certificate")),
        entry("source", t("Source in the certificate")),
        entry("curve_nuclides", t("Nuclides of the curve (all, if empty)")))),
      entry("time_zone", t("Time zone"), { placeholder: "Europe/Berlin" })),
    card(t("Activities"), form("activities", t("Find activities"),
      entry("nuclides", t("Nuclides"), { placeholder: "Cs-137, K-40" }),
      nuclidePicker(),
      row(entry("amount", t("Amount")), entry("amount_uncertainty", t("Its uncertainty")), entry("unit", t("Unit"))),
      entry("reference_time", t("Reference time"), { placeholder: t("start of the count") }),
      slot("background", t("Drop a background spectrum")))),
  );
  const cards = ["activities", "peaks", "calibration"].map((kind) => places[kind].card);
  const main = el("div", { class: "spectra-main" }, problem, picture, ...cards);
  container.replaceChildren(el("div", { class: "spectra" }, controls, main));
  for (const kind of Object.keys(JOBS)) showAnswer(kind);
  load();
  return () => Object.values(jobs).forEach((job) => job.cancel());
}
