// The household that the person in the form belongs to. Its id is made here, so that it needs no line.
import { _ } from "../translations.js";
import { settings } from "./settings.js";

// Crockford's Base32, which has no letter that reads as a digit. Ten of them are 50 bits.
const DIGITS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const form = document.getElementById("entry");
// Form 2 has none.
const box = form.querySelector("[name=household]");
let looksLikeAStranger;
let lookedLikeAStranger = false;

function idFrom(bytes) {
  const digits = Array.from(bytes.slice(0, 10), (byte) => DIGITS[byte % DIGITS.length]).join("");
  return `${digits.slice(0, 5)}-${digits.slice(5)}`;
}

export const newHousehold = () => idFrom(nacl.randomBytes(10));

/** The same texts give the same id, on any terminal of the body. */
export function householdDerivedFrom(...texts) {
  return idFrom(nacl.hash(new TextEncoder().encode([settings.incident, settings.org, ...texts].join("\n"))));
}

/** Two families may have typed the same, if their codes have neither a random part nor an address. */
export function householdOfCode({ checkIn, address }, place) {
  return householdDerivedFrom(checkIn.code, checkIn.has_a_random_part || address ? "" : place.trim());
}

export const readHousehold = () => (box?.checked ? box.value : undefined);

export function showHousehold(id) {
  looksLikeAStranger = undefined;
  lookedLikeAStranger = false;
  if (!box) return;
  Object.assign(box, { value: id ?? "", checked: Boolean(id) });
  box.closest("label").hidden = !id;
  box.nextElementSibling.textContent = _("In household {id}. Untick this for someone of another household", { id });
}

/** A clerk may type a stranger over what was kept. Another address, or another surname where there is no address, unticks the box. */
export function watchForAStranger(kept) {
  const typed = (name) => form.elements[name].value.trim();
  const places = ["postal_code", "address"].filter((name) => kept[name]);
  looksLikeAStranger = () => {
    if (places.length) return places.some((name) => typed(name) !== kept[name]);
    return !typed("name").startsWith(kept.name.trim());
  };
}

form.addEventListener("input", ({ target }) => {
  if (!box?.value || !looksLikeAStranger || target === box || looksLikeAStranger() === lookedLikeAStranger) return;
  lookedLikeAStranger = !lookedLikeAStranger;
  box.checked = !lookedLikeAStranger;
});
