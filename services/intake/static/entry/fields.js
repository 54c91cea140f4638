// The form as an entry, an entry as the form, and what is wrong with it.
import { ageAt, dateInWords, isAmbiguousDate, lacksItsYear, readBirthDate } from "../dates.js";
import { fillReadingFrom } from "../reading.js";
import { _ } from "../translations.js";
import { readConsent, showConsent, withoutFields } from "./consent.js";
import { readHousehold, showHousehold } from "./household.js";
import { memory, now, settings } from "./settings.js";

export const form = document.getElementById("entry");
export const field = (name) => form.querySelector(`[name="${name}"]`);
export const texts = [...form.querySelectorAll("input[name]:not([type]), textarea, select[name]")];
const FLAGS = ["protected", "consent_changed"];
const PLACE = ["location", "location_kind", "location_address"];
const OF_A_HOUSEHOLD = ["household", "stay", "postal_code", "address", "nationality", "protected", "written_at"];
const NOT_ASKED_OF_THE_DEAD = ["household", "stay", "care"];
const careBoxes = [...form.querySelectorAll("[name=care]")];
const describingBoxes = [...form.querySelectorAll("[data-describes]")];
const SEVERITIES = ["serious", "moderate", "minor"];
const placeKey = `place.${settings.incident}.${settings.org}.${settings.dead}`;
const readingHint = document.getElementById("kana-hint");
const usualReadingHint = readingHint.textContent;
const restartReading = fillReadingFrom(field("name"), field("kana"), (doubtful) => {
  readingHint.classList.toggle("doubtful", doubtful);
  readingHint.textContent = doubtful ? _("! Check that it still fits the name") : usualReadingHint;
});
const dateHint = document.getElementById("birth_date-hint");
const dateExample = dateHint.textContent;
const chosen = (name) => form.querySelector(`[name=${name}]:checked`)?.value;
// What an earlier entry had that this form has no field for.
let carried = {};
let shownAddress;

export function readEntry() {
  const entry = { ...carried, sex: chosen("sex"), consent: readConsent() };
  for (const { name, value } of texts.filter(({ value }) => value.trim())) {
    const [whole, part] = name.split(".");
    entry[whole] = part ? { ...entry[whole], [part]: value.trim() } : value.trim();
  }
  for (const name of FLAGS) if (field(name).checked) entry[name] = true;
  const care = careBoxes.filter(({ checked }) => checked).map(({ value }) => value);
  if (care.length) entry.care = care;
  entry.household ??= readHousehold();
  if (!entry.location) delete entry.location_kind;
  const status = settings.dead ? "deceased" : chosen("status");
  if (SEVERITIES.includes(status)) return { ...entry, status: "injured", severity: status };
  return { ...entry, status: status || undefined };
}

export const rememberedPlace = () => memory.get(placeKey) ?? { location_kind: settings.dead ? "mortuary" : "shelter" };

export const typedPlace = () => Object.fromEntries(PLACE.map((name) => [name, field(name).value]));

/** A private home or a refuge is somebody's details, and is not kept on the terminal. */
export const mayRememberPlace = (entry) => entry.location && !entry.protected && entry.location_kind !== "other";

export function rememberPlace(entry) {
  if (mayRememberPlace(entry)) memory.set(placeKey, Object.fromEntries(PLACE.map((name) => [name, entry[name]])));
}

/** Leaves the rest of the form, and the cursor, alone. */
export function showPlace(place) {
  for (const name of PLACE) if (field(name).value !== place[name]) field(name).value = place[name];
  shownAddress = place.location_address;
}

/** Whether anything was typed before this script came. */
export function hasEarlyTyping() {
  const isChanged = (control) =>
    control.checked !== control.defaultChecked ||
    (!["radio", "checkbox"].includes(control.type) && control.value !== control.defaultValue);
  return [...form.querySelectorAll("input, textarea")].some(isChanged);
}

/** Takes the form as it is, and leaves the cursor and the IME alone. */
export function keepEarlyTyping() {
  const typed = readEntry();
  if (!typed.location) for (const [name, value] of Object.entries(rememberedPlace())) field(name).value = value ?? "";
  shownAddress = field("location_address").value;
  showConsent(typed.consent);
  showDate();
}

export function showEntry(entry) {
  form.reset();
  showErrors({});
  // If every need is unticked, the empty list ends them.
  carried = { evacuee: entry.evacuee, care: entry.care ? [] : undefined };
  if (settings.dead) for (const name of NOT_ASKED_OF_THE_DEAD) carried[name] = entry[name];
  for (const text of texts) {
    const [whole, part] = text.name.split(".");
    text.value = (part ? entry[whole]?.[part] : entry[whole]) ?? (text.name === "location_kind" ? "other" : "");
  }
  const choices = {
    sex: entry.sex,
    status: SEVERITIES.includes(entry.severity) ? entry.severity : (entry.status ?? ""),
  };
  for (const radio of form.querySelectorAll("[name=sex], [name=status]"))
    radio.checked = radio.value === choices[radio.name];
  for (const name of FLAGS) field(name).checked = Boolean(entry[name]);
  for (const box of careBoxes) box.checked = Boolean(entry.care?.includes(box.value));
  showDescribingBoxes();
  showHousehold(entry.household);
  shownAddress = entry.location_address;
  showConsent(entry.consent);
  restartReading();
  showDate();
}

/** What the next person of the household starts with. Consent and care are each person's own, but a protection covers them all. */
export function ofTheHousehold(entry) {
  const surname = (name = "") => (/^[\p{sc=Latin}\s.'-]*$/u.test(name) ? "" : (name.match(/^\S+\s/)?.[0] ?? ""));
  const kept = [...PLACE, ...OF_A_HOUSEHOLD].map((name) => [name, entry[name]]);
  const name = surname(entry.name);
  return { ...Object.fromEntries(kept), name, kana: name && surname(entry.kana) };
}

/** What can be told without the server, so that little is refused after the person has gone. */
export function faultsOf(entry) {
  const faults = {};
  if (!(entry.name || entry.kana || entry.alias || entry.description)) {
    faults.name = _("Give a name or, if it is not known, a description below.");
  }
  if (readBirthDate(entry.birth_date ?? "", now()) === false) {
    faults.birth_date = _("There is no such birth date. Check the era, year, month and day.");
  }
  const yearFirst = _(
    "This does not read as one date. Start with an era or a four-digit year, as in S55.4.1 or 1980-04-01.",
  );
  for (const name of ["birth_date", "written_at"]) if (isAmbiguousDate(entry[name] ?? "")) faults[name] = yearFirst;
  if (lacksItsYear(entry.written_at ?? "")) faults.written_at = yearFirst;
  for (const { name, value } of texts) {
    const limit = settings.limits[name.split(".")[0]];
    if ([...value].length > limit) faults[name] = _("Shorten this to {limit} characters.", { limit });
  }
  for (const inquirers of withoutFields())
    faults[inquirers] = _("Tick the fields that may be told, in the table below.");
  return faults;
}

/** Returns the messages that belong to no field. */
export function showErrors(errors) {
  for (const message of form.querySelectorAll(".fault")) {
    const name = message.id.replace(/-error$/, "");
    message.textContent = errors[name] ?? "";
    if (texts.includes(field(name))) field(name).setAttribute("aria-invalid", name in errors);
  }
  form.querySelector(".field .fault:not(:empty)")?.closest(".field").querySelector("input, textarea, select")?.focus();
  return Object.keys(errors)
    .filter((name) => !document.getElementById(`${name}-error`))
    .map((name) => errors[name]);
}

function showDate() {
  const born = readBirthDate(field("birth_date").value, now());
  dateHint.classList.toggle("understood", Boolean(born));
  const age = born && ageAt(born, now());
  dateHint.textContent = born ? _("{date}, aged {age}", { date: dateInWords(born), age }) : dateExample;
}

function showDescribingBoxes() {
  for (const box of describingBoxes) box.checked = field("description").value.includes(box.dataset.describes);
}

/** Puts one of the guideline's fixed words, or none, in place of any other of its kind. */
function describe(ofItsKind, chosenWord) {
  const others = field("description")
    .value.split("、")
    .filter((word) => !ofItsKind.includes(word.trim()));
  field("description").value = [...others, chosenWord].filter(Boolean).join("、");
}

field("birth_date").addEventListener("input", showDate);
field("location").addEventListener("input", () => {
  if (field("location_address").value === shownAddress) field("location_address").value = "";
});
document.getElementById("builder").addEventListener("change", ({ target }) => {
  const words = [...target.options].map(({ value }) => value);
  describe(words, target.value);
});
field("description").addEventListener("input", showDescribingBoxes);
for (const box of describingBoxes) {
  box.addEventListener("change", () => describe([box.dataset.describes], box.checked && box.dataset.describes));
}
