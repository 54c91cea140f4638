// Safari before 15.4 and Firefox before 98 have no <dialog>.
/* eslint-disable no-restricted-properties */
import polyfill from "../vendor/dialog-polyfill.js";

export function openDialog(dialog) {
  if (!dialog.showModal) polyfill.forceRegisterDialog(dialog);
  dialog.showModal();
}
