// A family's check-in code, from a scanner that types it or from the camera.
import { PREFIX, readCode } from "../check-in-code.js";
import { _ } from "../translations.js";
import { openDialog } from "./dialogs.js";

const dialog = document.getElementById("scanner");
const video = dialog.querySelector("video");
const fault = dialog.querySelector(".fault");
export const DECODER = new URL("../vendor/jsqr.js", import.meta.url).pathname;

export const isAPersonalNumber = (text) => /^\d{12}$/.test(text.normalize("NFKC").replace(/[\s-]/g, ""));
export const PERSONAL_NUMBER = _(
  "That is a personal number (My Number), which is never taken. Do not scan the back of the card.",
);
export const NOT_A_CODE = _("That does not read as a check-in code. Scan it again.");

/** The text before a code, the code, and the text after it. An IME may have made it full-width. */
export function codeIn(text) {
  const narrow = text.replace(/[Ａ-Ｚａ-ｚ２-７]/g, (letter) => letter.normalize("NFKC"));
  const found = new RegExp(`${PREFIX}[A-Z2-7]*`, "i").exec(narrow);
  return found ? [text.slice(0, found.index), found[0], text.slice(found.index + found[0].length)] : undefined;
}

function loadDecoder() {
  if (window.jsQR) return undefined;
  return new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement("script"), { src: DECODER, onload, onerror })),
  );
}

async function watchCamera(take) {
  await loadDecoder();
  const stream = await navigator.mediaDevices.getUserMedia({
    video: { facingMode: "environment", width: { ideal: 1280 } },
  });
  try {
    Object.assign(video, { srcObject: stream, hidden: false });
    await video.play();
    const canvas = Object.assign(document.createElement("canvas"), {
      width: video.videoWidth,
      height: video.videoHeight,
    });
    const picture = canvas.getContext("2d", { willReadFrequently: true });
    while (dialog.open) {
      picture.drawImage(video, 0, 0);
      const found = jsQR(picture.getImageData(0, 0, canvas.width, canvas.height).data, canvas.width, canvas.height);
      if (found?.data) take(found.data);
      await new Promise((resolve) => setTimeout(resolve, 150));
    }
  } finally {
    for (const track of stream.getTracks()) track.stop();
    video.hidden = true;
  }
}

export function offerScanning(checkIn) {
  const opener = document.getElementById("open-scanner");
  if (!opener) return;
  let typed = "";
  const take = (text) => {
    const people = readCode(text);
    typed = "";
    if (people) fault.textContent = "";
    else fault.textContent = isAPersonalNumber(text) ? PERSONAL_NUMBER : NOT_A_CODE;
    if (!people) return;
    dialog.close();
    checkIn(people);
  };
  opener.addEventListener("click", () => {
    typed = fault.textContent = "";
    openDialog(dialog);
  });
  addEventListener("keydown", ({ key }) => key === "F2" && !document.querySelector("dialog[open]") && opener.click());
  // Outside a text field, a code's digits would choose among the options. So its first letters open the dialog.
  const letters = PREFIX.replace(/\d/g, "");
  let lastKeys = "";
  addEventListener("keydown", ({ key, target }) => {
    if (key?.length !== 1 || document.querySelector("dialog[open]")) return;
    lastKeys = target.matches("input:not([type]), textarea")
      ? ""
      : (lastKeys + key.toUpperCase()).slice(-letters.length);
    if (lastKeys !== letters) return;
    opener.click();
    [typed, lastKeys] = [letters, ""];
  });
  // There is no text field here, so the IME does not take the scanner's keys.
  dialog.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    if (/^\S$/.test(event.key)) typed += event.key;
    else if (typed && (event.key === "Enter" || event.key === "Tab")) take(typed);
    else return;
    event.preventDefault();
  });
  dialog.addEventListener("paste", ({ clipboardData }) => take(clipboardData.getData("text")));
  document.getElementById("camera").addEventListener("click", () => {
    if (!video.hidden) return;
    watchCamera(take).catch(() => {
      fault.textContent = _(
        "The camera cannot be used. Check the browser's permission, and that this page is on HTTPS.",
      );
    });
  });
}
