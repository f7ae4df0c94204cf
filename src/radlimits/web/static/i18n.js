// The page's words. English is the key; each view adds its own German.
const KEY = "radlimits.language";
const german = new Map();
let current = (localStorage.getItem(KEY) ?? navigator.language).startsWith("de") ? "de" : "en";

export const language = () => current;

export function setLanguage(code) {
  current = code;
  localStorage.setItem(KEY, code);
}

export function addGerman(words) {
  for (const [english, translated] of Object.entries(words)) german.set(english, translated);
}

/** Return the text in the page's language, with each {name} filled from values. */
export function t(english, values = {}) {
  const text = (current === "de" && german.get(english)) || english;
  return text.replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
}
