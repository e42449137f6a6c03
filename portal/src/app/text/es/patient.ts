import type { patient as english } from "../en/patient";

export const patient: typeof english = {};
