/** Every word that the page itself says. Read `text` while rendering, since the language can change. */

import { en } from "./en";
import { es } from "./es";
import { LANGUAGES, setLocale, type Language } from "./locale";

const CATALOGUES: Record<Language, typeof en> = { en, es };

export const text = { ...en, language: "en" as Language };

export function isLanguage(name: string | null | undefined): name is Language {
  return Object.keys(LANGUAGES).includes(name ?? "");
}

/** `preferred` is the browser's list of languages. */
export function speak(language: Language, preferred: readonly string[]): void {
  Object.assign(text, CATALOGUES[language], { language });
  setLocale(language, preferred);
}
