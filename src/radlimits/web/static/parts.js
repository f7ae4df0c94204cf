// What the views of samples and chambers share: the server's worded parts, fields, and a job that can be replaced.
import { runJob } from "./api.js";
import { el, errorBox, jobBar } from "./dom.js";

export function dataTable({ header, rows, align = "", caption = "" }) {
  const side = (at) => (align[at] === "r" ? "figure" : "words");
  const head = el("tr", {}, ...header.map((text, at) => el("th", { scope: "col", class: side(at) }, text)));
  const body = rows.map((row) => el("tr", {}, ...row.map((text, at) => el("td", { class: side(at) }, text))));
  const title = caption ? [el("caption", {}, caption)] : [];
  const table = el("table", {}, ...title, el("thead", {}, head), el("tbody", {}, ...body));
  return el("div", { class: "data-table", tabindex: "0" }, table);
}

const KINDS = {
  heading: ({ text }) => el("h3", {}, text),
  paragraph: ({ text }) => el("p", {}, text),
  table: dataTable,
  picture: ({ address, caption }) => el("img", { class: "data-picture", src: address, alt: caption }),
  facts: ({ rows }) =>
    el("dl", { class: "data-facts" }, ...rows.flatMap(([label, text]) => [el("dt", {}, label), el("dd", {}, text)])),
  verdict: ({ label, statement, lines }) =>
    el("div", {}, el("h2", {}, `${label}: ${statement}`), ...lines.map((line) => el("p", {}, line))),
};

export const parts = (list) => list.map((part) => KINDS[part.kind](part));

export const card = (title, ...children) => el("section", { class: "card" }, el("h2", {}, title), ...children);

export const folded = (title, ...children) => el("details", {}, el("summary", {}, title), ...children);

/** A labelled list of [value, text] that keeps `settings[key]`, and calls `changed`. */
export function choice(label, settings, key, options, changed) {
  const select = el("select", { "aria-label": label }, ...options.map(([, text]) => el("option", {}, text)));
  select.selectedIndex = options.findIndex(([value]) => value === settings[key]);
  select.addEventListener("change", () => {
    settings[key] = options[select.selectedIndex][0];
    changed();
  });
  return el("label", { class: "data-field" }, el("span", {}, label), select);
}

/** Runs one job at a time in `area`. What an earlier job showed goes at once, so it never looks current. */
export function jobArea(area) {
  let running = null;
  function stop() {
    const job = running;
    running = null;
    job?.cancel();
  }
  async function run(body, show) {
    stop();
    const job = runJob(body);
    running = job;
    area.replaceChildren(jobBar(job));
    try {
      const answer = await job.done;
      if (running === job) area.replaceChildren(...show(answer, job.id));
    } catch (error) {
      if (running === job) area.replaceChildren(errorBox(error.message));
    }
    if (running === job) running = null;
  }
  return { run, stop };
}
