// Keeps the entry pages and their files, so that a reload works with the line down. They hold nobody's details.
// A page does hold the key to the terminal's roster, so signing out, or acting for another body, deletes the pages.
const PAGES = "anpi-entry-pages";
const FILES = "anpi-files";
const ENTRY_PAGE = /^\/incidents\/[^/]+\/entry(\/deceased)?$/;
const CHANGES_THE_BODY = /^\/(sign-out|acting|acting\/stop|acting\/[^/]+\/session)$/;
const LONGEST_WAIT = 5000;

async function keep(pages, files) {
  const kept = await caches.open(FILES);
  await Promise.all(files.map(async (url) => (await kept.match(url)) ?? kept.add(url)));
  const folders = new Set(files.map((url) => new URL(url, location).pathname.split("/")[3]));
  const copies = await caches.open(PAGES);
  for (const page of pages) {
    const answer = await fetch(page, { redirect: "error" });
    if (answer.ok) await copies.put(page, answer);
  }
  // The start page leads to the last entry page.
  await copies.put("/", (await copies.match(pages[0])).clone());
  const stale = (await kept.keys()).filter(({ url }) => !folders.has(new URL(url).pathname.split("/")[3]));
  if (stale.length) {
    for (const { url } of await copies.keys())
      if (!["/", ...pages].includes(new URL(url).pathname)) await copies.delete(url);
    await Promise.all(stale.map((request) => kept.delete(request)));
  }
}

async function freshOrKept(request, path) {
  const kept = await caches.match(path, { cacheName: PAGES });
  if (!kept) return fetch(request);
  const tooSlow = new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT));
  const fresh = await Promise.race([fetch(request).catch(() => {}), tooSlow]);
  return fresh && fresh.status < 500 ? fresh : kept;
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => {
  event.waitUntil(
    keep(event.data.pages, event.data.files).then(
      () => event.source.postMessage("kept"),
      () => {},
    ),
  );
});
addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (origin !== location.origin) return;
  if (event.request.method === "POST" && CHANGES_THE_BODY.test(pathname)) {
    event.waitUntil(caches.delete(PAGES));
  } else if (pathname.startsWith("/static/")) {
    event.respondWith(caches.match(event.request, { ignoreVary: true }).then((kept) => kept ?? fetch(event.request)));
  } else if (event.request.mode === "navigate" && (pathname === "/" || ENTRY_PAGE.test(pathname))) {
    event.respondWith(freshOrKept(event.request, pathname));
  }
});
