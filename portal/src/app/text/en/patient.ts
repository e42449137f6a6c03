export const patient = {
  code: {
    link: "Show or scan a code",
    title: "Show this code at the desk",
    picture: "This record's code",
    explanation: "The desk scans or types it to find this record. The code alone lets nobody read anything.",
    requestTitle: "Answer a request",
    requestHint: "If the desk or a doctor shows you a code, scan it to see what they ask for.",
    paste: "Or paste the request's link",
    open: "Open request",
    noRequest: "That is no request for access, or part of it is missing. Ask for it again.",
    otherRecord: "That request is for another record. Open that record first, or ask for a new request.",
  },
};
