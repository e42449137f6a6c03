// Builds the portal's files in memory. Their names are fixed, since hospital-svc has a route for each.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, URL } from "node:url";
import { build } from "esbuild";
import { hl7Labels } from "./hl7-labels.js";
import { notice, noticeComments } from "./notices.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const WORKER = "src/app/content/dicom/worker";

const chunks = {
  name: "chunks",
  setup(builder) {
    // The decoders are most of the viewer's weight, and an uncompressed picture needs none of them.
    builder.onResolve({ filter: /^\.\/codecs$/ }, ({ resolveDir }) =>
      resolveDir === join(root, WORKER) ? { path: "./dicom-codecs.js", external: true } : undefined,
    );

    // The DICOM packages ask for these only under Node.
    builder.onResolve({ filter: /^(fs|path|zlib)$/ }, ({ path }) => ({ path, namespace: "absent" }));
    builder.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "" }));
  },
};

/** @param {string} entry */
async function compile(entry) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outdir: "dist",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    legalComments: "none",
    loader: { ".wasm": "binary" },
    plugins: [chunks],
    metafile: true,
    write: false,
  });
  const output = (extension) =>
    outputFiles.flatMap(({ path, text }) => (path.endsWith(extension) ? text : [])).join("");

  return { script: output(".js") + noticeComments(Object.keys(metafile.inputs)), styles: output(".css") };
}

/**
 * @param {string} main The page's script. A test gives its own.
 * @returns {Promise<Record<string, string>>} Each file's content, by its name.
 */
export async function bundle(main = "src/app/main.tsx") {
  const [base, app, dicom, codecs] = await Promise.all(
    ["src/app/app.css", main, `${WORKER}/main.ts`, `${WORKER}/codecs.ts`].map(compile),
  );

  return {
    "index.html": readFileSync(join(root, "src/app/index.html"), "utf8"),
    "app.css": base.styles + app.styles,
    "app.js": app.script,
    "dicom.js": dicom.script,
    "dicom-codecs.js": codecs.script,
    "hl7-labels.json": `${JSON.stringify({ ...hl7Labels(), licence: notice("node_modules/hl7v2-dictionary") })}\n`,
  };
}
