// The licences of the packages in a built file, which carries them at its end.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, URL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (...path) => readFileSync(join(root, ...path), "utf8");

/** These packages leave out the licence of the library that they compile, and one of them its own too. */
const LICENCES = {
  "@cornerstonejs/codec-charls": ["node_modules/@cornerstonejs/codec-charls/LICENSE", "licences/CharLS.txt"],
  "@cornerstonejs/codec-openjpeg": ["licences/codec-openjpeg.txt", "licences/OpenJPEG.txt"],
};

/** @param {string} folder */
export function notice(folder) {
  const { name, version } = JSON.parse(read(folder, "package.json"));
  const own = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
  const files = LICENCES[name] ?? (own && [join(folder, own)]);
  if (!files) throw new Error(`${name} has no licence file`);

  return [`${name} ${version}`, ...files.map((file) => read(file).trim())].join("\n\n");
}

/** @param {string[]} inputs The paths of a built file's sources. */
export function noticeComments(inputs) {
  const packages = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const comment = (folder) => `/*! ${notice(folder).replaceAll("*/", "")}\n*/\n`;
  return [...new Set(packages)].sort().map(comment).join("");
}
