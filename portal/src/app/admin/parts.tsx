/** What the pages of doctors, clerks, teams and gateways have in common. */

import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { foldName } from "../../client/fold";
import { text } from "../text";
import { Heading, Input, Paged } from "../ui/parts";
import { href, Link, type Place } from "../ui/place";

/** A longer list gets a filter. */
const SHORT_LIST = 10;

export interface Line {
  id: string;
  name: string;
  more?: ComponentChildren;
}

interface RosterProps {
  place: Place;
  words: { title: string; add: string; none: string };
  lines: Line[];
}

export function Roster({ place, words, lines }: RosterProps): VNode {
  const [search, setSearch] = useState("");
  const matching = lines
    .filter(({ name }) => foldName(name).includes(foldName(search)))
    .sort((one, other) => one.name.localeCompare(other.name));

  return (
    <section class="card">
      <div class="row spread">
        <Heading>{words.title}</Heading>
        <Link to={href(place, "new")} look="button primary">
          {words.add}
        </Link>
      </div>
      {lines.length === 0 && <p class="empty">{words.none}</p>}
      {lines.length > SHORT_LIST && <Input label={text.staff.admin.filter} value={search} onChange={setSearch} />}
      <Paged items={matching}>
        {(shown) => (
          <ul class="list">
            {shown.map(({ id, name, more }) => (
              <li key={id}>
                <Link to={href(place, id)}>{name}</Link>
                {more}
              </li>
            ))}
          </ul>
        )}
      </Paged>
    </section>
  );
}

/** The present name may come after the form is shown. What was typed by then stays. */
export function useName(present: string | undefined, label = text.staff.admin.name): [string, VNode] {
  const [typed, setTyped] = useState<string | undefined>(undefined);
  const name = typed ?? present ?? "";
  return [
    name,
    <>
      <Input label={label} required value={name} onChange={setTyped} />
      <p class="quiet under-field">{text.staff.admin.isPublic}</p>
    </>,
  ];
}
