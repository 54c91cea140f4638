// Sends the queue in order. An entry leaves it only when the server says that it is stored, and its refusal in force.
import { markStored, queued, remove } from "./queue.js";
import { ask, memory } from "./settings.js";

async function whySignedOut(answer) {
  const { errors } = await answer.json().catch(() => ({}));
  return errors?.some(({ field }) => field === "account") ? "stopped" : "lapsed";
}

export class Sender extends EventTarget {
  /** "unknown", "up", "down", "lapsed", or "stopped" if the ID was disabled or its password changed. */
  line = "unknown";
  /** By number: {stored}, {errors, entry} for one to mend, or {detail} for one that cannot be sent from here. */
  outcomes = new Map();
  /** The numbers of those that are stored, but whose refusal has not reached search. */
  notInForce = new Set();
  #running;
  #timer;
  #again = false;

  constructor() {
    super();
    addEventListener("online", () => this.send());
    addEventListener("offline", () => this.#set("down"));
    addEventListener("focus", () => this.send());
    // All tabs send from one queue, and each tells the others what came of it.
    addEventListener("storage", ({ key, newValue }) => {
      if (key !== "anpi.sent" || !newValue) return;
      const { number, stored } = JSON.parse(newValue);
      this.outcomes.set(number, { stored });
      if (stored.in_force === false) this.notInForce.add(number);
      this.#set("up");
    });
  }

  send() {
    this.#again = true;
    this.#running ??= this.#drain().finally(() => {
      this.#running = undefined;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(
        () => this.send(),
        this.line === "up" && !this.notInForce.size ? 30000 : 3000 + Math.random() * 2000,
      );
    });
  }

  #set(line) {
    this.line = line;
    this.dispatchEvent(new Event("change"));
  }

  async #drain() {
    while (this.#again) {
      this.#again = false;
      try {
        const items = (await queued()).filter(({ number, stored }) => !stored && !this.outcomes.get(number)?.entry);
        if (!items.length || this.line !== "up") await this.#checkLine();
        for (const item of items) if (this.line === "up") await this.#sendOne(item);
        await this.#askWhetherInForce();
      } catch {
        this.#set("down");
      }
    }
  }

  async #checkLine() {
    const asked = Date.now();
    const answer = await ask("/terminal/line");
    if (!answer.ok)
      return this.#set(answer.status === 401 || answer.status === 403 ? await whySignedOut(answer) : "down");
    const line = await answer.json();
    dispatchEvent(new CustomEvent("anpi-line-checked", { detail: { org: line.org, erased: line.erased ?? [] } }));
    // The server read its clock before the answer came, so this never runs ahead of it.
    const ahead = Date.parse(line.now) - Date.now();
    if (Date.now() - asked < 5000) memory.set("clock", ahead);
    this.#set("up");
  }

  /** Sending one again stores nothing, and says whether it is in force by now. */
  async #askWhetherInForce() {
    const delayed = (await queued()).filter(({ stored }) => stored);
    this.notInForce = new Set(delayed.map(({ number }) => number));
    this.#set(this.line);
    for (const { number, incident, sealed } of delayed) {
      if (this.#again || this.line !== "up") return;
      const answer = await ask(`/incidents/${incident}/terminal/entries`, sealed);
      if (answer.status >= 500 || answer.status === 429 || answer.status === 401) return;
      if (answer.ok && (await answer.json()).stored?.in_force === false) return;
      // It is in force, or this terminal can no longer ask: another body has signed in, or the incident is erased.
      await remove(number);
      this.notInForce.delete(number);
      this.#set("up");
    }
  }

  async #sendOne(item) {
    const { number, incident, sealed } = item;
    const answer = await ask(`/incidents/${incident}/terminal/entries`, sealed);
    if (answer.status === 401) return this.#set(await whySignedOut(answer));
    if (answer.status >= 500 || answer.status === 429) return this.#set("down");
    // A captive portal's page is not JSON, and so counts as the line being down.
    const outcome = await answer.json();
    if (answer.ok && outcome.stored?.in_force === false) {
      await markStored(item);
      this.notInForce.add(number);
    } else if (answer.ok && outcome.stored) {
      await remove(number);
    }
    this.outcomes.set(number, outcome);
    if (answer.ok && outcome.stored) memory.announce("sent", { number, stored: outcome.stored });
    this.#set("up");
  }
}
