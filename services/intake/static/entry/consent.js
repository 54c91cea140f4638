// The three questions and the grid by field show one answer, and either can change it.
import { settings } from "./settings.js";

const form = document.getElementById("entry");
const grid = document.getElementById("grid");
const CLASSES = ["family", "acquaintance", "others"];
const asked = CLASSES.filter((inquirers) => form.elements[inquirers]);
const boxesOf = (inquirers) => [...grid.querySelectorAll(`[data-class=${inquirers}]`)];
const ticked = (inquirers) =>
  boxesOf(inquirers)
    .filter(({ checked }) => checked)
    .map(({ value }) => value);
const wordOf = (inquirers) => form.querySelector(`[name=${inquirers}]:checked`).value;
const choose = (inquirers, word) => (form.querySelector(`[name=${inquirers}][value="${word}"]`).checked = true);
// Form 2 does not ask about family and acquaintances, but what an earlier entry said of them is carried along.
let unasked = {};

function tick(inquirers, answer) {
  const byYes = (field) => inquirers !== "acquaintance" || settings.forAcquaintances.includes(field);
  for (const box of boxesOf(inquirers))
    box.checked = answer === true ? byYes(box.value) : Boolean(answer?.includes?.(box.value));
}

/** 図4-1 */
function warn() {
  const answered = asked.filter(wordOf);
  for (const box of grid.querySelectorAll("input")) {
    const closer = answered.slice(0, Math.max(0, answered.indexOf(box.dataset.class)));
    box.classList.toggle(
      "wider",
      box.checked && closer.some((each) => wordOf(each) !== "yes" && !ticked(each).includes(box.value)),
    );
  }
  document.getElementById("wider").hidden = !grid.querySelector(".wider");
}

export function readConsent() {
  const answerOf = (inquirers) => ({ yes: true, no: false, some: ticked(inquirers) })[wordOf(inquirers)];
  return { ...unasked, ...Object.fromEntries(asked.map((inquirers) => [inquirers, answerOf(inquirers)])) };
}

function choiceFor(answer) {
  if (Array.isArray(answer)) return "some";
  if (answer === undefined) return "";
  return answer ? "yes" : "no";
}

export function showConsent(consent = {}) {
  unasked = consent;
  for (const inquirers of asked) {
    const answer = consent[inquirers];
    choose(inquirers, choiceFor(answer));
    tick(inquirers, answer);
  }
  grid.open = asked.some((inquirers) => wordOf(inquirers) === "some");
  warn();
}

/** Whether an earlier refusal or limit is lifted. */
export const widens = (before, after) =>
  CLASSES.some((inquirers) => {
    const [was, is] = [before[inquirers], after[inquirers]];
    if (!is || was === true || was === undefined) return false;
    return is === true || was === false || is.some((field) => !was.includes(field));
  });

/** The classes that are to be told some fields, where none has been chosen. */
export const withoutFields = () =>
  asked.filter((inquirers) => wordOf(inquirers) === "some" && !ticked(inquirers).length);

form.addEventListener("change", ({ target }) => {
  if (target.dataset.class) choose(target.dataset.class, "some");
  else if (!asked.includes(target.name)) return;
  else if (target.value === "some") grid.open = true;
  else tick(target.name, target.value === "yes");
  warn();
});
