import { access } from "./patient-access";
import { asking } from "./patient-asking";
import { settings } from "./patient-settings";

export const patient = {
  ...access,
  ...asking,
  ...settings,

  tabsLabel: "Pages of this record",
  tabs: { chart: "Chart", access: "Access", documents: "Documents", log: "Log", settings: "Settings" },
  chooseHospital: "Choose a hospital",

  /** For a delegate, whose record it is not. */
  asDelegate: {
    noGrant: "Nobody has a grant.",
    reached: "This grant reaches restricted documents too. To keep those out, tick the categories that it is for.",
    kept: "Where this record is kept",
    cannotEnd: "Only the patient can end it.",
    cannotAllow: (hospital: string) =>
      `Only the patient can let ${hospital} recover the record. That part is left out.`,
    cannotVeto: "Only the patient can stop it. Tell them at once, unless they asked for it.",
  },
};
