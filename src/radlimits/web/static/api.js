// Calls to the server. A refusal is an Error with the server's message and .status.
import { addGerman, language, t } from "./i18n.js";

const POLL_MILLISECONDS = 150;

addGerman({
  "The server does not answer. Is “radlimits serve” still running?":
    "Der Server antwortet nicht. Läuft „radlimits serve“ noch?",
  "The server answered with status {status}.": "Der Server antwortete mit Status {status}.",
  "Cancelled.": "Abgebrochen.",
});

const failure = (message, details) => Object.assign(new Error(message), details);

async function send(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw failure(t("The server does not answer. Is “radlimits serve” still running?"), { status: 0 });
  });
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer;
  const { status } = response;
  throw failure(answer?.error?.message ?? t("The server answered with status {status}.", { status }), { status });
}

const sendJson = (method, path, body) =>
  send(path, {
    method,
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ language: language(), ...body }),
  });

export const get = (path) => send(`${path}${path.includes("?") ? "&" : "?"}language=${language()}`);
export const post = (path, body) => sendJson("POST", path, body);
export const put = (path, body) => sendJson("PUT", path, body);
export const fileAddress = (path) => `/api/files/${path.split("/").map(encodeURIComponent).join("/")}`;

export const upload = (file) =>
  send(`/api/uploads?name=${encodeURIComponent(file.name)}`, {
    method: "POST",
    headers: { "Content-Type": "application/octet-stream" },
    body: file,
  });

/**
 * Start a job. Its id is set once the server has accepted it, at the latest when `done` resolves.
 * After cancel(), `done` rejects with an Error whose .cancelled is true.
 */
export function runJob(body, { onProgress } = {}) {
  let cancelled = false;
  const job = { id: null, watchers: new Set(onProgress ? [onProgress] : []) };
  job.cancel = () => {
    cancelled = true;
  };
  job.done = (async () => {
    job.id = (await post("/api/jobs", body)).id;
    const address = `/api/jobs/${job.id}`;
    for (;;) {
      const { state, progress, result, error } = await get(address);
      if (cancelled && state === "running") await send(address, { method: "DELETE" });
      if (cancelled || state === "cancelled") throw failure(t("Cancelled."), { cancelled: true });
      if (state === "done") return result;
      if (state === "failed") throw failure(error?.message ?? error);
      for (const watcher of job.watchers) watcher(progress);
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    }
  })();
  return job;
}

function follow(href, name) {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

export const download = (jobId) => follow(`/api/jobs/${jobId}/download`, "");

export function downloadText(name, text) {
  const address = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  follow(address, name);
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
