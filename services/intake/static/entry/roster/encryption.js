// The roster's names are encrypted to a public key, so entry never asks for a passphrase. Only reading them does.
// The private key is wrapped under the key that the signed-in page brings, together with the passphrase if one is set.
import { settings } from "../settings.js";
import { addKeys, readKeys } from "./store.js";

// A browser has it only over HTTPS, or on this machine.
const { subtle } = crypto;
export const canEncrypt = Boolean(subtle);

const RSA = { name: "RSA-OAEP", hash: "SHA-256" };
const AES = { name: "AES-GCM", length: 256 };
const ITERATIONS_FOR_A_PASSPHRASE = 600_000;
// Rows are padded to a multiple of this, so that the length of one does not tell whether it has a name.
const PADDED_TO = 512;
const random = (length) => crypto.getRandomValues(new Uint8Array(length));
const bytesOf = (text) => new TextEncoder().encode(text);

async function wrappingKey(passphrase, salt) {
  const secret = bytesOf(`${settings.rosterKey} ${passphrase.normalize("NFKC").trim()}`);
  const material = await subtle.importKey("raw", secret, "PBKDF2", false, ["deriveKey"]);
  const iterations = passphrase ? ITERATIONS_FOR_A_PASSPHRASE : 1;
  const derivation = { name: "PBKDF2", hash: "SHA-256", salt, iterations };
  return subtle.deriveKey(derivation, material, AES, false, ["wrapKey", "unwrapKey"]);
}

export async function makeKeys(passphrase) {
  const size = { modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
  const { publicKey, privateKey } = await subtle.generateKey({ ...RSA, ...size }, true, ["wrapKey", "unwrapKey"]);
  const [salt, iv] = [random(16), random(12)];
  const wrapped = await subtle.wrapKey("pkcs8", privateKey, await wrappingKey(passphrase, salt), { ...AES, iv });
  return {
    publicKey: await subtle.exportKey("spki", publicKey),
    salt,
    iv,
    wrapped,
    hasPassphrase: Boolean(passphrase),
  };
}

/** Makes them if the terminal has none. */
export async function rosterKeys() {
  const kept = await readKeys();
  if (kept) return kept;
  await addKeys(await makeKeys("")).catch(() => {});
  return readKeys();
}

/** The private key, or undefined if this passphrase does not open it. */
export async function unlock(passphrase = "") {
  const { salt, iv, wrapped } = await rosterKeys();
  const key = await wrappingKey(passphrase, salt);
  return subtle.unwrapKey("pkcs8", wrapped, key, { ...AES, iv }, RSA, false, ["unwrapKey"]).catch(() => undefined);
}

export async function encrypt(keys, content) {
  const publicKey = await subtle.importKey("spki", keys.publicKey, RSA, false, ["wrapKey"]);
  const key = await subtle.generateKey(AES, true, ["encrypt"]);
  const text = JSON.stringify(content);
  const padded = bytesOf(text + " ".repeat(PADDED_TO - (bytesOf(text).length % PADDED_TO)));
  const iv = random(12);
  return {
    key: await subtle.wrapKey("raw", key, publicKey, RSA),
    iv,
    data: await subtle.encrypt({ ...AES, iv }, key, padded),
  };
}

export async function decrypt(privateKey, { key, iv, data }) {
  const rowKey = await subtle.unwrapKey("raw", key, privateKey, RSA, AES, false, ["decrypt"]);
  return JSON.parse(new TextDecoder().decode(await subtle.decrypt({ ...AES, iv }, rowKey, data)));
}
