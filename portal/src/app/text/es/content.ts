import type { content as english } from "../en/content";

export const content: typeof english = {};
