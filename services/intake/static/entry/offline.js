// Has the worker keep both forms and all that they load. A browser allows that only over HTTPS, or on this machine.
import { DECODER } from "./scanning.js";
import { settings } from "./settings.js";

export async function keepForOffline() {
  navigator.storage?.persist?.();
  if (!navigator.serviceWorker) return;
  navigator.serviceWorker.onmessage = () => (document.body.dataset.kept = "");
  await navigator.serviceWorker.register(new URL("../worker.js", import.meta.url), { scope: "/" });
  const page = `/incidents/${settings.incident}/entry`;
  const loaded = performance.getEntriesByType("resource").map(({ name }) => new URL(name).pathname);
  const icon = new URL(document.querySelector("[rel=icon]").href).pathname;
  const files = [...new Set([...loaded, icon, DECODER])].filter((path) => path.startsWith("/static/"));
  (await navigator.serviceWorker.ready).active.postMessage({ pages: [page, `${page}/deceased`], files });
}
