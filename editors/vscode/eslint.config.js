const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  { ignores: ["src/Hosting/Map/Libraries"] },
  js.configs.recommended,
  { languageOptions: { sourceType: "script", globals: { ...globals.node, ...globals.browser } } },
  { files: ["src/Hosting/Map/*.js"], languageOptions: { sourceType: "module", globals: { L: "readonly" } } },
];
