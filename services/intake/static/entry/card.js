// The four items from a My Number card, through `anpi card` on this terminal.
import { _ } from "../translations.js";
import { openDialog } from "./dialogs.js";
import { settings } from "./settings.js";

const dialog = document.getElementById("card");
const number = document.getElementById("card_number");
const fault = dialog.querySelector(".fault");
const NOT_RUNNING = _("The card program cannot be reached. On this terminal, start: anpi card --server {origin}", {
  origin: location.origin,
});

async function read() {
  const body = JSON.stringify({ number: number.value });
  number.value = ""; // A second press must not spend another of the card's tries.
  const headers = { "Content-Type": "application/json", "Accept-Language": document.documentElement.lang };
  const answer = await fetch(`${settings.cardReader}/read`, { method: "POST", headers, body });
  return [answer.ok, await answer.json()];
}

export function offerCards(take) {
  document.getElementById("open-card").addEventListener("click", () => {
    number.value = fault.textContent = "";
    openDialog(dialog);
  });
  dialog.querySelector("[type=button]").addEventListener("click", () => dialog.close());
  dialog.querySelector("form").addEventListener("submit", async (event) => {
    event.preventDefault();
    const [wasRead, answer] = await read().catch(() => [false, { detail: NOT_RUNNING }]);
    fault.textContent = wasRead ? "" : answer.detail;
    // If the dialog was closed meanwhile, the form may be about someone else.
    if (!wasRead || !dialog.open) return;
    dialog.close();
    take(answer);
  });
}
