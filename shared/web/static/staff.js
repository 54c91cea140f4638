// What every staff page does. Each page also works without it, but for entry and upload.
import { lookAfterRosters } from "./terminal-rosters.js";

function every(seconds, work) {
  const run = () =>
    work()
      .catch(() => {})
      .finally(() => setTimeout(run, seconds * 1000));
  run();
}

function showUnsentEntries(notice) {
  const entryPage = localStorage.getItem("anpi.unsent");
  notice.hidden = !entryPage;
  if (entryPage) notice.querySelector("a").href = entryPage;
}

/** Shows the region's link for as long as `words` finds something to say of the counts at this address. */
function keepTelling(region, address, words) {
  every(10, async () => {
    const answer = await fetch(address, { headers: { Accept: "application/json" } });
    if (!answer.ok) return;
    const text = words(await answer.json());
    const link = region.querySelector("a");
    if (link.textContent !== text) link.textContent = text;
    link.parentElement.hidden = !text;
  });
}

/** The page gives the text, translated. A count of nothing is not told. */
const withCount = (text, count) => (count ? text.replaceAll("{count}", count) : "");

function tellOfWatches(region) {
  keepTelling(region, region.dataset.watches, ({ found }) => withCount(region.dataset.text, found));
}

function tellOfAlerts(region) {
  keepTelling(region, region.dataset.alerts, ({ total }) => withCount(region.dataset.text, total));
}

function tellOfNotices(region) {
  keepTelling(region, "/notices/count", ({ notices, proposals }) => {
    if (proposals) return withCount(region.dataset.proposalsText, proposals);
    return withCount(region.dataset.text, notices);
  });
}

/** A line of the home page, which shows only while its count is above nothing. */
function keepCounting(job) {
  every(10, async () => {
    const answer = await fetch(job.dataset.count, { headers: { Accept: "application/json" } });
    if (!answer.ok) return;
    const { found } = await answer.json();
    job.querySelector("strong").textContent = found.toLocaleString("en");
    job.hidden = !found;
  });
}

function offerToFill(button) {
  button.hidden = false;
  button.addEventListener("click", () => {
    for (const [name, value] of Object.entries(JSON.parse(button.dataset.fill))) {
      if (button.form.elements[name]?.value === "") button.form.elements[name].value = value;
    }
  });
}

function keepLive(region) {
  const refresh = async () => {
    // Replacing the figures would take the keyboard's place away from someone who is reading them.
    if (!document.getElementById("live").checked || region.contains(document.activeElement)) return;
    let fresh;
    const deadline = new AbortController();
    setTimeout(() => deadline.abort(), 30000);
    try {
      const answer = await fetch(location.href, { signal: deadline.signal });
      fresh = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("[data-live]");
    } finally {
      document.getElementById("stale").hidden = Boolean(fresh);
    }
    if (fresh) region.replaceChildren(...fresh.childNodes);
  };
  setTimeout(() => every(10, refresh), 10000);
}

/** The server refuses a form from a page of another body. A file is sent without the token by which it knows that. */
function withholdFilesFromAnotherBody(main) {
  if (!main.dataset.org) return;
  localStorage.setItem("anpi.body", main.dataset.org);
  if (!main.querySelector("input[type=file]")) return;
  addEventListener("storage", ({ key, newValue }) => {
    if (key !== "anpi.body") return;
    main.hidden = newValue !== main.dataset.org;
    document.getElementById("other-body").hidden = !main.hidden;
  });
}

document.querySelectorAll("#unsent").forEach(showUnsentEntries);
document.querySelectorAll("[data-watches]").forEach(tellOfWatches);
document.querySelectorAll("[data-alerts]").forEach(tellOfAlerts);
document.querySelectorAll("[data-notices]").forEach(tellOfNotices);
document.querySelectorAll("[data-count]").forEach(keepCounting);
document.querySelectorAll("[data-fill]").forEach(offerToFill);
document.querySelectorAll("[data-live]").forEach(keepLive);
document.getElementById("errors")?.focus();
lookAfterRosters();
withholdFilesFromAnotherBody(document.querySelector("main"));
