export const family = {
  welcome: {
    greeting: "Welcome",
    choices: "A new patient registers below. If you have a record already, do not make a second one: take it over.",
    title: "Register as a patient",
    intro: "Registering tells the network only your code and the choice below: no name, and nothing medical.",
    submit: "Register",
  },
  moved: {
    title: "This sign-in no longer opens the record",
    advice:
      "The record has moved to another sign-in. Sign out, and use the newer passkey or card. If you did not move it, tell your hospital at once.",
  },
  notYours: {
    title: "This is someone else's record",
    advice:
      "It is not yours or your child's, and you are not a delegate for it. If the link was meant for you, sign out, open it again, and use your other sign-in.",
  },
  acting: {
    guardian: (who: string) => `This is your child's record (${who}). Here, “you” means your child.`,
    delegate: (who: string) => `This is someone else's record (${who}). You act as their delegate.`,
  },
  recordCoded: (code: string) => `Record ${code}`,
  full: "This sign-in has no room for another child's record. Let another parent make it.",

  children: {
    title: "Children",
    intro: (most: number) =>
      `Run a child's record from your own sign-in, and hand it over when they are ready. Your card opens it too. One sign-in can make up to ${most}.`,
    noPhrase:
      "A child's key comes from your recovery phrase, which Keplr does not give to this page. To run a child's record, sign in with a card or a passkey.",
    add: "Make a child's record",
    addIntro:
      "Answer for your child. The network gets no name: the hospital's front desk adds that when it enrols them.",
    submit: "Make the record",
    handOver: "Hand over",
    command: (index: number) => `medchain keys import child --index ${index}`,
  },
  delegators: {
    title: "People you act for",
    none: "Nobody has named you as their delegate.",
    showCode: "Someone who wants to name you as their delegate needs this code. It is no secret.",
    qr: "Your code, for someone who names you",
  },
  handOver: {
    title: (who: string) => `Hand over: ${who}`,
    first: "1. On the other device, sign up, choose “Take over a record”, and give it this code.",
    qr: "The record's code",
    second: "2. That device then shows a token. Scan it, or paste it here. Never use one that a stranger sent you.",
    token: "Token",
    next: "Continue",
    notToken: "That is no token, or part of it is missing. Scan it, or copy all of it.",
    otherRecord: "That token was made for another record. Make it again, with the code above.",
    compare: "Does the other device show this code?",
    effect:
      "That sign-in gets full control of the record, and this one loses it. You cannot undo this. It also ends the record's delegations. Doctors keep their access.",
    submit: "Hand over the record",
    doneTitle: "The record is handed over",
    done: "On the other device, press “Open the record”.",
  },
};
