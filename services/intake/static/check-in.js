// A family's own phone makes the QR code. Nothing is sent. What was typed stays in the tab, through a reload.
import { MOST_PEOPLE, writeCode } from "./check-in-code.js";
import { readBirthDate } from "./dates.js";
import { fillReadingFrom } from "./reading.js";
import { encode } from "./vendor/uqr.js";

// Any longer, and the modules are too small for a phone's screen and a cheap camera.
const LONGEST_CODE = 1664;
const [form, people, template, made, add] = ["family", "people", "person", "made", "add"].map((id) =>
  document.getElementById(id),
);
const household = document.getElementById("household");
const DRAFT = "anpi.check-in";
let added = 0;
// It tells this family's code from that of another that typed the same.
let random = newRandom();

function newRandom() {
  return crypto.getRandomValues(new Uint32Array(2)).reduce((text, number) => text + number.toString(36), "");
}

function itemsOf(section) {
  const valueOf = (item) => {
    if ("many" in item.dataset) return [...item.querySelectorAll(":checked")].map(({ value }) => value);
    if (item.type === "fieldset") return item.querySelector(":checked")?.value;
    if (item.type === "checkbox") return item.checked ? "yes" : "";
    return item.value.trim();
  };
  return Object.fromEntries(
    [...section.querySelectorAll("[data-item]")].map((item) => [item.dataset.item, valueOf(item)]),
  );
}

function showItems(section, items) {
  for (const item of section.querySelectorAll("[data-item]")) {
    const value = items[item.dataset.item] ?? "";
    if (item.type === "fieldset") for (const box of item.elements) box.checked = [value].flat().includes(box.value);
    else if (item.type === "checkbox") item.checked ||= Boolean(value);
    else item.value ||= value;
  }
}

/** A browser may forbid storage, and the page then works without. */
function keepDraft() {
  const draft = {
    household: itemsOf(household),
    people: [...people.children].map(itemsOf),
    random,
    isMade: !made.hidden,
  };
  try {
    sessionStorage.setItem(DRAFT, JSON.stringify(draft));
  } catch {}
}

function keptDraft() {
  try {
    return JSON.parse(sessionStorage.getItem(DRAFT));
  } catch {
    return null;
  }
}

function renumber() {
  [...people.children].forEach((section, n) => {
    section.querySelector("h2").textContent = template.dataset.heading.replace("{n}", n + 1);
    section.querySelector("button").hidden = people.children.length === 1;
  });
  add.hidden = people.children.length >= MOST_PEOPLE;
}

function addPerson(items = {}) {
  const section = template.content.firstElementChild.cloneNode(true);
  const item = (name) => section.querySelector(`[data-item=${name}]`);
  added += 1;
  for (const radio of section.querySelectorAll("[type=radio]"))
    radio.name = radio.closest("fieldset").dataset.item + added;
  showItems(section, items);
  fillReadingFrom(item("name"), item("kana"));
  const born = item("birth_date");
  const checkDate = () =>
    born.setCustomValidity(born.value.trim() && !readBirthDate(born.value) ? template.dataset.badDate : "");
  born.addEventListener("input", checkDate);
  checkDate();
  section.querySelector("button").addEventListener("click", () => {
    section.remove();
    renumber();
    keepDraft();
    add.focus();
  });
  people.append(section);
  renumber();
  return item("name");
}

function show(code) {
  const { size, data } = encode(code, { ecc: "M", border: 4 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")));
  made.querySelector("svg").setAttribute("viewBox", `0 0 ${size} ${size}`);
  made.querySelector("path").setAttribute("d", squares.join(""));
  [form.hidden, made.hidden] = [true, false];
  made.querySelector("h2").focus();
}

function makeCode() {
  const code = writeCode({ ...itemsOf(household), random }, [...people.children].map(itemsOf));
  document.getElementById("too-much").hidden = code.length <= LONGEST_CODE;
  if (code.length <= LONGEST_CODE) show(code);
  keepDraft();
}

function change() {
  [form.hidden, made.hidden] = [false, true];
  form.querySelector("input").focus();
  keepDraft();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  makeCode();
});
for (const kind of ["input", "compositionend"]) {
  form.addEventListener(kind, () => {
    random = newRandom();
    keepDraft();
  });
}
add.addEventListener("click", () => addPerson().focus());
document.getElementById("change").addEventListener("click", change);
for (const button of document.querySelectorAll("[data-start-again]")) {
  button.addEventListener("click", () => {
    if (!confirm(`${button.textContent}?`)) return;
    form.reset();
    people.replaceChildren();
    addPerson();
    change();
  });
}

const draft = keptDraft();
showItems(household, draft?.household ?? {});
for (const items of draft?.people ?? [{}]) addPerson(items);
if (draft?.isMade) {
  random = draft.random;
  makeCode();
}
form.querySelector(".primary").disabled = false;
document.body.dataset.started = "";
