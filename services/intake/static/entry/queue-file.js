// Writes the queue to a file that only the server opens. The queue itself stays until the server acknowledges it here.
import { _ } from "../translations.js";
import { element } from "./element.js";
import { queued } from "./queue.js";
import { seal } from "./sealing.js";
import { now, settings } from "./settings.js";

// Sealing the boxes together makes them a third larger.
const MOST_BYTES_OF_BOXES = settings.queueFile.largest * 0.7;

/** The boxes of each file, in order. */
function inFiles(boxes) {
  const files = [[]];
  let bytes = 0;
  for (const box of boxes) {
    const length = JSON.stringify(box).length;
    if (files[files.length - 1].length === settings.queueFile.mostEntries || bytes + length > MOST_BYTES_OF_BOXES) {
      files.push([]);
      bytes = 0;
    }
    files[files.length - 1].push(box);
    bytes += length;
  }
  return files;
}

function download(boxes, name) {
  const { incident, key, queueFile } = settings;
  const file = { format: "anpi-queue", version: 1, incident, key, sealed: seal({ writer: queueFile.writer, boxes }) };
  const href = URL.createObjectURL(new Blob([JSON.stringify(file)], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 600e3);
}

/** Returns what to tell the clerk. */
async function writeQueueFile() {
  const waiting = (await queued()).filter(({ incident, stored }) => incident === settings.incident && !stored);
  if (!waiting.length) return _("Nothing is waiting, so there is nothing to carry.");
  const inJapan = new Date(now() + 9 * 3600e3).toISOString();
  const time = inJapan.slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  const files = inFiles(waiting.map(({ sealed }) => sealed));
  const names = files.map((_boxes, n) => `anpi-${time}-${n + 1}.anpiq`);
  files.forEach((boxes, n) => download(boxes, names[n]));
  return _(
    "Entries written to {file}: {count}. Carry it to any terminal that has a line. They also stay here until the line returns, and any that the server refuses come back here to be fixed.",
    { count: waiting.length, file: names.join(", ") },
  );
}

export function offerQueueFile() {
  const outcome = document.getElementById("file-outcome");
  const failure = _("✕ This terminal cannot write the file. The entries are still waiting here.");
  document.getElementById("write-file").addEventListener("click", async () => {
    outcome.textContent = await writeQueueFile().catch(() => failure);
    outcome.scrollIntoView({ block: "nearest" });
  });
}
