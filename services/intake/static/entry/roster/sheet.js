// Draws the head count, and the roster by household.
import { _ } from "../../translations.js";
import { element } from "../element.js";
import { now, settings } from "../settings.js";

const { words } = settings;
const moment = new Intl.DateTimeFormat(document.documentElement.lang, {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "Asia/Tokyo",
});

/** Someone with no household is one by themselves. */
function byHousehold(rows) {
  const households = new Map();
  for (const row of rows) {
    const key = row.household ?? row.entry;
    households.set(key, [...(households.get(key) ?? []), row]);
  }
  return [...households.values()];
}

export function showHeadCount(rows) {
  const figure = (name, label, count) =>
    element("div", { id: `count-${name}` }, element("dt", {}, label), element("dd", {}, count));
  const figures = [
    figure("people", _("People"), rows.length),
    figure("households", _("Households"), byHousehold(rows).length),
  ];
  for (const [need, label] of Object.entries(words.care)) {
    const count = rows.filter(({ care }) => care?.includes(need)).length;
    if (count) figures.push(figure(need, label, count));
  }
  document.getElementById("head-count").replaceChildren(...figures);
}

function lineOf(row, takeOff) {
  const { name, kana, age, sex } = row.details;
  const shownName = name ?? kana ?? _("Someone unnamed");
  const button = element("button", { type: "button", onclick: () => takeOff(row, shownName) }, _("Take off"));
  return element(
    "tr",
    {},
    element("td", {}, element("span", { className: "name" }, shownName), element("small", {}, (name && kana) ?? "")),
    element("td", {}, age ?? ""),
    element("td", {}, words.sex[sex] ?? ""),
    element("td", {}, words.stay[row.stay] ?? ""),
    element("td", {}, (row.care ?? []).map((need) => words.care[need]).join(_(", "))),
    element("td", { className: "on-screen" }, button),
  );
}

/** The sheet counts only those whom it lists, so that paper does not show that anyone is left out. */
export function showSheet(rows, takeOff) {
  const listed = rows.filter(({ details }) => details);
  const readingOf = ([{ details }]) => details.kana ?? details.name ?? "";
  const households = byHousehold(listed).sort((a, b) => readingOf(a).localeCompare(readingOf(b), "ja"));
  const table = document.querySelector("#roster-sheet table");
  table.replaceChildren(table.tHead);
  for (const members of households) {
    const lines = members.map((row) => lineOf(row, takeOff));
    const heading = { scope: "rowgroup", rowSpan: members.length, className: "whole" };
    lines[0].prepend(element("th", heading, members[0].household ?? ""));
    table.append(element("tbody", {}, ...lines));
  }
  const places = new Set(listed.map(({ place }) => place).filter(Boolean));
  document.getElementById("roster-summary").textContent = [
    ...places,
    _("As of {time}. People listed: {people}. Households: {households}", {
      time: moment.format(now()),
      people: listed.length,
      households: households.length,
    }),
  ].join("　");
}
