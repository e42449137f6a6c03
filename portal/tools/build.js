// Writes the files that hospital-svc embeds. With --check, only compares them with the source.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { URL } from "node:url";
import { bundle } from "./bundle.js";

for (const [name, content] of Object.entries(await bundle())) {
  const target = new URL(`../../hospital-svc/portal/${name}`, import.meta.url);
  if (!process.argv.includes("--check")) {
    writeFileSync(target, content);
  } else if (!existsSync(target) || readFileSync(target, "utf8") !== content) {
    process.stderr.write(`hospital-svc/portal/${name} differs from its source: run \`npm run build\`\n`);
    process.exitCode = 1;
  }
}
