/**
 * Every view's address. It is the URL's fragment, which no server sees and any static host can serve.
 *
 * A browser keeps its history, so an address holds only IDs: no name, no search and nothing clinical.
 */

import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { text } from "../text";

/** `base` leads to the view that is given it, and `rest` is for that view to read. */
export interface Place {
  base: string[];
  rest: string[];
}

function current(): Place {
  return { base: [], rest: location.hash.replace(/^#/, "").split("/").filter(Boolean) };
}

/** For the page's frame, which hands it down. */
export function usePlace(): Place {
  const [place, setPlace] = useState(current);
  useLayoutEffect(() => {
    const follow = (): void => {
      setPlace(current());
    };
    addEventListener("hashchange", follow);
    follow();
    return () => {
      removeEventListener("hashchange", follow);
    };
  }, []);
  return place;
}

/** The place of the view that the next segment names. `usual` is that segment where the address has none. */
export function inside({ base, rest: [next, ...rest] }: Place, usual = ""): Place {
  return { base: [...base, next ?? usual], rest };
}

export function href({ base }: Place, ...more: string[]): string {
  return `#/${[...base, ...more].join("/")}`;
}

export function go(to: string): void {
  location.assign(to);
}

/** Moves on without a step in the history, so that Back does not bounce. */
export function Redirect({ to }: { to: string }): null {
  useLayoutEffect(() => {
    location.replace(to);
  }, [to]);
  return null;
}

export function Link({
  to,
  look = "link",
  children,
}: {
  to: string;
  look?: string;
  children: ComponentChildren;
}): VNode {
  return (
    <a class={look} href={to}>
      {children}
    </a>
  );
}

/** `tabs` gives each one's words by its segment. */
export function Tabs({
  label,
  place,
  shown,
  tabs,
}: {
  label: string;
  place: Place;
  shown: string;
  tabs: Record<string, string>;
}): VNode {
  return (
    <nav aria-label={label}>
      {Object.entries(tabs).map(([segment, words]) => (
        <a key={segment} href={href(place, segment)} aria-current={segment === shown ? "page" : undefined}>
          {words}
        </a>
      ))}
    </nav>
  );
}

export function NoSuchPage(): VNode {
  return (
    <p class="notice warn" role="alert">
      {text.common.noSuchPage}
    </p>
  );
}
