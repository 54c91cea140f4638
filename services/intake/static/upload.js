// The file stays in the browser: it is sent once to be read, and again when the clerk confirms.
import { _, NO_ANSWER } from "./translations.js";

const [form, understood, working, refused, retry, imports] = [
  "upload",
  "understood",
  "working",
  "refused",
  "retry",
  "imports",
].map((id) => document.getElementById(id));
const { file, all_seen: allSeen } = form.elements;
const allSeenOffer = document.getElementById("all-seen");
let corrections = {};
const statuses = new Map();
let request;
let storing = false;

function showWork(text, done, total) {
  working.hidden = false;
  working.querySelector("label").textContent = text;
  const bar = working.querySelector("progress");
  if (total) Object.assign(bar, { max: total, value: done });
  else bar.removeAttribute("value");
}

function refuse(text) {
  refused.textContent = text;
  refused.hidden = retry.hidden = false;
}

function problemIn(text) {
  try {
    const { detail, errors } = JSON.parse(text);
    return errors?.map(({ message }) => message).join(" ") ?? detail;
  } catch {
    return NO_ANSWER;
  }
}

/** Resolves to whether the server took it. */
function send(path, waiting) {
  const data = new FormData(form);
  data.delete("remember");
  data.set("columns", JSON.stringify(corrections));
  data.set("statuses", JSON.stringify(Object.fromEntries(statuses)));
  request?.abort();
  const mine = (request = new XMLHttpRequest());
  refused.hidden = retry.hidden = true;
  showWork(_("Sending"));
  mine.upload.onprogress = ({ loaded, total }) => showWork(_("Sending"), loaded, total);
  mine.upload.onload = () => showWork(waiting);
  return new Promise((resolve) => {
    mine.onload = mine.onerror = () => {
      working.hidden = true;
      if (mine.status === 200) understood.innerHTML = mine.responseText;
      else refuse(problemIn(mine.responseText));
      // The server names this option when it takes the file for a register.
      if (refused.textContent.includes(allSeen.name) && !refused.hidden) allSeenOffer.hidden = false;
      if (document.getElementById("register")) allSeenOffer.hidden = false;
      resolve(mine.status === 200);
    };
    mine.open("POST", location.pathname + path);
    mine.setRequestHeader("Accept", "application/json, text/html");
    mine.send(data);
  });
}

async function preview() {
  if (!file.files.length) return;
  if (file.files[0].size > form.dataset.largest) {
    const size = form.dataset.largest / 2 ** 20;
    return refuse(_("A file may have {size} MiB. Send it in parts.", { size }));
  }
  const focused = document.activeElement.id;
  const ticked = [...understood.querySelectorAll("[type=checkbox]:checked")].map(({ name }) => name);
  // What is confirmed must be what was shown.
  document.getElementById("confirm")?.remove();
  if (!(await send("/preview", _("Reading")))) return;
  for (const box of understood.querySelectorAll("[type=checkbox]")) box.checked = ticked.includes(box.name);
  if (/^(column|status)-/.test(focused)) document.getElementById(focused)?.focus();
}

function withdrawAllSeen() {
  allSeen.checked = false;
  allSeenOffer.hidden = true;
}

function takeNewFile() {
  corrections = {};
  statuses.clear();
  withdrawAllSeen();
  understood.replaceChildren();
  preview();
}

async function showProgress() {
  const answer = await fetch(`${location.pathname}/progress`, {
    headers: { Accept: "application/json, text/html" },
  }).catch(() => {});
  if (answer?.ok) imports.innerHTML = await answer.text();
  const bar = imports.querySelector("tbody tr:first-child progress");
  if (storing && bar) showWork(_("Storing"), bar.value, bar.max);
}

async function store() {
  const remember = form.elements.remember.checked;
  const watching = setInterval(showProgress, 1000);
  const stored = send("", _("Storing"));
  storing = true;
  for (const control of form.elements) control.disabled = true;
  working.scrollIntoView({ block: "center" });
  const taken = await stored;
  storing = false;
  clearInterval(watching);
  for (const control of form.elements) control.disabled = false;
  showProgress();
  if (!taken) return;
  file.value = "";
  withdrawAllSeen();
  understood.querySelector("h2").focus();
  // A column's letter means something else in the next file.
  const columns = Object.fromEntries(Object.entries(corrections).filter(([heading]) => !/^[A-C]?[A-Z]$/.test(heading)));
  const headers = { Accept: "application/json" };
  const saved =
    remember &&
    (await fetch(`${location.pathname}/columns`, { method: "POST", headers, body: JSON.stringify({ columns }) }).catch(
      () => {},
    ));
  if (remember && !saved?.ok) refuse(_("The roster is stored, but the columns could not be remembered."));
}

form.addEventListener("change", ({ target }) => {
  if (target === file) return takeNewFile();
  if (target.dataset.column) corrections[target.dataset.column] = target.value;
  if (target.dataset.status && target.value) statuses.set(target.dataset.status, target.value);
  else if (target.dataset.status) statuses.delete(target.dataset.status);
  if (target.type !== "checkbox" || target === allSeen || target.name === "new_list") preview();
});
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.type === "text" && !event.isComposing) {
    event.preventDefault();
    preview();
  }
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  store();
});
form.addEventListener("click", ({ target }) => {
  if (target === retry) preview();
  if (target.dataset.csv) {
    const href = URL.createObjectURL(new Blob([target.dataset.csv], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: "anpi-rows-to-fix.csv" }).click();
  }
});
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.querySelector(".drop").classList.toggle("ready", kind === "dragover");
    if (kind !== "drop" || storing) return;
    if (event.dataTransfer.files.length > 1) return refuse(_("Drop one file at a time."));
    file.files = event.dataTransfer.files;
    takeNewFile();
  });
}
addEventListener("beforeunload", (event) => {
  if (!storing) return;
  event.preventDefault();
  event.returnValue = true; // Chrome before 119 asks only for this.
});
preview(); // A file may have been chosen before this script came.
document.body.dataset.started = "";
