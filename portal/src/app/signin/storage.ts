/** The browser's storage, which a user may have switched off. What it remembers here is only a convenience. */

type Store = "localStorage" | "sessionStorage";

export function recall(store: Store, name: string): string | undefined {
  try {
    return window[store].getItem(`medchain.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Without a value, it forgets. */
export function remember(store: Store, name: string, value?: string): void {
  try {
    if (value === undefined) window[store].removeItem(`medchain.${name}`);
    else window[store].setItem(`medchain.${name}`, value);
  } catch {
    // The user is asked again next time.
  }
}
