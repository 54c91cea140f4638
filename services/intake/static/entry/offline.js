// Has the worker keep both forms and all that they load. A browser allows that only over HTTPS, or on this machine.
import { DECODER } from "./scanning.js";
import { settings } from "./settings.js";

/** Unless the browser promises otherwise, it may throw the queue away. Firefox asks the clerk, who may never answer. */
export async function askToKeepTheQueue() {
  const warning = document.getElementById("evictable");
  // eslint-disable-next-line no-restricted-properties
  const storage = navigator.storage;
  warning.hidden = false;
  warning.hidden = Boolean(await storage?.persist?.());
}

export async function keepForOffline() {
  if (!navigator.serviceWorker) return;
  navigator.serviceWorker.onmessage = () => (document.body.dataset.kept = "");
  await navigator.serviceWorker.register(new URL("../worker.js", import.meta.url), { scope: "/" });
  const page = `/incidents/${settings.incident}/entry`;
  const loaded = performance.getEntriesByType("resource").map(({ name }) => new URL(name).pathname);
  const icon = new URL(document.querySelector("[rel=icon]").href).pathname;
  const files = [...new Set([...loaded, icon, DECODER])].filter((path) => path.startsWith("/static/"));
  (await navigator.serviceWorker.ready).active.postMessage({ pages: [page, `${page}/deceased`], files });
}
