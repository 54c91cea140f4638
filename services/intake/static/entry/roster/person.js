// What the roster keeps of who someone is, and whether it may keep their name.
import { ageAt, readBirthDate } from "../../dates.js";
import { base64 } from "../sealing.js";
import { now, settings } from "../settings.js";

const narrow = (text) => text.normalize("NFKC").replace(/\s+/g, " ").toLowerCase();

/** As shared/forms/remarks.py reads them. */
export function asksForProtection(remarks = "") {
  const text = narrow(remarks);
  const denial = new RegExp(`^(?:${settings.protection.denied})`);
  const mentions = [...text.matchAll(new RegExp(settings.protection.words, "g"))];
  return mentions.some((found) => !denial.test(text.slice(found.index + found[0].length)));
}

/** "protected", "refused", or undefined for someone who may be listed. */
export function whyWithheld({ protected: isProtected, remarks, consent = {} }) {
  if (isProtected || asksForProtection(remarks)) return "protected";
  return [consent.family, consent.acquaintance, consent.others].every((answer) => answer === false)
    ? "refused"
    : undefined;
}

export function digest(length, ...texts) {
  return base64(nacl.hash(new TextEncoder().encode([settings.rosterKey, ...texts].join("\n"))).slice(0, length));
}

/** Digests by which someone who is typed again is known. That of the name alone is too short to give the name back. */
export function marksOf(entry) {
  const name = narrow(entry.name ?? entry.kana ?? entry.alias ?? "").replaceAll(" ", "");
  if (!name) return {};
  const born = readBirthDate(entry.birth_date ?? "", now());
  return { name: digest(2, name), identity: born ? digest(5, name, born.toISOString()) : undefined };
}

export function detailsOf(entry) {
  const born = readBirthDate(entry.birth_date ?? "", now());
  return { name: entry.name ?? entry.alias, kana: entry.kana, sex: entry.sex, age: born ? ageAt(born, now()) : null };
}
