import { plural } from "../locale";

export const arbiter = {
  pages: "The arbiter's pages",
  tabs: { waiting: "Waiting", ruled: "Recent rulings" },
  title: "Emergencies that await a ruling",
  count: (count: number) =>
    `${count === 0 ? "No request waits" : plural(count, "request waits", "requests wait")}. New ones appear by themselves.`,
  outOfDate: "The list may be out of date.",
  urgencies: {
    blocking: "A doctor is waiting",
    reading: "Access has begun",
    forbidden: "No longer allowed",
    past: "Review only",
  },
  effects: {
    blocking: "The doctor can read nothing until you approve.",
    forbidden: "The patient has turned emergency access off. An approval counts only if they turn it on again.",
    past: "This request is over. Your ruling goes on record, and opens nothing.",
  },
  readsUntil: (time: string) => `The doctor can read until ${time}. A refusal ends that at once.`,
  asked: (id: string, time: string) => `Request ${id}, made ${time}`,
  reason: "The doctor's reason",
  checked: "Checked: these are the doctor's own words.",
  approve: "Approve",
  refuse: "Refuse",
  approved: (id: string) => `Request ${id} is approved.`,
  refused: (id: string) => `Request ${id} is refused.`,
  wasApproved: "Approved",
  wasRefused: "Refused",
  ruledBy: (name: string) => `Arbiter: ${name}`,
  recent: (count: number) => `Those that you have just made, and those on the ${count} newest requests.`,
  noRulings: "There are none.",
};
