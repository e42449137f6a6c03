/** The compact times of HL7 and DICOM, punctuated. Their precision and zone stay as written. */

const DATE_TIME = /^(\d{4})(0[1-9]|1[0-2])(?:([0-3]\d)(\d\d(?:\d\d){0,2}(?:\.\d+)?)?)?([+-]\d{4})?$/;
const TIME = /^(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?$/;

/** Anything that is not a time of day is left as it is. */
export function readableTime(written: string): string {
  const [, hour, minute, second] = TIME.exec(written) ?? [];
  if (!hour) return written;

  return minute ? [hour, minute, second].filter(Boolean).join(":") : `${hour}h`;
}

/** Anything that is not a date is left as it is. */
export function readableDate(written: string): string {
  const [, year, month, day, time, zone] = DATE_TIME.exec(written) ?? [];
  if (!year) return written;

  const date = [year, month, day].filter(Boolean).join("-");
  return [date, time && readableTime(time), zone && `UTC${zone}`].filter(Boolean).join(" ");
}

/** The year, month or day of a compact time, in ISO 8601. Empty if it is none. */
export function compactDay(written: string): string {
  const [, ...parts] = /^(\d{4})(?:-?(0[1-9]|1[0-2])(?:-?([0-3]\d)\S*)?)?$/.exec(written.trim()) ?? [];
  return parts.filter(Boolean).join("-");
}
