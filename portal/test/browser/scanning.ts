/** Shows a page a QR code that another page has drawn. */

import type { Journey } from "./journey";

/** Before the camera is asked for. It then sees the picture, small and askew, on a desk. */
export async function holdToCamera({ page }: Journey, picture: Buffer): Promise<void> {
  await page.evaluate(async (encoded) => {
    const code = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), (one) => one.charCodeAt(0))]));
    const canvas = Object.assign(document.createElement("canvas"), { width: 640, height: 480 });
    const context = canvas.getContext("2d");
    context?.rotate(0.1);
    const stream = canvas.captureStream();
    const drawing = setInterval(() => {
      if (!stream.active) clearInterval(drawing);
      context?.fillRect(0, -100, 800, 700);
      context?.drawImage(code, 220, 80);
    }, 100);
    navigator.mediaDevices.getUserMedia = () => Promise.resolve(stream);
  }, picture.toString("base64"));
}

export async function givePicture(journey: Journey, buffer: Buffer): Promise<void> {
  const chooser = journey.page.waitForEvent("filechooser");
  await journey.press(journey.page.getByLabel("Use a picture of the code"));
  await (await chooser).setFiles({ name: "code.png", mimeType: "image/png", buffer });
}
