/** Checks that JSON from another party has the shape of its type. Members that a shape does not name may be there. */

export type Shape<Value> = (value: unknown) => value is Value;

export const isText: Shape<string> = (value) => typeof value === "string";
export const isFlag: Shape<boolean> = (value) => typeof value === "boolean";
export const isCount: Shape<number> = (value): value is number => Number.isSafeInteger(value) && Number(value) >= 0;

export function oneOf<Value>(choices: readonly Value[]): Shape<Value> {
  return (value): value is Value => choices.includes(value as Value);
}

export function either<One, Other>(one: Shape<One>, other: Shape<Other>): Shape<One | Other> {
  return (value) => one(value) || other(value);
}

export function listOf<Item>(isItem: Shape<Item>): Shape<Item[]> {
  return (value): value is Item[] => Array.isArray(value) && value.every(isItem);
}

export function objectOf<Value>(members: { [Name in keyof Value]-?: Shape<Value[Name]> }): Shape<Value> {
  const checks = Object.entries<Shape<unknown>>(members);
  return (value): value is Value =>
    typeof value === "object" &&
    value !== null &&
    checks.every(([name, fits]) => fits((value as Record<string, unknown>)[name]));
}
