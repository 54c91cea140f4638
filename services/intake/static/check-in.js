// A family's own phone makes the QR code. Nothing is sent, and nothing is kept.
import { MOST_PEOPLE, writeCode } from "./check-in-code.js";
import { readBirthDate } from "./dates.js";
import { fillReadingFrom } from "./reading.js";
import { encode } from "./vendor/uqr.js";

// Any longer, and the modules are too small for a phone's screen and a cheap camera.
const LONGEST_CODE = 1600;
const [form, people, template, made, add] = ["family", "people", "person", "made", "add"].map((id) => document.getElementById(id));
let added = 0;

function itemsOf(section) {
  const valueOf = (item) => {
    if (item.type === "fieldset") return item.querySelector(":checked")?.value;
    return item.type === "checkbox" ? (item.checked ? "yes" : "") : item.value.trim();
  };
  return Object.fromEntries([...section.querySelectorAll("[data-item]")].map((item) => [item.dataset.item, valueOf(item)]));
}

function renumber() {
  [...people.children].forEach((section, n) => {
    section.querySelector("h2").textContent = template.dataset.heading.replace("{n}", n + 1);
    section.querySelector("button").hidden = people.children.length === 1;
  });
  add.hidden = people.children.length >= MOST_PEOPLE;
}

function addPerson() {
  const section = template.content.firstElementChild.cloneNode(true);
  const item = (name) => section.querySelector(`[data-item=${name}]`);
  added += 1;
  for (const radio of section.querySelectorAll("[type=radio]")) radio.name = radio.closest("fieldset").dataset.item + added;
  fillReadingFrom(item("name"), item("kana"));
  item("birth_date").addEventListener("input", ({ target }) => {
    target.setCustomValidity(target.value.trim() && !readBirthDate(target.value) ? template.dataset.badDate : "");
  });
  section.querySelector("button").addEventListener("click", () => {
    section.remove();
    renumber();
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

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const code = writeCode(itemsOf(document.getElementById("household")), [...people.children].map(itemsOf));
  document.getElementById("too-much").hidden = code.length <= LONGEST_CODE;
  if (code.length <= LONGEST_CODE) show(code);
});
add.addEventListener("click", () => addPerson().focus());
document.getElementById("change").addEventListener("click", () => {
  [form.hidden, made.hidden] = [false, true];
  form.querySelector("input").focus();
});
addPerson();
document.body.dataset.started = "";
