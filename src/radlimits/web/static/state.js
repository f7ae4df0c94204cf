// The open model. Its text is the only truth; the server turns it into a view.
import { fileAddress, get, post } from "./api.js";

const KEY = "radlimits.model";
const UNDO_STEPS = 200;
const STORED_UNDO_STEPS = 20;
const TYPING_PAUSE_MILLISECONDS = 700;
const SETTLING_MILLISECONDS = 20;
const RETRY_MILLISECONDS = 2000;

export const state = {
  text: "",
  path: null,
  version: null,
  name: null, // suggested file name, without its suffix
  savedText: "", // the text as it was opened or saved
  warnings: [], // from opening or converting the file
  accepted: [], // {code, reason}: a reason is given for one measurement, so any change of the text ends it
  changedOnDisk: false,
  view: null,
  stale: false,
  error: null, // why the last request failed
  opened: 0, // counts the models opened, so that views know when to start afresh
};

const listeners = new Set();
let storageKey = KEY;
let past = [];
let future = [];
let waiting = []; // edits not yet answered, oldest first: {changes, resolve, reject}
let entered = []; // the example data typed over so far, as the server lists them
let viewWanted = false;
let typing = false;
let generation = 0; // an answer to an older generation of the text is dropped
let lastTyped = 0;
let working = null;

export const source = () => ({ text: state.text, path: state.path });
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const unsaved = () => state.text !== state.savedText;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const askForView = () => post("/api/view", { ...source(), accept: state.accepted });
const offline = () => state.error?.status === 0;

/** Resolves when every edit has been answered, also those that follow on an answer, or the server is gone. */
export async function settled() {
  while (working && !offline()) await pause(SETTLING_MILLISECONDS);
}

export function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function store() {
  const { text, path, version, name, savedText, warnings, accepted } = state;
  const model = { text, path, version, name, savedText, warnings, accepted };
  const edits = waiting.map(({ changes }) => changes);
  // The session's copy keeps two browser tabs apart; the lasting copy survives closing the browser.
  for (const storage of [sessionStorage, localStorage]) {
    try {
      storage.setItem(storageKey, JSON.stringify({ model, edits, past: past.slice(-STORED_UNDO_STEPS) }));
    } catch {
      storage.removeItem(storageKey); // full: an older text must not come back as if it were the last
    }
  }
}

function publish() {
  state.stale = typing || viewWanted || waiting.length > 0 || state.error !== null;
  store();
  for (const listener of [...listeners]) {
    try {
      listener(state);
    } catch (error) {
      reportError(error);
    }
  }
}

function remember() {
  past = [...past.slice(1 - UNDO_STEPS), state.text];
  future = [];
}

// One request at a time, so that each edit applies to the text that the one before it made.
async function work() {
  while (viewWanted || waiting.length) {
    const [next] = waiting;
    const asked = generation;
    const request = next ? post("/api/edit", { ...source(), changes: next.changes, entered }) : askForView();
    const { view, error = null } = await request.then((view) => ({ view }), (error) => ({ error }));
    if (asked !== generation) continue;
    state.error = error;
    if (offline()) {
      // The edit stays in the queue, and so in storage, until a server takes it.
      publish();
      await pause(RETRY_MILLISECONDS);
      continue;
    }
    viewWanted = false;
    if (view) state.view = view;
    if (next) {
      waiting.shift();
      if (view) [entered, state.accepted] = [view.entered, []];
      if (view && view.text !== state.text) {
        remember();
        state.text = view.text;
      }
    }
    publish();
    if (error) next?.reject(error);
    else next?.resolve(view);
  }
  working = null;
}

function start() {
  typing = false;
  working ??= work();
  publish();
  return working;
}

function replaceText(text, accepted = []) {
  generation += 1;
  [entered, state.accepted] = [[], accepted];
  for (const { resolve } of waiting.splice(0)) resolve(state.view);
  state.text = text;
  viewWanted = true;
  return start();
}

/** Ask for the view again, as after a change of language. */
export function refresh() {
  generation += 1;
  viewWanted = true;
  return start();
}

export function setAccepted(accepted) {
  state.accepted = accepted;
  return refresh();
}

const readFiles = (view) => JSON.stringify([view.result?.files, view.error?.message]);

async function recheckNamedFiles() {
  const { view } = state;
  if (state.stale || !(view?.error || view?.result.files.length)) return;
  const again = await askForView().catch(() => view);
  if (state.view === view && !state.stale && readFiles(again) !== readFiles(view)) refresh();
}

async function recheckOwnFile() {
  const { path, version } = state;
  if (!path) return;
  const onDisk = await get(fileAddress(path)).catch(({ status }) => ({ version: status ? null : version }));
  const changedOnDisk = onDisk.version !== version;
  if (state.path !== path || state.version !== version || state.changedOnDisk === changedOnDisk) return;
  state.changedOnDisk = changedOnDisk;
  publish();
}

/** Look for what may have changed unseen: the model's own file, and the files that it names. */
export const recheck = () => Promise.all([recheckOwnFile(), recheckNamedFiles()]);

export function markStale() {
  typing = true;
  if (!state.stale) publish();
}

export function setText(text) {
  if (text !== state.text) {
    // A burst of keystrokes is one step to undo.
    if (Date.now() - lastTyped > TYPING_PAUSE_MILLISECONDS) remember();
    lastTyped = Date.now();
  }
  return replaceText(text);
}

/** Resolves to the new view. A refusal rejects, and leaves the result stale with state.error set. */
export function edit(changes) {
  lastTyped = 0;
  const answer = new Promise((resolve, reject) => waiting.push({ changes, resolve, reject }));
  answer.catch(() => {}); // the shell shows state.error, so a caller need not
  start();
  return answer;
}

async function travel(backwards) {
  await settled();
  const [from, to] = backwards ? [past, future] : [future, past];
  // A refused edit never reached the text: undoing it only brings the view back.
  if (state.error) return refresh();
  if (!from.length) return;
  lastTyped = 0;
  to.push(state.text);
  return replaceText(from.pop());
}

export const undo = () => travel(true);
export const redo = () => travel(false);

export function openModel({ text, path = null, version = null, name = null, warnings = [], accept = [] }) {
  past = [];
  future = [];
  Object.assign(state, { path, version, name, warnings, savedText: text, changedOnDisk: false, view: null, error: null });
  state.opened += 1;
  return replaceText(text, accept);
}

export function markSaved({ text, path, version }) {
  const moved = path !== state.path;
  Object.assign(state, { savedText: text, path, version, changedOnDisk: false });
  if (moved) refresh(); // files that the model names are relative to it
  else publish();
}

export function dismissWarnings() {
  state.warnings = [];
  publish();
}

/** Bring back the work last done in this folder, with the edits that were still on their way. */
export function restore(folder) {
  storageKey = `${KEY}:${folder}`;
  const stored = JSON.parse(sessionStorage.getItem(storageKey) ?? localStorage.getItem(storageKey));
  if (!stored) return;
  Object.assign(state, stored.model);
  past = stored.past;
  for (const changes of stored.edits) edit(changes);
  if (state.text) refresh();
}
