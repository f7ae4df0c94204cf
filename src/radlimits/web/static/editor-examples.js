// The mark of an input or a block that still holds a ready method's made-up values.
import { el } from "./dom.js";
import { action, at } from "./editor-fields.js";
import { t } from "./i18n.js";

const examples = () => [at(["example_values"]) ?? []].flat();

export const isExample = (name) => examples().includes(name);

/** The server takes the mark off when a value is typed. The button is for values that are right as they stand. */
export function exampleMark(name) {
  const strike = () => [{ path: ["example_values"], value: examples().filter((each) => each !== name) }];
  const keep = action(t("Keep as my own"), strike, { class: "button quiet", "aria-label": t("Keep {name} as my own", { name }) });
  return el("span", { class: "editor-example", "data-key": "example" }, el("b", {}, t("Example value")), keep);
}
