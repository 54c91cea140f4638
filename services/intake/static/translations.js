// The page carries its scripts' catalogue, so a copy of it that is kept for offline use needs nothing more.
const translations = new Map(Object.entries(JSON.parse(document.getElementById("translations").textContent)));

function fill(text, values) {
  return text.replace(/\{(\w+)\}/g, (placeholder, name) => values[name]);
}

export function _(text, values = {}) {
  return fill(translations.get(text) ?? text, values);
}

export function pgettext(context, text, values = {}) {
  return fill(translations.get(`${context}\u0004${text}`) ?? text, values);
}

export const NO_ANSWER = _("No answer from the server. Check the line.");
