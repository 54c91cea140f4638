// The terminal's own head count and roster, shown in place of the form. The private key is held only while it is shown.
import { _ } from "../../translations.js";
import { canEncrypt, rosterKeys, unlock } from "./encryption.js";
import { eraseRows, openRows, setPassphrase, takeOff } from "./rows.js";
import { showHeadCount, showSheet } from "./sheet.js";

const IDLE_MINUTES = 10;
const byId = (id) => document.getElementById(id);
let privateKey;
let rows = [];
let idleTimer;

function say(text, kind = "warning") {
  Object.assign(byId("roster-state"), { textContent: text, hidden: !text, className: `notice ${kind}` });
}

function draw() {
  const place = byId("roster-place").value;
  const there = rows.filter((row) => !place || row.place === place);
  showHeadCount(there);
  showSheet(there, confirmTakingOff);
}

function offerPlaces() {
  const select = byId("roster-place");
  const places = [...new Set(rows.map(({ place }) => place).filter(Boolean))];
  const options = places.map((place) => new Option(place, place, false, place === select.value));
  select.replaceChildren(select.options[0], ...options);
  byId("roster-places").hidden = places.length < 2;
}

function stateOfTheNames(hasPassphrase) {
  if (!canEncrypt) {
    return _(
      "This page is not on HTTPS, so the terminal keeps no names and can only count. Someone who is typed twice is counted twice.",
    );
  }
  if (hasPassphrase) {
    return privateKey
      ? ""
      : _("The names are locked. Until they are opened, someone who was typed twice is counted twice.");
  }
  if (!privateKey) return _("The names cannot be read, because the server's key has changed. Erase this roster.");
  return _("No passphrase is set, so anyone who takes this terminal while it is signed in can read these names.");
}

async function load() {
  const hasPassphrase = canEncrypt && (await rosterKeys()).hasPassphrase;
  if (canEncrypt && !hasPassphrase) privateKey = await unlock();
  const found = await openRows(privateKey);
  if (byId("roster").hidden) return forget();
  rows = found;
  offerPlaces();
  draw();
  for (const id of ["roster-sheet", "print-roster", "lock-roster"]) byId(id).hidden = !privateKey;
  byId("unlock-roster").hidden = !hasPassphrase || Boolean(privateKey);
  say(stateOfTheNames(hasPassphrase));
  byId("roster").dataset.loaded = "";
}

const reload = () =>
  load().catch(() =>
    say(_("This terminal cannot read its roster. Check the browser's settings, or erase the roster."), "error"),
  );

function forget() {
  [privateKey, rows] = [undefined, []];
  draw();
  for (const form of byId("roster").querySelectorAll("form")) form.reset();
  for (const id of ["roster-sheet", "print-roster", "lock-roster", "unlock-roster"]) byId(id).hidden = true;
  delete byId("roster").dataset.loaded;
}

function show(isShown) {
  byId("roster").hidden = !isShown;
  document.body.classList.toggle("showing-roster", isShown);
  byId(isShown ? "roster-title" : "name").focus();
  closeWhenIdle();
  if (isShown) reload();
  else forget();
}

export function closeRoster() {
  if (byId("roster")?.hidden === false) show(false);
}

function closeWhenIdle() {
  clearTimeout(idleTimer);
  if (!byId("roster").hidden) idleTimer = setTimeout(closeRoster, IDLE_MINUTES * 60e3);
}

async function confirmTakingOff(row, name) {
  const question = _(
    "Take {name} off this terminal's roster and count? This records no departure. Record that under Departures once there is a line.",
    { name },
  );
  if (!confirm(question)) return;
  await takeOff(row);
  await reload();
}

async function openWithPassphrase(event) {
  event.preventDefault();
  privateKey = await unlock(byId("passphrase").value);
  byId("passphrase").value = "";
  byId("passphrase-error").textContent = privateKey ? "" : _("That is not the passphrase.");
  if (!privateKey) return;
  await reload();
  byId("print-roster").focus();
}

async function lock(event) {
  event.preventDefault();
  const passphrase = byId("new_passphrase").value;
  if (!passphrase.trim() || !privateKey) return;
  const formerKey = privateKey;
  // Until the new keys are on disk, a second press must find no key.
  [privateKey, byId("new_passphrase").value] = [undefined, ""];
  try {
    await setPassphrase(formerKey, passphrase);
  } catch {
    return say(
      _("The passphrase could not be set. Go back to entry, open the roster again and try once more."),
      "error",
    );
  }
  privateKey = await unlock(passphrase);
  await reload();
  say(_("The passphrase is set. It is asked for each time the roster is opened."), "success");
  byId("roster-title").focus();
}

async function erase() {
  if (!confirm(_("Erase this terminal's roster, its count and its passphrase? This cannot be undone."))) return;
  await eraseRows();
  forget();
  await reload();
}

export function offerRoster() {
  if (!byId("roster")) return;
  byId("open-roster").addEventListener("click", () => show(true));
  byId("close-roster").addEventListener("click", closeRoster);
  byId("print-roster").addEventListener("click", () => print());
  byId("roster-place").addEventListener("change", draw);
  byId("unlock-roster").addEventListener("submit", openWithPassphrase);
  byId("lock-roster").addEventListener("submit", lock);
  byId("erase-roster").addEventListener("click", erase);
  for (const kind of ["keydown", "pointerdown"]) addEventListener(kind, closeWhenIdle);
  addEventListener("anpi-roster-erased", closeRoster);
  // Making the keys takes a moment, which the first person should not wait for.
  if (canEncrypt) rosterKeys().catch(() => {});
}
