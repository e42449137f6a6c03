/** Whom a DICOM file's header names. */

import type { Person } from "../../../../client/person";
import { compactDay } from "../../timestamp";
import type { Elements } from "./Elements";

export function personOf(elements: Elements): Person {
  // In letters, in ideographs and in sounds.
  const spellings = elements.text("PatientName", "PN").split("=");
  const universal = elements.items("IssuerOfPatientIDQualifiersSequence").map((one) => one.text("UniversalEntityID"));
  const value = elements.text("PatientID");

  return {
    names: spellings.map((spelling) => {
      const [family = "", ...given] = spelling.split("^", 3);
      return { given: given.join(" "), family };
    }),
    born: compactDay(elements.code("PatientBirthDate")),
    ids: [...universal, elements.text("IssuerOfPatientID")].map((system) => ({ system, value })),
  };
}
