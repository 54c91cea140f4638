// What every staff form does: it is sent once, is not left half typed unawares, and survives Back and a reload.
const SECONDS_OF_WAITING = 15;
let pressed;
let isSecondClick = false;
let underWay = null;
const halfTyped = new Set();

/** A filter is typed again in a moment, and the entry and upload pages look after themselves. */
function isWorthKeeping(form) {
  return form?.getAttribute("method") === "post" && !form.matches("[role=search], [data-may-be-left]");
}

function send(event) {
  const button = pressed?.form === event.target ? pressed : null;
  const sender = button ?? event.target;
  if (event.defaultPrevented || event.target.getAttribute("method") !== "post") return;
  if (
    (button && isSecondClick) ||
    underWay === sender ||
    (button?.dataset.confirm && !confirm(button.dataset.confirm))
  ) {
    event.preventDefault();
    return;
  }
  underWay = sender;
  // A download leaves the page standing, and so does a line that has failed.
  setTimeout(() => underWay === sender && (underWay = null), SECONDS_OF_WAITING * 1000);
}

// Safari before 15.4 does not say which button sent a form. Enter in a field clicks the form's first button too.
document.addEventListener("click", ({ target, detail }) => {
  pressed = target.closest("button");
  isSecondClick = detail > 1;
});
document.addEventListener("submit", send);
document.addEventListener("input", ({ target }) => {
  underWay = null;
  if (isWorthKeeping(target.form)) halfTyped.add(target.form);
});
addEventListener("pageshow", () => (underWay = null));
addEventListener("beforeunload", (event) => {
  if (underWay || !(halfTyped.size || document.querySelector("[data-shown-once]"))) return;
  event.preventDefault();
  event.returnValue = true;
});

// The browser would otherwise offer to send the form again.
const { keptAt } = document.querySelector("main").dataset;
if (keptAt) history.replaceState(null, "", keptAt);
