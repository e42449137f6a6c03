// Writes the three files that hospital-svc embeds. With --check, only compares them with the source.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const target = join(root, "../hospital-svc/portal");
const read = (...path) => readFileSync(join(root, ...path), "utf8");

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ["src/app/main.tsx", "src/app/app.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  legalComments: "none",
  metafile: true,
  write: false,
});
const output = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;

function notice(folder) {
  const { name, version } = JSON.parse(read(folder, "package.json"));
  const licence = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
  if (!licence) throw new Error(`${name} has no licence file`);
  return `/*! ${name} ${version}\n\n${read(folder, licence).trim()}\n*/\n`;
}

const packages = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const files = {
  "index.html": read("src/app/index.html"),
  "app.css": output(".css"),
  "app.js": output(".js") + [...new Set(packages)].sort().map(notice).join(""),
};

for (const [name, content] of Object.entries(files)) {
  if (!process.argv.includes("--check")) {
    writeFileSync(join(target, name), content);
  } else if (readFileSync(join(target, name), "utf8") !== content) {
    process.stderr.write(`hospital-svc/portal/${name} differs from its source: run \`npm run build\`\n`);
    process.exitCode = 1;
  }
}
