import { fileURLToPath } from "node:url";

import javascript from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/uplot/"] },
  javascript.configs.recommended,
  ...typescript.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { project: "./tsconfig.json", tsconfigRootDir: fileURLToPath(new URL(".", import.meta.url)) } },
    rules: {
      // tsc knows the browser's names.
      "no-undef": "off",
      // An element's handler may be async: the browser ignores what it returns.
      "@typescript-eslint/no-misused-promises": ["error", { checksVoidReturn: { properties: false } }],
      eqeqeq: ["error", "always", { null: "ignore" }],
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Build nodes with h, so that text stays text." })),
      ],
    },
  },
];
