// The address from the postal code. The municipality's own codes are kept, for when the line is down.
import { _ } from "../translations.js";
import { field, form } from "./fields.js";
import { ask, memory, settings } from "./settings.js";

const key = `postal-codes.${settings.org}`;
const [code, address] = [field("postal_code"), field("address")];
const hint = document.getElementById("postal_code-hint");
const usualHint = hint.textContent;
const digits = () => code.value.normalize("NFKC").replace(/\D/g, "");
let offered = "";

const fetched = (path, body) =>
  ask(path, body)
    .then((answer) => (answer.ok ? answer.json() : undefined))
    .catch(() => {});

function sharedStart([first, ...others]) {
  let length = first.length;
  while (!others.every((other) => other.startsWith(first.slice(0, length)))) length -= 1;
  return first.slice(0, length);
}

async function lookUp() {
  const wanted = digits();
  hint.textContent = usualHint;
  if (wanted.length !== 7) return;
  const before = address.value;
  const towns = memory.get(key)?.codes[wanted] ?? (await fetched("/terminal/addresses", { code: wanted }));
  if (wanted !== digits()) return;
  if (!towns?.length) {
    hint.textContent = towns ? _("No such code") : _("Cannot look up now");
    return;
  }
  document.getElementById("towns").replaceChildren(...(towns.length > 1 ? towns : []).map((town) => new Option(town)));
  if (before && before !== offered) return;
  // On a slow line the clerk has gone on to the house number by now.
  const since = address.value.startsWith(before) ? address.value.slice(before.length) : undefined;
  if (since === undefined || !/^[\d\s-]*$/.test(since.normalize("NFKC").replace(/[ー−]/g, "-"))) return;
  offered = sharedStart(towns);
  address.value = offered + since;
}

export async function offerAddresses() {
  code.addEventListener("input", (event) => event.isComposing || lookUp());
  code.addEventListener("compositionend", lookUp);
  form.addEventListener("reset", () => (hint.textContent = usualHint));
  if (Date.now() - (memory.get(key)?.at ?? 0) < 30 * 86400e3) return;
  const codes = await fetched("/terminal/postal-codes");
  if (codes) memory.set(key, { at: Date.now(), codes });
}
