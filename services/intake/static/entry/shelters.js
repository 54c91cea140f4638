// The body's shelters, as suggestions for the place. They are kept, for when the line is down.
import { field, showPlace } from "./fields.js";
import { ask, memory, settings } from "./settings.js";

const key = `shelters.${settings.incident}.${settings.org}`;
const shelters = () => memory.get(key) ?? [];

const placeOf = ({ name, address }) => ({ location: name, location_kind: "shelter", location_address: address ?? "" });

function suggest() {
  document.getElementById("shelters").replaceChildren(...shelters().map(({ name }) => new Option(name)));
}

function fillAddress() {
  const chosen = shelters().find(({ name }) => name === field("location").value);
  if (chosen && !field("location_address").value) showPlace(placeOf(chosen));
}

/** Resolves to the place of the shelter that this ID is tied to, if it is tied to one and the server says so. */
export async function offerShelters() {
  if (settings.dead) return undefined;
  suggest();
  field("location").addEventListener("input", fillAddress);
  const answer = await ask(`/incidents/${settings.incident}/shelters/names`);
  if (!answer.ok) return undefined;
  const { own, shelters: listed } = await answer.json();
  memory.set(key, listed);
  suggest();
  return own && placeOf(own);
}
