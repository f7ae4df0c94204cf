// Carries what is typed to the server: after a pause, one request at a time, in the order of typing.
import { edit, markStale, refresh, setText, state } from "./state.js";

const PAUSE_MS = 200;
const waiting = new Map();
const refusals = new Map();
let sending = null;
let timer = null;
let lastTyped = { control: null, text: null };
let onSettled = () => {};

const deliver = (changes) => (typeof changes === "string" ? setText(changes) : edit(changes));

async function drain() {
  while (waiting.size) {
    const [[control, changesOf]] = waiting;
    waiting.delete(control);
    sending = control;
    try {
      await deliver(changesOf());
      refusals.delete(control);
    } catch (error) {
      refusals.set(control, error.message);
    }
    lastTyped = { control, text: state.text };
    // The result is not that of the screen while anything typed has not reached the model.
    if (waiting.size || openRefusals().length) markStale();
  }
  sending = null;
  onSettled();
}

/** Send what waits, without a pause. */
export function flush() {
  clearTimeout(timer);
  if (!sending && waiting.size) drain();
}

/** Queue a control's edit. `changesOf` runs when its turn comes, and gives changes or the whole text. */
export function queue(control, changesOf) {
  waiting.set(control, changesOf);
  markStale();
  clearTimeout(timer);
  timer = setTimeout(flush, PAUSE_MS);
}

/** Whether a redraw must leave the control's text alone. After an undo it must not. */
export function holdsTyping(control) {
  if (waiting.has(control) || sending === control) return true;
  if (refusals.has(control)) return control.matches("input:not([type=checkbox]), textarea");
  const typedHere = control === document.activeElement && control === lastTyped.control;
  return typedHere && state.text === lastTyped.text;
}

/** The [control, message] pairs of typed text that the server did not take. */
export function openRefusals() {
  for (const control of refusals.keys()) {
    if (!control.isConnected) refusals.delete(control);
  }
  return [...refusals];
}

/** Give up the refused text, and show the model as it is. */
export function discardRefused() {
  if (refusals.size) refresh();
}

/** A view that no typing asked for, as after an undo, replaces the refused text. */
export function noteNewView() {
  if (sending || !refusals.size) return;
  refusals.clear();
  lastTyped = { control: null, text: null };
}

// The state keeps unanswered edits over a reload; saving and undoing must see the last keystroke too.
addEventListener("pagehide", () => waiting.forEach((changesOf) => deliver(changesOf())));
addEventListener("keydown", (event) => (event.ctrlKey || event.metaKey) && flush(), { capture: true });

export function whenSettled(listener) {
  onSettled = listener;
}
