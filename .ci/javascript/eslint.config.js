import { readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

// The scripts that are older than these checks are listed once, in tsconfig.json.
const { exclude } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8"));

export default [
  { ignores: exclude.map((path) => path.replace("../../", "")) },
  {
    ...js.configs.recommended,
    files: ["assets/**/*.js"],
    languageOptions: {
      sourceType: "script",
      globals: { ...globals.browser, fe: "readonly", dash_clientside: "readonly", Plotly: "readonly" },
    },
  },
];
