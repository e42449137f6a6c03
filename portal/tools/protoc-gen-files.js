// Writes the list of all file descriptors, so that a new .proto file needs no import by hand.
import { createEcmaScriptPlugin, runNodeJs } from "@bufbuild/protoplugin";

runNodeJs(
  createEcmaScriptPlugin({
    name: "protoc-gen-files",
    version: "v1",
    generateTs(schema) {
      const out = schema.generateFile("files.ts");
      out.print("export const files = [");
      for (const file of schema.files) out.print("  ", out.importSchema(file), ",");
      out.print("];");
    },
  }),
);
