// The keyboard: Enter goes on, a number chooses, Ctrl+Enter saves. None of them acts while the IME is composing.
import { field, form, rememberedPlace } from "./fields.js";

// Most people need no way of staying and no care, so Enter passes over those. Tab reaches them.
const STOPS = "input[name]:not([type=checkbox]), textarea, select[name]:not([name=stay]), #save";

export function focusAtEnd(control) {
  control.focus();
  if (typeof control.selectionStart === "number") control.setSelectionRange(control.value.length, control.value.length);
}

function goOn(from) {
  const controls = [...form.querySelectorAll(`${STOPS}, input, select, summary`)];
  const later = controls
    .slice(controls.indexOf(from) + 1)
    .filter((each) => each.matches(STOPS) && each.name !== from.name);
  const place = field("location").value;
  const remembered = from.name === "address" && place && place === rememberedPlace().location;
  const next = later.find(({ name }) => !(remembered && name.startsWith("location")));
  focusAtEnd(next.type === "radio" ? (form.querySelector(`[name=${next.name}]:checked`) ?? next) : next);
}

function choose(radio, number) {
  const choice = form.querySelectorAll(`[name=${radio.name}]`)[number - 1];
  if (!choice) return;
  choice.click();
  if (choice.value === "some") form.querySelector(`[data-class=${radio.name}]`).focus();
  else goOn(choice);
}

export function listenToKeys(save) {
  form.addEventListener("keydown", (event) => {
    const { target, key, code } = event;
    // Safari ends the composition before the Enter that commits it, but still gives that key the code 229.
    if (event.isComposing || event.keyCode === 229) return;
    const number = /^(?:Digit|Numpad)(\d)$/.exec(code)?.[1];
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      if (!event.repeat) save(event.shiftKey);
    } else if (
      key === "Enter" &&
      target.matches("input, select, textarea") &&
      !(event.shiftKey && target.matches("textarea"))
    ) {
      event.preventDefault();
      goOn(target);
    } else if (number && target.type === "radio" && !event.ctrlKey && !event.altKey && !event.metaKey) {
      event.preventDefault();
      choose(target, number);
    }
  });
}
