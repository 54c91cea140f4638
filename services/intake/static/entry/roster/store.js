// The roster's rows and keys, in a database for each incident and body. terminal-rosters.js erases it when that is due.
import { transact as transactIn } from "../database.js";
import { memory, settings } from "../settings.js";

const DAYS_KEPT = 14;
const { incident, org } = settings;
const DATABASE = `anpi-roster.${incident}.${org}`;
const STORES = { rows: { keyPath: "entry" }, keys: {} };
const transact = (mode, work) => transactIn(DATABASE, STORES, mode, work);

/** By the terminal's own clock, which is all that the other pages have. */
function change(work) {
  const until = Date.now() + DAYS_KEPT * 86400e3;
  memory.set("rosters", { ...memory.get("rosters"), [DATABASE]: { incident, org, until } });
  return transact("readwrite", work);
}

/** Oldest first. */
export async function readRows() {
  const found = await transact("readonly", ({ rows }) => rows.getAll());
  return found.sort((a, b) => a.number - b.number);
}

export function replaceRows(old, fresh, newKeys) {
  return change(({ rows, keys }) => {
    for (const { entry } of old) rows.delete(entry);
    for (const row of fresh) rows.put(row);
    if (newKeys) keys.put(newKeys, "keys");
  });
}

export const readKeys = () => transact("readonly", ({ keys }) => keys.get("keys"));

/** It fails if there are keys already, as when another tab was quicker. */
export const addKeys = (newKeys) => change(({ keys }) => keys.add(newKeys, "keys"));

export function eraseRoster() {
  return new Promise((onsuccess, onerror) => Object.assign(indexedDB.deleteDatabase(DATABASE), { onsuccess, onerror }));
}
