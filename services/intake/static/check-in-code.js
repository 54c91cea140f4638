// A household as the text of a QR code. Only A-Z and 2-7, since a scanner types it on whatever keyboard layout is set.
// Codes that families have saved must still be read: add items at the end, and never reorder them.
export const PREFIX = "ANPI2";
export const MOST_PEOPLE = 12;
const HOUSEHOLD = ["postal_code", "address", "contact", "protected", "random", "stay"];
const PERSON = [
  "name",
  "kana",
  "birth_date",
  "sex",
  "nationality",
  "injured",
  "family",
  "acquaintance",
  "others",
  "care",
];
// A stay is written as its place in this list, and care needs as one bit each, so that they take little room.
const STAYS = ["", "shelter", "home", "car", "hotel", "relatives", "facility"];
const CARE_NEEDS = [
  "dialysis",
  "oxygen",
  "medication",
  "wheelchair",
  "nursing",
  "disability",
  "pregnant",
  "infant",
  "allergy",
  "interpreter",
];
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const BETWEEN_ITEMS = "\x1f";
const BETWEEN_PEOPLE = "\x1e";

function regroup(numbers, from, to) {
  const bits = [...numbers].map((number) => number.toString(2).padStart(from, "0")).join("");
  return (bits.match(new RegExp(`.{1,${to}}`, "g")) ?? []).map((group) => parseInt(group.padEnd(to, "0"), 2));
}

/** Fletcher's, because a scanner can drop a key. */
function checksum(bytes) {
  let low = 0,
    high = 0;
  for (const byte of bytes) high = (high + (low = (low + byte) % 255)) % 255;
  return [high, low];
}

function writeCare(needs = []) {
  const bits = needs.reduce((sum, need) => sum | (1 << CARE_NEEDS.indexOf(need)), 0);
  return bits ? bits.toString(36) : "";
}

/** A family that ticked nothing has not said that an earlier need has ended. */
function readCare(text) {
  const needs = CARE_NEEDS.filter((_, place) => parseInt(text, 36) & (1 << place));
  return needs.length ? needs : undefined;
}

export function writeCode(household, people) {
  const line = (names, items) =>
    names.map((name) => (items[name] ?? "").replace(/[\0-\x1f]/g, " ")).join(BETWEEN_ITEMS);
  const lines = [
    line(HOUSEHOLD, { ...household, stay: String(STAYS.indexOf(household.stay ?? "")) }),
    ...people.map((each) => line(PERSON, { ...each, care: writeCare(each.care) })),
  ];
  const bytes = new TextEncoder().encode(lines.join(BETWEEN_PEOPLE));
  return (
    PREFIX +
    regroup([...checksum(bytes), ...bytes], 8, 5)
      .map((number) => DIGITS[number])
      .join("")
  );
}

/** Each person as an entry with its `checkIn`, by which the server knows a second scan, or undefined if this is not a whole code. */
export function readCode(code) {
  const text = code.trim().toUpperCase();
  if (!new RegExp(`^${PREFIX}[A-Z2-7]{8,5000}$`).test(text)) return undefined;
  const numbers = [...text.slice(PREFIX.length)].map((digit) => DIGITS.indexOf(digit));
  const [high, low, ...bytes] = regroup(numbers, 5, 8).slice(0, Math.floor((numbers.length * 5) / 8));
  if (String(checksum(bytes)) !== String([high, low])) return undefined;
  const [first, ...lines] = new TextDecoder()
    .decode(Uint8Array.from(bytes))
    .split(BETWEEN_PEOPLE)
    .map((line) => line.split(BETWEEN_ITEMS));
  if (!lines.length || lines.length > MOST_PEOPLE) return undefined;
  const named = (names, items) => Object.fromEntries(names.map((name, n) => [name, items[n] ?? ""]));
  const { random, ...household } = named(HOUSEHOLD, first);
  const answer = (word) => (word ? word === "yes" : undefined);
  return lines.map((line, number) => {
    const { injured, family, acquaintance, others, ...items } = named(PERSON, line);
    return {
      ...household,
      ...items,
      checkIn: { code: text, has_a_random_part: Boolean(random), number },
      protected: Boolean(household.protected),
      stay: STAYS[Number(household.stay)],
      care: readCare(items.care),
      status: injured && (injured === "yes" ? "injured" : "uninjured"),
      consent: { family: answer(family), acquaintance: answer(acquaintance), others: answer(others) },
    };
  });
}
