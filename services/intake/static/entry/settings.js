export const settings = JSON.parse(document.getElementById("settings").textContent);

/** What a terminal remembers besides its queue. A full or forbidden store must not stop entry. */
export const memory = {
  get: (key) => JSON.parse(localStorage.getItem(`anpi.${key}`)),
  set(key, value) {
    try {
      localStorage.setItem(`anpi.${key}`, JSON.stringify(value));
    } catch {}
  },
  /** The other tabs get it as a storage event. It is not kept. */
  announce(key, value) {
    memory.set(key, value);
    localStorage.removeItem(`anpi.${key}`);
  },
};

/** By the server's clock, as last heard. A terminal's own may be hours out. */
export const now = () => Date.now() + (memory.get("clock") ?? 0);

export function ask(path, body, seconds = 20) {
  const deadline = new AbortController();
  setTimeout(() => deadline.abort(), seconds * 1000);
  return fetch(path, {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers: { Accept: "application/json" },
    signal: deadline.signal,
  });
}
