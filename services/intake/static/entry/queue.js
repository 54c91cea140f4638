// Entries that the server has not yet acknowledged, and those `stored` whose refusal is not yet in force.
// Each is sealed for the server before it is written down.
import { settings } from "./settings.js";

const base64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

function newId() {
  const bytes = nacl.randomBytes(16);
  bytes[6] = 0x40 | (bytes[6] & 0x0f);
  bytes[8] = 0x80 | (bytes[8] & 0x3f);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0"))
    .join("")
    .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

// Web Crypto would do, but a browser offers it only over HTTPS.
function seal(content) {
  const { publicKey, secretKey } = nacl.box.keyPair();
  const nonce = nacl.randomBytes(nacl.box.nonceLength);
  const server = Uint8Array.from(atob(settings.key), (letter) => letter.charCodeAt(0));
  const text = JSON.stringify(content, (_, value) =>
    typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value,
  );
  const box = nacl.box(new TextEncoder().encode(text), nonce, server, secretKey);
  secretKey.fill(0);
  return { sender: base64(publicKey), nonce: base64(nonce), box: base64(box) };
}

/** Resolves once it is on disk. */
function transact(mode, work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("anpi", 1);
    opening.onupgradeneeded = () =>
      opening.result.createObjectStore("queue", { keyPath: "number", autoIncrement: true });
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("queue", mode, { durability: "strict" });
      const request = work(transaction.objectStore("queue"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

/** Oldest first. */
export const queued = () => transact("readonly", (store) => store.getAll());

export const remove = (number) => transact("readwrite", (store) => store.delete(number));

export const markStored = (item) => transact("readwrite", (store) => store.put({ ...item, stored: true }));

/** The id is sealed in with it, so however often it is sent, it is stored once. Returns its number. */
export function add(entry, at, { insteadOf, follows, sameStay, movedOn, checkIn }) {
  const { incident, org, user, voucher, dead } = settings;
  const sealed = seal({
    incident,
    org,
    user,
    voucher,
    follows,
    same_stay: sameStay,
    moved_on: movedOn,
    check_in: checkIn,
    entry: { ...entry, id: newId() },
  });
  return transact("readwrite", (store) => {
    if (insteadOf) store.delete(insteadOf);
    return store.add({ incident, dead, at, sealed });
  });
}
