// Giving the result of an invalid measurement after all, for a reason that stands in the report.
import { ask, el } from "./dom.js";
import { t } from "./i18n.js";
import { setAccepted, state } from "./state.js";

async function accept(code, finding) {
  const { text } = state;
  const input = el("input", { required: true, pattern: ".*\\S.*" });
  const content = [
    el("p", {}, finding),
    el("p", { class: "muted" }, t("The reason stands on page one of the report. It holds until you change the model.")),
    el("label", { class: "field" }, t("Reason"), input),
  ];
  const answer = await ask(t("Accept {code}", { code }), content, { accept: t("Accept") });
  if (answer && state.text === text) setAccepted([...state.accepted, { code, reason: input.value.trim() }]);
}

/** Return a button for each finding that makes an output invalid, and one to withdraw each that was accepted. */
export function acceptButtons({ invalid_because: codes, accepted }, warnings) {
  const button = (words, act) => el("button", { type: "button", class: "button", onclick: () => state.stale || act() }, words);
  const finding = (code) => warnings.filter((each) => each.code === code).map(({ message }) => message).join(" ");
  const withdraw = (code) => setAccepted(state.accepted.filter((each) => each.code !== code));
  const buttons = [
    ...codes.map((code) => button(t("Accept {code} with a reason…", { code }), () => accept(code, finding(code)))),
    ...accepted.map(({ code }) => button(t("No longer accept {code}", { code }), () => withdraw(code))),
  ];
  return buttons.length ? [el("div", { class: "output-accept" }, ...buttons)] : [];
}
