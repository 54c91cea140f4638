// The usual spellings of a birth date, so that a slip shows at once even with the line down. The server reads more.
const ERAS = [
  ["令和", "r", Date.UTC(2019, 4, 1)],
  ["平成", "h", Date.UTC(1989, 0, 8)],
  ["昭和", "s", Date.UTC(1926, 11, 25)],
  ["大正", "t", Date.UTC(1912, 6, 30)],
  ["明治", "m", Date.UTC(1868, 0, 25)],
];
const MONTH_AND_DAY = String.raw`[年./\- ](\d{1,2})[月./\- ](\d{1,2})日?`;
const IN_ERA = new RegExp(
  String.raw`^(令和?|平成?|昭和?|大正?|明治?|[rhstm])\.?(?:(\d{1,2})${MONTH_AND_DAY}|(\d\d)(\d\d)(\d\d))$`,
);
const WESTERN = new RegExp(String.raw`^()(?:(\d{4})${MONTH_AND_DAY}|(\d{4})(\d\d)(\d\d))$`);
const yearOf = (time) => new Date(time).getUTCFullYear();

/** A Date at midnight UTC; false if there is no such birth date; undefined for a spelling that is not known here. */
export function readBirthDate(typed, now = Date.now()) {
  const text = typed
    .normalize("NFKC")
    .trim()
    .toLowerCase()
    .replace(/[。・]/g, ".")
    .replace(/[ー−]/g, "-")
    .replace("元年", "1年");
  const match = IN_ERA.exec(text) ?? WESTERN.exec(text);
  if (!match) return undefined;
  const [year, month, day] = match.slice(2).filter(Boolean).map(Number);
  const era = match[1] ? ERAS.findIndex(([name, letter]) => name.startsWith(match[1]) || letter === match[1]) : -1;
  const western = era < 0 ? year : yearOf(ERAS[era][2]) + year - 1;
  const date = new Date(Date.UTC(western, month - 1, day));
  const inItsEra = era < 0 || (date >= ERAS[era][2] && (era === 0 || western <= yearOf(ERAS[era - 1][2]) + 1));
  const onTheCalendar = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return inItsEra && onTheCalendar && western >= 1890 && date <= now + 9 * 3600e3 && date;
}

/** Digits that the server will refuse: a year with no era (55.4.1), a day and month in unknown order, or a slip. */
export function isAmbiguousDate(typed) {
  const text = typed
    .normalize("NFKC")
    .trim()
    .replace(/[。・]/g, ".")
    .replace(/[ー−]/g, "-");
  const [, first, second, year] = /^(\d{1,2})[./-](\d{1,2})[./-](\d{4})$/.exec(text) ?? [];
  if (year) return Number(first) !== Number(second) && first <= 12 && second <= 12;
  return /^(\d{1,3}[年./\- ]\d{1,2}[月./\- ]\d{1,2}(?!\d)|(\d{1,3}|\d{5,7}|\d{9,})$)/.test(text);
}

/** Such as 1/1 17:30 or 17時. */
export const lacksItsYear = (typed) =>
  /^(\d{1,2}(月|[/.]\d{1,2}(?![/.\d]))|(午前|午後)?\d{1,2}[:時])/.test(typed.normalize("NFKC").trim());

function inEra(date) {
  const [name, , start] = ERAS.find(([, , start]) => date >= start);
  const year = yearOf(date) - yearOf(start) + 1;
  return `${name}${year > 1 ? year : "元"}年${date.getUTCMonth() + 1}月${date.getUTCDate()}日`;
}

export const ageAt = (born, now) => {
  const today = new Date(now + 9 * 3600e3).toISOString();
  const years = today.slice(0, 4) - yearOf(born);
  const isBeforeTheBirthday = today.slice(5, 10) < born.toISOString().slice(5, 10);
  return isBeforeTheBirthday ? years - 1 : years;
};

/** By era on a Japanese page, and as 1980-04-01 on any other. */
export function dateInWords(date) {
  return document.documentElement.lang === "ja" ? inEra(date) : date.toISOString().slice(0, 10);
}
