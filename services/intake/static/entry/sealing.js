// A NaCl box that only the server opens. Web Crypto would do, but a browser offers it only over HTTPS.
import { settings } from "./settings.js";

export const base64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

export function seal(content) {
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
