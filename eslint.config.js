// Refuses what the oldest supported browsers lack. MDN's compatibility data says what that is.
import { createRequire } from "node:module";

const compatibility = createRequire(import.meta.url)("@mdn/browser-compat-data");

// docs/screens.md states these.
const OLDEST = { safari: 15, safari_ios: 15, chrome: 90, edge: 90, firefox: 91 };
const interfaces = Object.entries({ ...compatibility.api, ...compatibility.javascript.builtins });

function isInEveryBrowser(feature) {
  return Object.entries(OLDEST).every(([browser, oldest]) =>
    [feature.__compat.support[browser] ?? []].flat().some((support) => {
      const isPlain = !support.flags && !support.prefix && !support.alternative_name;
      const added = parseFloat(String(support.version_added).replace("≤", ""));
      // An entry that a later one replaces was a first attempt, as when Safari 15.0 had submitter for no button.
      return isPlain && added <= oldest && !support.version_removed;
    }),
  );
}

const membersOf = (feature) =>
  Object.entries(feature).filter(([name, member]) => /^[a-z]/.test(name) && member.__compat);
const message =
  "Not in all of the oldest supported browsers. Do without it, or test for it and disable this rule on the line.";

function lackingGlobals() {
  const onWindow = membersOf(compatibility.api.Window);
  const lacking = [...interfaces, ...onWindow].filter(([, feature]) => feature.__compat && !isInEveryBrowser(feature));
  return [...new Set(lacking.map(([name]) => name))].map((name) => ({ name, message }));
}

/** Such as AbortSignal.timeout and navigator.share, where the object's name tells its type. */
function lackingOnKnownObjects() {
  const instances = { Navigator: "navigator", Document: "document", Window: "window", Crypto: "crypto" };
  return interfaces.flatMap(([name, feature]) =>
    Object.entries(feature)
      .filter(([, member]) => member.__compat && !isInEveryBrowser(member))
      .map(([member]) => ({ object: instances[name] ?? name, property: member.replace(/_static$/, ""), message })),
  );
}

// The browser hands these to a script, which therefore never names them.
const ALSO_BY_MEMBER = ["SubmitEvent", "HTMLDialogElement", "StorageManager"].map((name) => compatibility.api[name]);

/** Such as .findLast and .submitter. A linter knows no types, so a name passes if any interface has had it for long enough. */
function lackingOnAnyObject() {
  const usable = new Set(["at", "address"]); // Our own objects have these. The method .at is in NEWER_SYNTAX.
  const lacking = new Set();
  for (const [, feature] of interfaces) {
    // The members of a new interface, such as WebGPU's, have everyday names. The interface itself is refused above.
    if (!feature.__compat || !(isInEveryBrowser(feature) || ALSO_BY_MEMBER.includes(feature))) continue;
    for (const [name, member] of membersOf(feature)) (isInEveryBrowser(member) ? usable : lacking).add(name);
  }
  return [...lacking].filter((name) => !usable.has(name)).map((property) => ({ property, message }));
}

const NEWER_SELECTORS = String.raw`/:(has|focus-visible|modal|user-invalid|user-valid|popover-open)\b/`;
const NEWER_SYNTAX = [
  "StaticBlock",
  "CallExpression[callee.property.name=at]",
  "AwaitExpression:not(:function AwaitExpression)",
  String.raw`Literal[regex.pattern=/\(\?<[=!]/]`,
  String.raw`Literal[value=/\(\?<[=!]/]`,
  String.raw`TemplateElement[value.raw=/\(\?<[=!]/]`,
  `Literal[value=${NEWER_SELECTORS}]`,
  `TemplateElement[value.raw=${NEWER_SELECTORS}]`,
];

export default [
  { ignores: ["**/vendor/"] },
  {
    files: ["**/static/**/*.js"],
    languageOptions: { ecmaVersion: 2022 },
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      "no-nested-ternary": "error",
      "no-restricted-globals": ["error", ...lackingGlobals()],
      "no-restricted-properties": ["error", ...lackingOnKnownObjects(), ...lackingOnAnyObject()],
      "no-restricted-syntax": ["error", ...NEWER_SYNTAX.map((selector) => ({ selector, message }))],
    },
  },
  // It is what tells a browser that it is too old.
  { files: ["**/static/start-check.js"], languageOptions: { ecmaVersion: 5, sourceType: "script" } },
];
