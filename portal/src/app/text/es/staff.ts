import type { staff as english } from "../en/staff";

export const staff: typeof english = {};
