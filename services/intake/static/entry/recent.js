// The side panel: the line, and what has been entered here. Names are known only until the page is reloaded.
import { _ } from "../translations.js";
import { element } from "./element.js";
import { queued } from "./queue.js";

const MOST_STORED = 5;
const MOST_WAITING = 8;
const entered = new Map();
const clock = new Intl.DateTimeFormat("ja", { timeStyle: "short", timeZone: "Asia/Tokyo" });
const LINE_STATES = {
  up: _("The line is up."),
  down: _("The line is down. You can go on."),
  lapsed: _("Sign in to send."),
  stopped: _("This ID can no longer send."),
  unknown: _("Checking the line."),
};

export const noteEntered = (number, at, name) => entered.set(number, { number, at, name });

function showLine(line, waiting, refused, notInForce) {
  const text = [
    LINE_STATES[line],
    waiting && _("Waiting: {count}", { count: waiting }),
    refused && _("To fix: {count}", { count: refused }),
    notInForce && _("Refusals not yet in force: {count}", { count: notInForce }),
  ]
    .filter(Boolean)
    .join(" ");
  const notice = document.getElementById("line");
  if (notice.textContent !== text) notice.textContent = text;
  const allIsSent = line === "up" && !waiting && !notInForce;
  if (refused) notice.className = "notice error";
  else if (allIsSent) notice.className = "notice success";
  else notice.className = "notice warning";
  notice.dataset.line = line;
  for (const state of ["lapsed", "stopped"]) document.getElementById(state).hidden = line !== state;
}

export async function showRecent({ line, outcomes }, { mend, discard }) {
  const queue = await queued();
  const delayed = queue.filter(({ stored }) => stored);
  const items = queue.filter(({ stored }) => !stored);
  const refused = items.filter(({ number }) => outcomes.has(number) && !outcomes.get(number).stored);
  const waiting = items.filter(({ number }) => !outcomes.has(number));
  const stored = [...entered.values()].filter(
    ({ number }) => outcomes.get(number)?.stored && !queue.some((item) => item.number === number),
  );
  showLine(line, waiting.length, refused.length, delayed.length);
  if (items.length) localStorage.setItem("anpi.unsent", `/incidents/${items[0].incident}/entry`);
  else localStorage.removeItem("anpi.unsent");

  const row = ({ number, at }, kind, state, ...more) =>
    element(
      "li",
      {},
      element("span", { className: `tag ${kind}` }, state),
      `${clock.format(at)} ${entered.get(number)?.name ?? `No.${number}`}`,
      ...more,
    );
  const toFix = (item) => {
    const { entry, detail } = outcomes.get(item.number);
    const button = (text, act) => element("button", { type: "button", onclick: () => act(item) }, text);
    const why = detail ?? _("Whoever typed it, or an organiser, can fix it.");
    const cures = entry ? [button(_("Fix"), mend), button(_("Discard"), discard)] : [element("small", {}, why)];
    return row(item, "bad", _("To fix"), ...cures);
  };
  const rows = [
    ...refused.map(toFix),
    ...waiting
      .slice(-MOST_WAITING)
      .reverse()
      .map((item) => row(item, "waiting", _("Waiting"))),
    ...delayed
      .slice(-MOST_WAITING)
      .reverse()
      .map((item) => row(item, "waiting", _("Not yet in force"))),
    ...stored
      .slice(-MOST_STORED)
      .reverse()
      .map((item) => row(item, "good", _("Stored"))),
  ];
  const list = document.getElementById("recent");
  if (!rows.length) rows.push(element("li", {}, _("Nothing yet")));
  // Left alone if nothing changed, so that a button keeps the keyboard.
  if (list.textContent !== rows.map(({ textContent }) => textContent).join("")) list.replaceChildren(...rows);
}
