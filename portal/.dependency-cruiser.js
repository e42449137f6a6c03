/** @type {import("dependency-cruiser").IConfiguration} */
export default {
  forbidden: [
    { name: "no-circle-of-files", severity: "error", from: {}, to: { circular: true } },
    { name: "no-circle-of-folders", severity: "error", scope: "folder", from: {}, to: { circular: true } },
    // The rule above follows an import to its innermost folder only, so it can miss a circle between these two.
    { name: "client-knows-no-app", severity: "error", from: { path: "^src/client/" }, to: { path: "^src/app/" } },
  ],
  options: {
    includeOnly: "^src/",
    exclude: "^src/generated/",
    // An import of types alone ties two files together too, though the compiler drops it.
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
