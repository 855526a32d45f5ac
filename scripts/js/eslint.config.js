// scripts/lint-js.sh runs this from .tools/js, where the packages are.
import js from "@eslint/js";
import globals from "globals";

export default [
	{ ignores: ["**/lib/"] }, // other people's built files
	js.configs.recommended,
	{
		languageOptions: { globals: { ...globals.browser, Hls: "readonly", tus: "readonly" } },
		rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error", "no-implied-eval": "error" },
	},
];
