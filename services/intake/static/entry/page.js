// The entry page: one person after another, whether or not the line is up.
import { readCode } from "../check-in-code.js";
import { _ } from "../translations.js";
import { offerAddresses } from "./addresses.js";
import { offerCards } from "./card.js";
import { widens } from "./consent.js";
import {
  faultsOf,
  field,
  form,
  hasEarlyTyping,
  keepEarlyTyping,
  ofTheHousehold,
  readEntry,
  rememberedPlace,
  rememberPlace,
  showEntry,
  showErrors,
  showPlace,
  texts,
  typedPlace,
} from "./fields.js";
import { householdOfCode, newHousehold, readHousehold, watchForAStranger } from "./household.js";
import { focusAtEnd, listenToKeys } from "./keys.js";
import { askToKeepTheQueue, keepForOffline } from "./offline.js";
import * as queue from "./queue.js";
import { offerQueueFile } from "./queue-file.js";
import { recall } from "./recall.js";
import { noteEntered, showRecent } from "./recent.js";
import { forgetEntry, isRosterBusy, notePerson } from "./roster/rows.js";
import { closeRoster, offerRoster } from "./roster/view.js";
import { codeIn, isAPersonalNumber, NOT_A_CODE, offerScanning, PERSONAL_NUMBER } from "./scanning.js";
import { Sender } from "./sending.js";
import { now, settings } from "./settings.js";
import { offerShelters } from "./shelters.js";

const sender = new Sender();
// What the form is in the middle of: {text, insteadOf, follows, sameStay, movedOn, checkIn, recalled, recalledAt,
// elsewhere, isNextMember, family, of, familyHousehold}.
let task = {};
let untouched;
let saving = false;
// The last entry saved, while it has no answer or its refusal is not in force.
let awaited;

const isDirty = () => JSON.stringify(readEntry()) !== untouched || Boolean(task.family);
const mayReplace = () => !isDirty() || confirm(_("What is in the form has not been saved. Clear it?"));
const nameOf = (entry) => entry.name ?? entry.kana ?? _("Someone unnamed");

/** The form may have been reused for the next person, or for a twin. */
const mayBeSomeoneElse = (earlier, later) => Boolean(earlier.name) && earlier.name !== later.name;

function tell(kind, text) {
  Object.assign(document.getElementById("outcome"), { className: kind, textContent: text });
}

function begin(entry, next = {}, start = "name") {
  task = next;
  closeRoster();
  Object.assign(document.getElementById("task"), { textContent: task.text ?? "", hidden: !task.text });
  showEntry(entry);
  if (task.isNextMember) watchForAStranger(entry);
  untouched = JSON.stringify(readEntry());
  scrollTo(0, 0);
  focusAtEnd(field(start));
}

/** `kept` is what the desk has said of the family so far. */
function beginFamily([{ checkIn, ...person }, ...rest], of = rest.length + 1, kept = typedPlace()) {
  const text = _("Person {number} of {total} from the QR code. Check it with them, and save.", {
    number: of - rest.length,
    total: of,
  });
  const household = task.familyHousehold ?? householdOfCode({ checkIn, address: person.address }, kept.location);
  begin(
    { ...person, ...kept, household, protected: person.protected || kept.protected },
    { text, checkIn, family: rest, of, familyHousehold: household },
  );
}

/** The place stays as it is typed, so there is nothing to ask if that is all there is. */
function takeCode(people) {
  const withoutPlace = (entry) =>
    JSON.stringify(entry, (name, value) => (name.startsWith("location") ? undefined : value));
  const isOnlyThePlace = !task.family && untouched && withoutPlace(readEntry()) === withoutPlace(JSON.parse(untouched));
  if (!isOnlyThePlace && !mayReplace()) return;
  task = {};
  beginFamily(people);
}

function refuse(errors) {
  tell("bad", [_("✕ Not stored. Fix the fields in red."), ...showErrors(errors)].join(" "));
}

function mend({ number, incident, dead }, elsewhere = true) {
  if (incident !== settings.incident || dead !== settings.dead)
    return location.assign(`/incidents/${incident}/entry${dead ? "/deceased" : ""}`);
  if (!mayReplace()) return undefined;
  const {
    entry,
    errors,
    follows,
    same_stay: sameStay,
    moved_on: movedOn,
    check_in: checkIn,
  } = sender.outcomes.get(number);
  begin(entry, {
    text: _("You are fixing an entry that could not be stored."),
    insteadOf: number,
    follows,
    sameStay,
    movedOn,
    checkIn,
    elsewhere,
  });
  return refuse(errors);
}

async function discard({ number }) {
  const name = nameOf(sender.outcomes.get(number).entry);
  if (!confirm(_("Discard the entry for {name}, without storing it?", { name }))) return;
  await queue.remove(number);
  forgetEntry(number).catch(() => {});
  refresh();
}

function refresh() {
  const outcome = sender.outcomes.get(awaited?.number);
  const name = awaited && nameOf(awaited.entry);
  const isDelayed = sender.notInForce.has(awaited?.number);
  if (outcome?.stored) {
    const notes = [
      isDelayed &&
        _(
          "The refusal or protection is not yet in force for searches and inquiries. If it cannot wait, tell the organiser.",
        ),
      outcome.stored.warnings.some(({ field }) => field === "incident") &&
        _(
          "The incident is closed, so only the refusal or protection takes effect. The rest is not reported until it is reopened.",
        ),
      outcome.stored.incomplete.length && _("One of the four items is missing."),
      outcome.stored.held && _("Arrivals are on hold, so it enters the area later."),
    ];
    tell(isDelayed ? "waiting" : "good", [_("✓ {name} is stored.", { name }), ...notes].filter(Boolean).join(" "));
  } else if (outcome) {
    tell("bad", _("✕ {name} is not stored. Fix it under “Entered here”.", { name }));
  } else if (awaited && sender.line !== "up") {
    tell("waiting", _("{name} is kept on this terminal, and is sent when the line returns.", { name }));
  }
  // Refused before anything else was typed: the person is still at the desk.
  if (outcome?.entry && !task.text && !isDirty()) mend({ ...settings, number: awaited.number }, awaited.elsewhere);
  if (outcome && !isDelayed) awaited = undefined;
  return showRecent(sender, { mend, discard }).catch(() => {});
}

function beginNext(saved, sameHousehold) {
  if (task.family?.length) {
    beginFamily(task.family, task.of, { ...typedPlace(), stay: saved.stay, protected: saved.protected });
  } else if (sameHousehold) {
    const text = _("Next in the household. The surname and address are kept.");
    begin(ofTheHousehold(saved), { text, isNextMember: true, elsewhere: task.elsewhere });
  } else {
    begin(rememberedPlace());
  }
}

/** A card that was read for the next of a household keeps them in it, unless it gives another address. */
function takeCard(items) {
  if (!mayReplace()) return;
  const isAMember = task.isNextMember && items.address === field("address").value;
  const ofAMember = isAMember && { household: readHousehold(), stay: field("stay")?.value };
  begin(
    { ...typedPlace(), ...ofAMember, ...items },
    { text: _("The four items are from the card. Ask for the reading and the consent.") },
    "kana",
  );
  untouched = undefined;
}

/** The form is free again as soon as the entry is on disk, so that a slow line never holds up the queue of people. */
async function save(sameHousehold) {
  if (saving || takeScannedText()) return;
  const typed = readEntry();
  const faults = faultsOf(typed);
  if (Object.keys(faults).length) return refuse(faults);
  if (task.isNextMember && JSON.stringify(typed) === untouched) return refuse({ name: _("Add the given name.") });
  if (task.recalled && mayBeSomeoneElse(task.recalled, typed)) {
    const [was, is] = [nameOf(task.recalled), nameOf(typed)];
    if (
      !confirm(
        _(
          "This corrects {before} to {after}, as one and the same person. For someone else, cancel and clear the form.",
          { before: was, after: is },
        ),
      )
    )
      return;
  }
  if (task.recalled && !typed.consent_changed && widens(task.recalled.consent ?? {}, typed.consent)) {
    if (!confirm(_("This allows more than last time. Did the person ask for that?"))) return;
    typed.consent_changed = true;
  }
  const at = now();
  const entry = { ...typed, written_at: typed.written_at ?? new Date(task.recalledAt ?? at).toISOString() };
  if (!settings.dead) entry.household ??= newHousehold();
  let added;
  saving = true;
  try {
    added = await queue.add(entry, at, task);
  } catch {
    return tell(
      "bad",
      _("✕ This terminal cannot save it. Check its free space and the browser's settings, or use paper."),
    );
  } finally {
    saving = false;
  }
  awaited = { number: added.number, entry, elsewhere: Boolean(task.elsewhere) };
  noteEntered(added.number, at, nameOf(entry));
  tell("waiting", _("Sending {name}.", { name: nameOf(entry) }));
  if (!task.elsewhere) rememberPlace(entry);
  notePerson(entry, task, added).catch(() => (document.getElementById("roster-failed").hidden = false));
  beginNext({ ...typed, household: entry.household }, sameHousehold);
  refresh();
  sender.send();
}

/** A scanner types wherever the cursor is. Returns whether a field held such text. */
function takeScannedText() {
  const control = texts.find(({ value }) => codeIn(value)) ?? field("name");
  const [before, code, after] = codeIn(control.value) ?? [];
  if (!code && !isAPersonalNumber(control.value)) return false;
  const people = code && !settings.dead && readCode(code);
  control.value = code ? before + after : "";
  control.dispatchEvent(new Event("input"));
  if (!people) showErrors({ [control.name]: code ? NOT_A_CODE : PERSONAL_NUMBER });
  else takeCode(people);
  return true;
}

async function beginRecalled() {
  const start = await recall();
  if (start?.fault) return tell("bad", `✕ ${start.fault}`);
  if (!start || !mayReplace()) return undefined;
  tell("waiting", start.warning || "");
  return begin(start.entry, start.task, start.cursor);
}

/** A terminal that has no place yet starts at the shelter that its ID is tied to. */
function takeOwnShelter(place) {
  if (!place || rememberedPlace().location) return;
  rememberPlace(place);
  if (task.elsewhere || field("location").value || document.activeElement === field("location")) return;
  const wasUntouched = JSON.stringify(readEntry()) === untouched;
  showPlace(place);
  if (wasUntouched) untouched = JSON.stringify(readEntry());
}

const takeOnEnter = (event) => {
  if (["Enter", "Tab"].includes(event.key) && !event.isComposing && !event.ctrlKey && takeScannedText()) {
    event.preventDefault();
    event.stopPropagation();
  }
};
form.addEventListener("keydown", takeOnEnter, { capture: true });
for (const button of form.querySelectorAll(".saving button")) {
  button.disabled = false;
  button.addEventListener("click", (event) => {
    event.preventDefault();
    // The second click of a double one would save the next person of a family unseen.
    if (event.detail <= 1) save(button.id === "household");
  });
}
form.addEventListener("submit", (event) => {
  event.preventDefault();
  save(false);
});
document.getElementById("clear").addEventListener("click", () => {
  if (!mayReplace()) return;
  if (task.family?.length) beginFamily(task.family, task.of);
  else begin(rememberedPlace());
});
addEventListener("beforeunload", (event) => {
  if (!isDirty() && !isRosterBusy()) return;
  event.preventDefault();
  event.returnValue = true; // Chrome before 119 asks only for this.
});
sender.addEventListener("change", refresh);
listenToKeys(save);
offerScanning(takeCode);
offerCards(takeCard);
offerRoster();
offerQueueFile();
if (hasEarlyTyping()) keepEarlyTyping();
else begin(rememberedPlace());
refresh();
beginRecalled();
sender.send();
offerAddresses();
offerShelters().then(takeOwnShelter, () => {});
askToKeepTheQueue().catch(() => {});
keepForOffline().catch(() => {});
document.body.dataset.started = "";
