/** A journey on a phone, by keyboard alone, with its steps counted and each of its pages checked. */

import type { Locator, Page } from "playwright-core";
import decodeQR from "qr/decode.js";
import { expect } from "vitest";
import { CHAIN_WORDS } from "../../src/app/net/failure";
import { control, expectAccessible, expectNoSidewaysScroll, PHONE, shot } from "./browser";

const MAX_TABS = 200;

export class Journey {
  /** What would be clicks or taps. Typing into a field is none. */
  steps = 0;

  constructor(
    readonly page: Page,
    private readonly name: string,
  ) {
    expect(page.viewportSize()?.width).toBe(PHONE);
  }

  /** By Tab alone, so a control that the keyboard cannot reach fails. */
  async reach(target: Locator): Promise<void> {
    await target.waitFor({ state: "attached" });
    for (let tabs = 0; tabs < MAX_TABS; tabs++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await this.page.keyboard.press("Tab");
    }
    throw new Error(`The keyboard does not reach ${target.toString()}`);
  }

  private async step(target: Locator, key: string): Promise<void> {
    await this.reach(target);
    await this.page.keyboard.press(key);
    this.steps++;
  }

  press(target: string | RegExp | Locator): Promise<void> {
    return this.step(
      typeof target === "string" || target instanceof RegExp ? control(this.page, target) : target,
      "Enter",
    );
  }

  tick(label: string, within: Page | Locator = this.page): Promise<void> {
    return this.step(within.getByRole("checkbox", { name: label, exact: true }), "Space");
  }

  /** A radio button, reached through its group. */
  async pick(label: string | RegExp): Promise<void> {
    const wanted = this.page.getByRole("radio", { name: label });
    const group = this.page.locator(`input[name="${(await wanted.getAttribute("name")) ?? ""}"]`);
    const checked = group.and(this.page.locator(":checked"));
    await this.step((await checked.count()) > 0 ? checked : group.first(), "Space");
    for (let left = await group.count(); left > 0 && !(await wanted.isChecked()); left--)
      await this.page.keyboard.press("ArrowDown");
    expect(await wanted.isChecked()).toBe(true);
  }

  async choose(label: string, option: string | RegExp, within: Page | Locator = this.page): Promise<void> {
    const select = within.getByRole("combobox", { name: label, exact: true });
    const wanted = select.getByRole("option", { name: option, exact: true });
    const place = await wanted.evaluate((element: HTMLOptionElement) => element.index);
    await this.step(select, "Home");
    for (let down = 0; down < place; down++) await this.page.keyboard.press("ArrowDown");
  }

  async type(label: string, words: string, within: Page | Locator = this.page): Promise<void> {
    await this.reach(within.getByLabel(label, { exact: true }));
    await this.page.keyboard.press("ControlOrMeta+A");
    await this.page.keyboard.insertText(words);
  }

  /** The page fits the phone, passes axe, and speaks plainly. */
  async check(view: string): Promise<void> {
    await shot(this.page, `${this.name}-${view}`);
    await expectNoSidewaysScroll(this.page);
    await expectAccessible(this.page);

    // A card's random words can be "height" or "anchor", and the catalogue has a type of document with the first.
    const [cardWords = ""] = await this.page.locator(".paper ol").allInnerTexts();
    const words = await this.page.locator("body").innerText();
    expect(words.replace(cardWords, "").replaceAll("Body height", "")).not.toMatch(CHAIN_WORDS);
  }
}

/** What a camera would read from the code, as the page draws it. */
export async function readQr(code: Locator): Promise<string> {
  const png = (await code.screenshot()).toString("base64");
  const { data, ...size } = await code.page().evaluate(async (encoded) => {
    const picture = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), (one) => one.charCodeAt(0))]));
    const { width, height } = picture;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context?.drawImage(picture, 0, 0);
    return { width, height, data: new Uint8Array(context?.getImageData(0, 0, width, height).data ?? []) };
  }, png);
  return decodeQR({ ...size, data }, { effort: Infinity, timeLimit: Infinity });
}
