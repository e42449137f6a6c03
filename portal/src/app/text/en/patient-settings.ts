export const settings = {
  delegates: {
    title: "Delegates",
    explanation:
      "A delegate, such as a relative or a carer, signs in as themselves. They can read this record and its log, and give, revoke and block access. Access that they give stays when they are no longer a delegate.",
    one: "Delegate:",
    canBoth: "Can read everything, and give, revoke and block access",
    canGrant: "Can read everything, and give access",
    canRevoke: "Can revoke and block access, and read nothing",
    code: "The delegate's code",
    duration: "For how long",
    submit: "Name delegate",
    notSelf: "That is this record's own code. Enter the code that the other person shows you.",
    named: "The delegate is named. They find this record under Family.",
    removed: "The delegate is removed. Grants that they made stay until you revoke them.",
  },

  recovery: {
    title: "Recovery",
    explanation:
      "If you lose both your sign-in and your card, a hospital with this permission can hand the record to a new sign-in. It must wait first, and until then you can stop it here.",
    none: "No hospital can recover this record. A hospital's desk must enrol you first.",
    may: "May recover this record",
    mayNot: "May not recover this record",
    allow: "Allow",
    forbid: "Forbid",
    allowed: (hospital: string) => `${hospital} may now recover this record.`,
    forbidden: (hospital: string) => `${hospital} may no longer recover this record.`,

    underWay: (hospital: string) => `${hospital} has begun a recovery, to hand this record to a new sign-in.`,
    from: (time: string) => `It can do so from ${time}. The present sign-in then loses the record.`,
    due: (time: string) => `The wait ended on ${time}, so it can do so at any moment.`,
    advice: "If you did not ask for this, stop it now.",
    veto: "Stop the recovery",
    vetoed: "The recovery is stopped. The hospital can start another, unless you forbid that under Settings.",
  },

  policy: {
    title: "Emergency policy",
    question: "If you cannot give consent, when may a doctor read your record?",
    explanation:
      "Emergency access is for reading only, lasts a limited time and is logged. You can end it at any time. If you allow it, a doctor of any hospital can find you by your exact patient number.",
    restricted: "Emergency access reaches your restricted documents too.",
    modes: {
      MODE_ARBITER: {
        title: "After an arbiter approves (suggested)",
        explanation: "A licensed doctor gives a reason, and an independent arbiter, such as a court, must agree first.",
      },
      MODE_BREAK_GLASS: {
        title: "At once, reviewed afterwards",
        explanation:
          "Any licensed doctor can read straight away by giving a reason. Fastest, but misuse is caught only later.",
      },
      MODE_NONE: { title: "Never", explanation: "Nobody reads without your grant, even if you are unconscious." },
    },
    withoutNotice: "In an emergency, go ahead even if my notice cannot be sent",
    save: "Save policy",
    saved: "Your emergency policy is saved.",
  },

  notices: {
    title: "Notices",
    hospital: "Each hospital keeps its own",
    email: "Email for notices",
    webhook: "Webhook for notices",
    required: "Open nothing until a notice to me is on its way",
    offline:
      "Keep serving my record for a while if this hospital is cut off from the network (a revocation may then reach it late)",
    save: "Save preferences",
    saved: "Your preferences are saved.",
  },

  kept: {
    title: "Where your record is kept",
    nowhere: "No hospital keeps any of this record.",
    documents: (documents: string) => `Keeps ${documents}.`,
    identity: "Has the patient's name, birth date and numbers.",
    formerCopy:
      "Has a copy of documents that moved to another hospital. It no longer serves them, but keeps its copy until the record is erased there, unless it handed them on to the archive itself.",
    erase: (hospital: string) => `Erase at ${hospital}…`,
  },

  erase: {
    title: (hospital: string) => `Erase this record at ${hospital}`,
    holdsNothing: "This hospital holds no document and no name of this record.",
    goes: {
      title: "What is destroyed",
      items: [
        "Every document that this hospital holds, in all its versions. No doctor can read them again, even in an emergency.",
        "The name, birth date and numbers that it recorded.",
        "Your notice preferences there, and the key that opens its copies.",
      ],
    },
    stays: {
      title: "What stays",
      items: [
        "What other hospitals hold.",
        "Your sign-in and the access that you gave, so a doctor may still add new documents.",
        "The log, and the network's entries that documents existed. Neither has your name, or what the documents said.",
        "Copies that doctors downloaded, and the hospital's backups until they expire.",
      ],
    },
    warning:
      "First download any document that you want to keep. The hospital refuses if it must still keep the record.",
    sure: "I understand that this cannot be undone",
    tickFirst: "Nothing was erased. Tick the box first, if you are sure.",
    submit: "Erase for good",
    retained: (hospital: string, until: string) =>
      `Nothing was erased: ${hospital} must keep this record until ${until}. Ask again after that. Meanwhile you can revoke access, and hide documents.`,
    doneTitle: "The record is erased there",
    done: (hospital: string) => `${hospital} has erased this record.`,
    doneButDeleting: (hospital: string) =>
      `${hospital} has erased this record. It is still deleting files that nobody can open now.`,
    elsewhere: "Any hospital that still holds some of it is named below.",
  },
};
