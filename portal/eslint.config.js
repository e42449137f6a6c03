import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import ts from "typescript-eslint";

const WORD = "/[A-Za-z]{2}/";
const SENTENCE = "/(^| )[A-Z][a-z]+ [a-z]+/";

export default defineConfig(
  globalIgnores(["src/generated", "dist"]),
  js.configs.recommended,
  {
    files: ["**/*.{ts,tsx}"],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    // This code runs in browsers, and the typings of some dependencies bring Node's globals into scope.
    files: ["src/**/*.{ts,tsx}"],
    rules: {
      "no-restricted-globals": ["error", "Buffer", "process", "require"],
      "no-restricted-imports": ["error", { patterns: ["node:*"] }],
    },
  },
  {
    files: ["src/app/**/*.tsx"],
    rules: {
      "no-restricted-syntax": [
        "error",
        ...[
          `JSXText[value=${WORD}]`,
          `JSXAttribute[name.name=/^(label|title|placeholder|alt|aria-label|submit)$/] > Literal[value=${WORD}]`,
          `:matches(Literal[value=${SENTENCE}], TemplateElement[value.raw=${SENTENCE}])`,
        ].map((selector) => ({ selector, message: "Take the page's words from the catalogue in src/app/text." })),
      ],
    },
  },
);
