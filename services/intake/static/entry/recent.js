// The side panel: the line, and what has been entered here. Names are known only until the page is reloaded.
import { say } from "../words.js";
import { queued } from "./queue.js";

const MOST_STORED = 5;
const MOST_WAITING = 8;
const entered = new Map();
const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
const clock = new Intl.DateTimeFormat("ja", { timeStyle: "short", timeZone: "Asia/Tokyo" });

export const noteEntered = (number, at, name) => entered.set(number, { number, at, name });

function showLine(line, waiting, refused, notInForce) {
  const text = [
    { up: say("回線は正常です。", "The line is up."), down: say("回線不通です。入力は続けられます。", "The line is down. You can go on."), lapsed: say("ログインが必要です。", "Sign in to send."), stopped: say("このIDでは送信できません。", "This ID can no longer send."), unknown: say("回線を確かめています。", "Checking the line.") }[line],
    waiting && say(`送信待ち ${waiting}件`, `Waiting: ${waiting}`),
    refused && say(`要修正 ${refused}件`, `To fix: ${refused}`),
    notInForce && say(`拒否・支援措置の反映待ち ${notInForce}件`, `Refusals not yet in force: ${notInForce}`),
  ].filter(Boolean).join(" ");
  const notice = document.getElementById("line");
  if (notice.textContent !== text) notice.textContent = text;
  notice.className = `notice ${refused ? "error" : line === "up" && !waiting && !notInForce ? "success" : "warning"}`;
  notice.dataset.line = line;
  for (const state of ["lapsed", "stopped"]) document.getElementById(state).hidden = line !== state;
}

export async function showRecent({ line, outcomes }, { mend, discard }) {
  const queue = await queued();
  const delayed = queue.filter(({ stored }) => stored);
  const items = queue.filter(({ stored }) => !stored);
  const refused = items.filter(({ number }) => outcomes.has(number) && !outcomes.get(number).stored);
  const waiting = items.filter(({ number }) => !outcomes.has(number));
  const stored = [...entered.values()].filter(({ number }) => outcomes.get(number)?.stored && !queue.some((item) => item.number === number));
  showLine(line, waiting.length, refused.length, delayed.length);
  if (items.length) localStorage.setItem("anpi.unsent", `/incidents/${items[0].incident}/entry`);
  else localStorage.removeItem("anpi.unsent");

  const row = ({ number, at }, kind, state, ...more) =>
    element("li", {}, element("span", { className: `tag ${kind}` }, state), `${clock.format(at)} ${entered.get(number)?.name ?? `No.${number}`}`, ...more);
  const toFix = (item) => {
    const { entry, detail } = outcomes.get(item.number);
    const button = (text, act) => element("button", { type: "button", onclick: () => act(item) }, text);
    const why = detail ?? say("入力した人か整理担当がログインすると直せます。", "Whoever typed it, or an organiser, can fix it.");
    const cures = entry ? [button(say("直す", "Fix"), mend), button(say("捨てる", "Discard"), discard)] : [element("small", {}, why)];
    return row(item, "bad", say("要修正", "To fix"), ...cures);
  };
  const rows = [
    ...refused.map(toFix),
    ...waiting.slice(-MOST_WAITING).reverse().map((item) => row(item, "waiting", say("送信待ち", "Waiting"))),
    ...delayed.slice(-MOST_WAITING).reverse().map((item) => row(item, "waiting", say("反映待ち", "Not yet in force"))),
    ...stored.slice(-MOST_STORED).reverse().map((item) => row(item, "good", say("登録済み", "Stored"))),
  ];
  const list = document.getElementById("recent");
  if (!rows.length) rows.push(element("li", {}, say("まだありません", "Nothing yet")));
  // Left alone if nothing changed, so that a button keeps the keyboard.
  if (list.textContent !== rows.map(({ textContent }) => textContent).join("")) list.replaceChildren(...rows);
}
