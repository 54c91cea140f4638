// Other pages send the clerk here with #update=ID, #return=ID, #move=ID&on=DAY or #join=ID.
import { _, NO_ANSWER } from "../translations.js";
import { ofTheHousehold, rememberedPlace } from "./fields.js";
import { householdDerivedFrom } from "./household.js";
import { ask, now, settings } from "./settings.js";

const PURPOSES = ["move", "update", "return", "join"];
const NO_PLACE = { location: "", location_address: "", location_kind: "shelter" };

function lateComer(member, household) {
  const entry = { ...ofTheHousehold(member), household };
  const isUnlinked = !member.household && !member.protected;
  return {
    entry: member.status === "deceased" ? { ...entry, ...NO_PLACE, ...rememberedPlace() } : entry,
    task: {
      text: _("A new person joins the household. The surname, address and place are kept."),
      isNextMember: true,
      elsewhere: true,
    },
    warning:
      isUnlinked && _("! The earlier person has no household yet. Update and save them too, and they join this one."),
  };
}

function startFor(purpose, id, found, given) {
  const { written_at, consent_changed, ...recalled } = found;
  if (given.has("lifted")) recalled.protected = false;
  const household = recalled.household ?? (settings.dead ? undefined : householdDerivedFrom(id));
  if (purpose === "join") return lateComer(recalled, household);
  const entry = { ...recalled, household };
  // It counts as written now. So a colleague's entry that comes in before it is saved makes a conflict, and is not lost.
  const recalledAt = Math.max(now(), Date.parse(written_at) + 1);
  const task = { follows: id, sameStay: purpose === "update", recalled, recalledAt, elsewhere: true };
  const warning =
    given.has("outdated") && _("! Someone else has updated this person since. Saving replaces that with what is here.");
  if (purpose === "update") {
    task.text = _("This is the last entry. It is stored as how things are now, so check the location and injury too.");
    return { entry, task, warning };
  }
  if (purpose === "return") {
    task.text = _("This person had departed. Give where they are now, check the injury, and save.");
  } else {
    task.text = _("Give the new location, and save. That also records the departure from the old one.");
    task.movedOn = given.get("on") ?? undefined;
  }
  return { entry: { ...entry, ...NO_PLACE }, task, warning, cursor: "location" };
}

/** What the form is to start with, as {entry, task, warning, cursor}; or {fault}; or nothing, if nobody is asked for. */
export async function recall() {
  const given = new URLSearchParams(location.hash.slice(1));
  const purpose = PURPOSES.find((each) => /^[\da-f-]{36}$/.test(given.get(each)));
  if (!purpose || (purpose === "join" && settings.dead)) return undefined;
  const id = given.get(purpose);
  history.replaceState(null, "", location.pathname);
  const answer = await ask(`/incidents/${settings.incident}/terminal/entries/${id}`).catch(() => {});
  const found = await answer?.json().catch(() => {});
  if (!answer?.ok || !found) return { fault: found?.detail ?? NO_ANSWER };
  return startFor(purpose, id, found, given);
}
