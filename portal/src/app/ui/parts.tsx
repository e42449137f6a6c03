/** Small controls. */

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import { text } from "../text";

interface Control<Value> {
  label: string;
  value: Value;
  onChange: (value: Value) => void;
}

export function Select({ label, value, onChange, options }: Control<string> & { options: [string, string][] }): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        required
        value={value}
        onChange={(event) => {
          onChange(event.currentTarget.value);
        }}
      >
        {options.map(([key, words]) => (
          <option key={key} value={key}>
            {words}
          </option>
        ))}
      </select>
    </div>
  );
}

interface InputOptions {
  required?: boolean;
  placeholder?: string;
  type?: "text" | "date" | "password" | "email";
  /** Off unless given, since a shared computer must not offer the last patient's name. */
  autocomplete?: string;
  /** For a code or a phrase, which a phone must not correct. */
  verbatim?: boolean;
}

export function Input({
  label,
  value,
  onChange,
  verbatim,
  autocomplete = "off",
  type = "text",
  ...more
}: Control<string> & InputOptions): VNode {
  return (
    <label class="field">
      {label}
      <input
        {...more}
        // Preact types each kind of input apart.
        {...({ type } as object)}
        {...(verbatim && { autocapitalize: "none", autocorrect: "off" })}
        autocomplete={autocomplete}
        spellcheck={false}
        value={value}
        onInput={(event) => {
          onChange(event.currentTarget.value);
        }}
      />
    </label>
  );
}

export function Check({ label, value, onChange }: Control<boolean>): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value}
        onChange={(event) => {
          onChange(event.currentTarget.checked);
        }}
      />
      {label}
    </label>
  );
}

/** The heading of a view that replaced the control in focus. It takes the focus, so the keyboard keeps its place. */
export function Heading({ children }: { children: ComponentChildren }): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);
  return (
    <h2 ref={heading} tabIndex={-1}>
      {children}
    </h2>
  );
}

/** Its content is built only while it is open. */
export function Fold({
  title,
  open = false,
  children,
}: {
  title: string;
  open?: boolean;
  children: ComponentChildren;
}): VNode {
  const [isOpen, setOpen] = useState(open);
  return (
    <details
      open={isOpen}
      onToggle={(event) => {
        setOpen(event.currentTarget.open);
      }}
    >
      <summary>{title}</summary>
      {isOpen && children}
    </details>
  );
}

const PAGE = 50;

export function Paged<Item>({
  items,
  first = PAGE,
  children,
}: {
  items: Item[];
  /** How many it shows at first. */
  first?: number;
  children: (shown: Item[]) => ComponentChildren;
}): VNode {
  const [count, setCount] = useState(first);
  return (
    <>
      {children(items.slice(0, count))}
      {items.length > count && (
        <button
          type="button"
          onClick={() => {
            setCount(count * 2);
          }}
        >
          {text.common.showMore(items.length - count)}
        </button>
      )}
    </>
  );
}

/** Asks once more before it acts. It stays one button, so the focus stays too. */
export function Confirm({ label, onConfirm }: { label: string; onConfirm: (event: Event) => void }): VNode {
  const [armed, setArmed] = useState(false);
  return (
    <button
      type="button"
      class={armed ? "danger" : undefined}
      onBlur={() => {
        setArmed(false);
      }}
      onClick={(event) => {
        setArmed(!armed);
        if (armed) onConfirm(event);
      }}
    >
      {armed ? text.common.confirm(label) : label}
    </button>
  );
}

/** The one place for words such as height and hash. */
export function Details({ children }: { children: ComponentChildren }): VNode {
  return (
    <details class="technical">
      <summary>{text.common.details}</summary>
      <div lang="en">{children}</div>
    </details>
  );
}
