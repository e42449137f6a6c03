/** The page's language: the one chosen here before, or else the browser's. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isLanguage, speak, text } from "../text";
import { LANGUAGES, type Language } from "../text/locale";
import { recall, remember } from "../wallet/storage";

function adopt(language: Language): Language {
  speak(language, navigator.languages);
  document.documentElement.lang = language;
  return language;
}

function preferred(): Language {
  const browsers = navigator.languages.map((tag) => tag.split("-")[0]);
  return [recall("localStorage", "language"), ...browsers].find(isLanguage) ?? "en";
}

/** Gives the switch. Its caller, and so every view, renders again after a change. */
export function useLanguageSwitch(): VNode {
  const [language, setLanguage] = useState(() => adopt(preferred()));
  return (
    <select
      aria-label={text.signin.language}
      value={language}
      onChange={({ currentTarget: { value } }) => {
        if (!isLanguage(value)) return;
        remember("localStorage", "language", value);
        setLanguage(adopt(value));
      }}
    >
      {Object.entries(LANGUAGES).map(([key, name]) => (
        <option key={key} value={key} lang={key}>
          {name}
        </option>
      ))}
    </select>
  );
}
