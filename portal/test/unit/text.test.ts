/** Dates by locale, and failures in plain words. */

import { afterEach, expect, test } from "vitest";
import { asFailure, Refusal } from "../../src/app/net/failure";
import { speak } from "../../src/app/text";
import { day } from "../../src/app/text/locale";

afterEach(() => {
  speak("en", []);
});

test("a day follows the locale, and keeps its exactness", () => {
  const days = (): string[] => ["1961-03-09", "1961-03", "1961", "1961-02-30", "soon"].map(day);
  expect(days()).toEqual(["9 Mar 1961", "Mar 1961", "1961", "1961-02-30", "soon"]);
  speak("en", ["fr-FR", "en-US"]);
  expect(day("1961-03-09")).toBe("Mar 9, 1961");
  speak("es", ["en-US"]);
  expect(day("1961-01-09")).toBe("9 ene 1961");
});

test("a refusal says what to do next, and keeps the chain's words for the details", () => {
  expect(new Refusal("North", 400, "invalid_request", "the title is too long").message).toBe(
    "North refused. The title is too long. Correct what you entered, and try again.",
  );
  expect(new Refusal("The network", 400, "auth 2", "none left until height 7")).toMatchObject({
    message: "The network refused. You have made as many changes as one hour allows. Try again later.",
    details: "auth 2: none left until height 7",
  });
  expect(new Refusal("North", 503, "constructor", "").message).toBe("North cannot answer now. Try again in a moment.");
});

test("a browser's own error is shown only as details", () => {
  expect(asFailure(new TypeError("x is undefined"))).toMatchObject({ details: "TypeError: x is undefined" });
  expect(asFailure(new Error("Choose a file first."))).toMatchObject({ message: "Choose a file first." });
});
