// Besides the usual rules, these hold the scripts and styles to the browsers that package.json lists.
// tsc covers the methods that they miss, such as `Promise.withResolvers`.

import css from "@eslint/css";
import js from "@eslint/js";
import browserslist from "browserslist";
import compat from "eslint-plugin-compat";
import globals from "globals";

/** @param {string} browser such as "safari 16.4" */
function releaseYear(browser) {
  const [name, version] = browser.split(" ");
  return new Date(1000 * browserslist.data[name].releaseDate[version]).getUTCFullYear();
}

// What all browsers had by the end of one year is in every release of the next.
const baselineYear = Math.min(...browserslist().map(releaseYear)) - 1;

// Later than that baseline, and yet in every listed browser.
const SUPPORTED = {
  atRules: ["container"],
  functions: ["color-mix"],
  properties: ["container-type", "outline", "paint-order"],
  selectors: ["has"],
};

// Missing from some of them, where a page loses only polish.
const OPTIONAL = {
  properties: ["accent-color", "box-decoration-break", "field-sizing", "forced-color-adjust", "scrollbar-width", "text-wrap", "user-select"],
  selectors: ["fullscreen", "marker"],
};

// For text that is not parsed as CSS: a custom property's value, or a script's string.
const NEW_COLOUR = "/(light-dark|contrast-color)\\(|(rgb|hsl|hwb|lab|lch|color)\\(from /";
const NEW_COLOUR_MESSAGE = "This colour function needs Safari 17.5 or later. picture.css shows how to follow the theme.";

// What the baseline rule does not see.
const TOO_NEW_CSS = [
  { selector: "Rule :matches(Rule, Atrule), Rule > Block > Raw", message: "Nested rules need Safari 17.2." },
  {
    selector: "Declaration[property='content']:not(Atrule[name='supports'] *) Operator[value='/']",
    message: "Alternative text needs Safari 17.4: give it under @supports.",
  },
  { selector: "Function > Identifier:first-child[name='from']", message: "Relative colours need Safari 18." },
  { selector: `Raw[value=${NEW_COLOUR}]`, message: NEW_COLOUR_MESSAGE },
];

// tsc knows these, because Chrome and Firefox had them early.
const NOT_IN_SAFARI = ["checkVisibility", "getCoalescedEvents", "getPredictedEvents", "requestPointerLock"];

/**
 * The second group of each match of `pattern`, as a file of its own that keeps the page's line numbers.
 * @param {string} page
 * @param {RegExp} pattern
 * @param {string} filename
 */
function embedded(page, pattern, filename, wrap = (/** @type {string} */ code) => code) {
  return [...page.matchAll(pattern)].map((match) => {
    const linesAbove = (page.slice(0, match.index) + match[1]).replace(/.+/g, "");
    return { filename, text: linesAbove + wrap(match[2]) };
  });
}

// Hands the linter the styles and scripts within a page or its template.
const pages = {
  preprocess(/** @type {string} */ template) {
    const page = template.replace(/\{\{.*?\}\}/g, "0").replace(/\{%.*?%\}/g, "");
    return [
      ...embedded(page, /(<style[^>]*>)(.*?)<\/style>/gs, "style.css"),
      ...embedded(page, /(\sstyle=")([^"]*)"/g, "attribute.css", (declarations) => `* { ${declarations} }`),
      ...embedded(page, /(<script(?![^>]*json)[^>]*>)(.*?)<\/script>/gs, "script.js"),
    ];
  },
  postprocess: (/** @type {unknown[][]} */ messages) => messages.flat(),
};

export default [
  { ignores: [".venv/", "build/", "dist/"] },
  { files: ["{irp,notebooks}/**/*.{html,svg}"], processor: pages },
  {
    files: ["**/*.js", "**/*.mjs"],
    plugins: { compat },
    languageOptions: { ecmaVersion: 2023, globals: globals.browser }, // the last edition that the listed browsers have
    settings: { lintAllEsApis: true },
    rules: {
      ...js.configs.recommended.rules,
      "compat/compat": "error",
      eqeqeq: ["error", "smart"],
      "no-restricted-properties": ["error", ...NOT_IN_SAFARI.map((property) => ({ property, message: "Safari 16.4 lacks it." }))],
      "no-restricted-syntax": [
        "error",
        { selector: `Literal[value=${NEW_COLOUR}], TemplateElement[value.raw=${NEW_COLOUR}]`, message: NEW_COLOUR_MESSAGE },
      ],
      "prefer-const": "error",
    },
  },
  {
    files: ["**/*.css"],
    plugins: { css },
    language: "css/css",
    rules: {
      "css/use-baseline": [
        "error",
        {
          available: baselineYear,
          allowAtRules: SUPPORTED.atRules,
          allowFunctions: SUPPORTED.functions,
          allowProperties: [...SUPPORTED.properties, ...OPTIONAL.properties],
          allowSelectors: [...SUPPORTED.selectors, ...OPTIONAL.selectors],
        },
      ],
      "no-restricted-syntax": ["error", ...TOO_NEW_CSS],
    },
  },
];
