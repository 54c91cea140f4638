// Entries that the server has not yet acknowledged, and those `stored` whose refusal is not yet in force.
// Each is sealed for the server before it is written down.
import { transact as transactIn } from "./database.js";
import { seal } from "./sealing.js";
import { settings } from "./settings.js";

const STORES = { queue: { keyPath: "number", autoIncrement: true } };
const transact = (mode, work) => transactIn("anpi", STORES, mode, ({ queue }) => work(queue));

function newId() {
  const bytes = nacl.randomBytes(16);
  bytes[6] = 0x40 | (bytes[6] & 0x0f);
  bytes[8] = 0x80 | (bytes[8] & 0x3f);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0"))
    .join("")
    .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** Oldest first. */
export const queued = () => transact("readonly", (store) => store.getAll());

export const remove = (number) => transact("readwrite", (store) => store.delete(number));

export const markStored = (item) => transact("readwrite", (store) => store.put({ ...item, stored: true }));

/** The id is sealed in with it, so however often it is sent, it is stored once. Returns its id and number. */
export async function add(entry, at, { insteadOf, follows, sameStay, movedOn, checkIn }) {
  const { incident, org, user, voucher, dead } = settings;
  const id = newId();
  const sealed = seal({
    incident,
    org,
    user,
    voucher,
    follows,
    same_stay: sameStay,
    moved_on: movedOn,
    check_in: checkIn,
    entry: { ...entry, id },
  });
  const number = await transact("readwrite", (store) => {
    if (insteadOf) store.delete(insteadOf);
    return store.add({ incident, dead, at, sealed });
  });
  return { id, number };
}
