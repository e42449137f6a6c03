/** The DICOM worker. It is given one file, and cannot reach the page, its keys or another host. */

import type { Answer, Drawing, Question, Summary } from "../protocol";
import { parseFile } from "./file";
import { Painter } from "./Painter";
import { summarize } from "./summary";

let painter: Painter | undefined;

async function answer(question: Question): Promise<Summary | Drawing> {
  if ("open" in question) {
    const file = parseFile(question.open);
    painter = new Painter(file);
    return summarize(file);
  }

  if (!painter) throw new Error("no file is open");
  return painter.draw(question.draw);
}

self.onmessage = async ({ data }: MessageEvent<Question>) => {
  try {
    const value = await answer(data);
    self.postMessage({ value } satisfies Answer, { transfer: "rgba" in value ? [value.rgba.buffer] : [] });
  } catch (thrown) {
    self.postMessage({ error: thrown instanceof Error ? thrown.message : "it is damaged" } satisfies Answer);
  }
};
