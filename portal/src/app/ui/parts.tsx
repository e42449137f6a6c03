/** Small controls. */

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";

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
        {options.map(([key, text]) => (
          <option key={key} value={key}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Input({
  label,
  value,
  onChange,
  required,
  placeholder,
}: Control<string> & { required?: boolean; placeholder?: string }): VNode {
  return (
    <label class="field">
      {label}
      <input
        required={required}
        placeholder={placeholder}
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

export function Tabs({ label, value, onChange, names }: Control<string> & { names: string[] }): VNode {
  return (
    <nav aria-label={label}>
      {names.map((name) => (
        <button
          aria-current={name === value ? "page" : undefined}
          onClick={() => {
            onChange(name);
          }}
        >
          {name}
        </button>
      ))}
    </nav>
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
  children,
}: {
  items: Item[];
  children: (shown: Item[]) => ComponentChildren;
}): VNode {
  const [count, setCount] = useState(PAGE);
  return (
    <>
      {children(items.slice(0, count))}
      {items.length > count && (
        <button
          onClick={() => {
            setCount(count * 2);
          }}
        >
          Show more ({items.length - count} left)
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
      class={armed ? "danger" : undefined}
      onBlur={() => {
        setArmed(false);
      }}
      onClick={(event) => {
        setArmed(!armed);
        if (armed) onConfirm(event);
      }}
    >
      {armed ? `Confirm: ${label.toLowerCase()}` : label}
    </button>
  );
}
