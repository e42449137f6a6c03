export const doctor = {
  deactivated: "Your hospital has deactivated this account, so no record will open. Ask its administrator why.",
  allPatients: "All patients",
  fromCode: "Start from a patient's code",
  open: "Open record",
  closed: "You cannot open this record",
  noAccess: "You have no access. The patient can give it to you or to your team.",
  record: "This patient's record",
  tabs: { chart: "Chart", documents: "Documents" },

  list: {
    title: "Patients who gave you access",
    empty: "Nobody yet. Find a patient or scan their code, and ask for access.",
    filter: "Filter by code, or by a name shown here",
    unnamed: (code: string) => `Patient ${code}`,
  },
  grant: {
    own: (what: string, until: string) => `You can ${what} until ${until}`,
    teams: (what: string, until: string, team: string) => `You can ${what} until ${until}, through ${team}`,
  },

  ask: {
    title: "Ask for access",
    more: "Ask for more",
    byCode: "Ask this patient",
    terms: "Change what you ask for",
    whom: "Access for",
    myself: "Me",
    hospitals: "Documents kept at",
    nothing: "Tick at least one right and one hospital, and the code comes back.",
    replaces: "A new grant replaces the earlier one, so ask for all that you need.",
  },

  emergency: {
    start: "This is an emergency",
    byCode: "Emergency access",
    title: "Emergency access",
    purpose: "For a patient who cannot give consent. The patient and an arbiter will see your request and its reason.",
    needsArbiter: "This patient's record opens only once the arbiter approves.",
    forbidden:
      "This patient has not allowed emergency access, so it cannot be requested. Only they, or someone who acts for them, can let you in.",
    reason: "Reason",
    submit: "Request emergency access",
    noReason: "Say why you need this record now.",
    notListed: "The network does not list the request yet. Send this form again, unchanged.",
    halfFiled: (why: string) =>
      `The request is made, but its reason is not filed: send this form again, unchanged. ${why}`,
    filed: "The request and its reason are filed",
    waiting: "Waiting for the arbiter. This page shows the ruling by itself.",
    until: (time: string) => `Emergency access until ${time}. The patient sees each read in their log.`,
    standings: {
      "in force": "Emergency: in force",
      "awaiting the arbiter": "Emergency: awaiting the arbiter",
      refused: "Emergency: refused",
      "ended by the patient": "Emergency: ended by the patient",
      expired: "Emergency: expired",
      "blocked by the policy": "Emergency: the patient no longer allows it",
    },
  },

  authored: {
    title: "Documents you wrote",
    why: "You can retract a wrong one even after your access has ended.",
    list: "List them",
    none: "You have written none.",
    untitled: "The network lists these, so they have no titles here, and may be retracted already.",
    filter: "Document's ID or patient's code",
    version: (id: string, version: string) => `${id}, version ${version}`,
    retract: (id: string) => `Retract ${id}`,
    retracted: (id: string) => `${id} is retracted.`,
    notOwn: "Someone else wrote its newest version, so you need a grant to retract it.",
  },
};
