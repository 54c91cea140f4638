// One row for each person who was entered here. A row is:
//   entry, number     the person's last entry, and its number in the queue
//   entries           the ids of all their entries that this terminal knows
//   numbers           the numbers of those that were typed here
//   code              a digest of their place in a QR code
//   household, stay, care, place
//   withheld          why they are only counted
//   isGone            they have died, moved or been taken off. The row stays to say so of their earlier rows
//   secret            {marks, formerIdentity, details}, encrypted. Nothing else says who they are
import { mayRememberPlace, rememberedPlace } from "../fields.js";
import { memory, settings } from "../settings.js";
import { canEncrypt, decrypt, encrypt, makeKeys, rosterKeys, unlock } from "./encryption.js";
import { detailsOf, digest, marksOf, whyWithheld } from "./person.js";
import { eraseRoster, readRows, replaceRows } from "./store.js";

let lastWork = Promise.resolve();
let unfinished = 0;

function countUnfinished(change) {
  unfinished += change;
  document.body.toggleAttribute("data-roster-busy", unfinished > 0);
}

export const isRosterBusy = () => unfinished > 0;

/** Changes are made one after the other, in the order in which the clerk made them. */
function inTurn(work) {
  countUnfinished(1);
  const result = lastWork.then(work).finally(() => countUnfinished(-1));
  lastWork = result.catch(() => {});
  return result;
}

/** As on the server, a later entry lifts a refusal only if the person asked for that, and never a protection. */
function withholdingOf(row, earlier) {
  const reasons = [row, ...earlier].map(({ withheld }) => withheld);
  if (reasons.includes("protected")) return "protected";
  return row.consentChanged ? row.withheld : reasons.find(Boolean);
}

/** The row that stands for a person's earlier rows too. */
function merged(row, earlier) {
  const all = [...earlier, row];
  const withheld = withholdingOf(row, earlier);
  const household = withheld === "protected" ? undefined : row.household;
  const kept = { entries: [...new Set(all.flatMap(({ entries }) => entries))], withheld };
  kept.numbers = all.flatMap(({ numbers }) => numbers);
  kept.code = all.map(({ code }) => code).find(Boolean);
  if (row.isGone) return { entry: row.entry, number: row.number, isGone: true, ...kept };
  return { ...row, ...kept, household };
}

const hasAName = (row) => !row.withheld && !row.isGone;

async function withSecret(row, { details, ...marks }) {
  if (!canEncrypt) return row;
  return { ...row, secret: await encrypt(await rosterKeys(), hasAName(row) ? { ...marks, details } : marks) };
}

/** Someone who is recalled counts only if they are at this terminal's place, or stay where its roster has them. */
function isHere(entry, task, earlier) {
  if (settings.dead) return false;
  if (!task.follows || entry.location === rememberedPlace().location) return true;
  const staysPut = task.sameStay && (!task.recalled || entry.location === task.recalled.location);
  return Boolean(staysPut) && earlier.some(({ isGone }) => !isGone);
}

/** A person's rows are joined here if the terminal knows the link, and by `openRows` if only their names show it. */
export function notePerson(entry, task, { id, number }) {
  const place = mayRememberPlace(entry) ? entry.location : rememberedPlace().location;
  return inTurn(async () => {
    const rows = await readRows();
    if (settings.dead && !rows.length) return;
    const { checkIn } = task;
    const code = checkIn && digest(12, checkIn.code, checkIn.number);
    const isTheirs = (row) =>
      row.entries.includes(task.follows) || row.numbers.includes(task.insteadOf) || (code && row.code === code);
    const earlier = rows.filter(isTheirs);
    const row = merged(
      {
        entry: id,
        number,
        entries: [task.follows, id].filter(Boolean),
        numbers: [number],
        code,
        household: entry.household,
        stay: entry.stay,
        care: entry.care,
        place,
        withheld: whyWithheld(entry),
        consentChanged: entry.consent_changed,
        isGone: !isHere(entry, task, earlier),
      },
      earlier,
    );
    row.numbers = row.numbers.filter((each) => each !== task.insteadOf);
    const formerIdentity = task.recalled && marksOf(task.recalled).identity;
    await replaceRows(earlier, [
      await withSecret(row, { marks: marksOf(entry), formerIdentity, details: detailsOf(entry) }),
    ]);
    // An earlier row may have the name of someone who is now withheld.
    if (!hasAName(row) && canEncrypt && !(await rosterKeys()).hasPassphrase) await settle(await unlock());
  });
}

/** A discarded entry was never stored, so someone who had no other was never entered. */
export function forgetEntry(number) {
  return inTurn(async () => {
    const isTheirOnlyEntry = ({ numbers }) => numbers.length === 1 && numbers[0] === number;
    await replaceRows((await readRows()).filter(isTheirOnlyEntry), []);
  });
}

/** Joins the rows of each name and birth date. Returns each person as {row, secret, isChanged}, and the rows that went. */
function joinByIdentity(opened) {
  const [people, byIdentity, joined] = [new Set(), new Map(), []];
  for (const { row, secret } of opened) {
    const found = [secret.marks.identity, secret.formerIdentity].map((identity) => byIdentity.get(identity));
    const earlier = [...new Set(found)].filter((each) => people.has(each));
    const earlierRows = earlier.map((each) => each.row);
    const person = { row, secret: { marks: secret.marks, details: secret.details } };
    person.isChanged = Boolean(earlier.length || secret.formerIdentity);
    if (earlier.length) person.row = merged(row, earlierRows);
    for (const each of earlier) people.delete(each);
    joined.push(...earlierRows);
    people.add(person);
    if (secret.marks.identity) byIdentity.set(secret.marks.identity, person);
  }
  return [[...people], joined];
}

/** Where either lacks a birth date, someone of the same name may be the person who is withheld. */
function withholdNamesakes(people) {
  const withheld = people.filter(({ row, secret }) => row.withheld && secret.marks.name);
  for (const person of people.filter(({ row }) => hasAName(row))) {
    const { name, identity } = person.secret.marks;
    const namesake = withheld.find(({ secret: { marks } }) => marks.name === name && !(identity && marks.identity));
    if (namesake)
      Object.assign(person, {
        row: merged(person.row, [{ ...person.row, withheld: namesake.row.withheld }]),
        isChanged: true,
      });
  }
}

/** Someone whose row cannot be read is still counted. */
async function decryptRows(privateKey) {
  const open = async (row) => ({ row, secret: await decrypt(privateKey, row.secret).catch(() => ({ marks: {} })) });
  return Promise.all((await readRows()).map(open));
}

async function settle(privateKey) {
  const [people, joined] = joinByIdentity(await decryptRows(privateKey));
  withholdNamesakes(people);
  const changed = people.filter(({ isChanged }) => isChanged);
  await replaceRows(joined, await Promise.all(changed.map(({ row, secret }) => withSecret(row, secret))));
  return people.map(({ row, secret }) => ({ ...row, details: hasAName(row) ? secret.details : undefined }));
}

/** Those who are here now. With the private key, each who may be listed has their `details`. */
export function openRows(privateKey) {
  return inTurn(async () => {
    const rows = privateKey ? await settle(privateKey) : await readRows();
    const departed = new Set(memory.get("departed"));
    return rows.filter(({ isGone, entry }) => !isGone && !departed.has(entry));
  });
}

/** It takes new keys, since the old private key may linger on the disk. */
export function setPassphrase(privateKey, passphrase) {
  return inTurn(async () => {
    const keys = await makeKeys(passphrase);
    const encryptAgain = async ({ row, secret }) => ({ ...row, secret: await encrypt(keys, secret) });
    await replaceRows([], await Promise.all((await decryptRows(privateKey)).map(encryptAgain)), keys);
  });
}

export const takeOff = (row) => inTurn(() => replaceRows([row], []));

export const eraseRows = () => inTurn(eraseRoster);
