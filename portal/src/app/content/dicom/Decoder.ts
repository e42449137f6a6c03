/** The page's end of the DICOM worker. A file that stalls or crashes a decoder costs only that worker. */

import { Failure } from "../../net/failure";
import { text } from "../../text";
import type { Answer, Drawing, Question, Summary, View } from "./protocol";

const DEADLINE_SECONDS = 60;

/** It takes one question at a time. */
export class Decoder {
  private readonly worker = new Worker("dicom.js", { type: "module" });
  private deadline: ReturnType<typeof setTimeout> | undefined;
  private failure: Error | undefined;

  open(content: Uint8Array): Promise<Summary> {
    return this.ask({ open: content }) as Promise<Summary>;
  }

  draw(view: View): Promise<Drawing> {
    return this.ask({ draw: view }) as Promise<Drawing>;
  }

  close(): void {
    clearTimeout(this.deadline);
    this.worker.terminate();
  }

  private ask(question: Question): Promise<Summary | Drawing> {
    if (this.failure) return Promise.reject(this.failure);

    return new Promise((resolve, reject) => {
      const giveUp = (cause: string): void => {
        this.failure = new Failure(cause);
        this.close();
        reject(this.failure);
      };

      this.deadline = setTimeout(giveUp, DEADLINE_SECONDS * 1000, text.content.dicom.tooSlow(DEADLINE_SECONDS));
      this.worker.onerror = () => {
        giveUp(text.content.dicom.stopped);
      };
      this.worker.onmessage = ({ data }: MessageEvent<Answer>) => {
        clearTimeout(this.deadline);
        if ("error" in data) reject(new Failure(text.content.dicom.cause(data.error)));
        else resolve(data.value);
      };

      this.worker.postMessage(question);
    });
  }
}
