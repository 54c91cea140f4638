// The entry page keeps a roster on the terminal. Every staff page helps to keep it right, and to erase it when due.
const MOST_DEPARTURES = 5000;
const read = (key) => JSON.parse(localStorage.getItem(`anpi.${key}`));
const write = (key, value) => localStorage.setItem(`anpi.${key}`, JSON.stringify(value));

/** `org` is the body that is signed in, if any is. `erased` has the ids of erased incidents. */
function eraseRostersThatAreDue({ org, erased }) {
  const rosters = read("rosters") ?? {};
  for (const [database, roster] of Object.entries(rosters)) {
    const isAnotherBodys = org && org !== roster.org;
    if (!isAnotherBodys && !erased.includes(roster.incident) && Date.now() < roster.until) continue;
    indexedDB.deleteDatabase(database).onsuccess = () => {
      const { [database]: gone, ...others } = read("rosters") ?? {};
      if (gone?.until === roster.until) write("rosters", others);
    };
    dispatchEvent(new Event("anpi-roster-erased"));
  }
}

/** A page says that a departure was recorded with data-departed="ENTRY_ID", and undone with data-not-departed. */
function noteDeparture({ dataset }) {
  const others = (read("departed") ?? []).filter((entry) => entry !== (dataset.departed ?? dataset.notDeparted));
  write("departed", (dataset.departed ? [...others, dataset.departed] : others).slice(-MOST_DEPARTURES));
}

export function lookAfterRosters() {
  const { org, erased } = document.querySelector("main").dataset;
  addEventListener("anpi-line-checked", ({ detail }) => eraseRostersThatAreDue(detail));
  eraseRostersThatAreDue({ org, erased: [erased] });
  if (read("rosters")) document.querySelectorAll("[data-departed], [data-not-departed]").forEach(noteDeparture);
}
