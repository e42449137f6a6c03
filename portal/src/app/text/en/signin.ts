export const signin = {
  product: "MedChain",
  language: "Language",
  signOut: "Sign out",
  site: "This site",
  notSetUp:
    "This portal is not set up. Tell whoever runs it that it needs the public RPC and REST addresses of a node.",
  framed: "For your safety, MedChain does not run inside another page. Open its address in a tab of its own.",

  start: {
    title: "Your medical record, under your control",
    intro: "You decide which doctors see your documents, and for how long. You can see every access.",
    signUp: "Sign up",
    signIn: "Sign in",
    withPasskey: "Sign in with a passkey",
    withCard: "Sign in with a card",
    withKept: (label: string) => `Sign in: ${label}`,
    back: "Back",
    whyHome: "Passkeys and cards are used at one address, which serves every hospital.",
    toHome: (host: string) => `Continue at ${host}`,
    unsafeHome:
      "This site sends passkeys and cards to an address that is not secure, so they are off. Tell the hospital.",
  },
  keplr: {
    intro: "Do you have a wallet?",
    connect: "Connect Keplr",
    missing: "No wallet was found. Install Keplr, or a wallet like it, and reload this page.",
  },
  demo: {
    title: "Demo wallet",
    tag: "Test network only",
    intro: "Anyone can use these accounts. A fresh one is lost when you sign out or reload, or the page locks.",
    gone: "That demo wallet is no longer offered. Sign in another way.",
    makeFresh: "Make a fresh account",
    fresh: "Fresh demo account",
    banner: "Demo wallet on a test network. Store no real medical data here.",
  },
  card: {
    title: "MedChain card",
    warning:
      "Keep this card secret and safe. Whoever has these words, or a photo of them, can read and control your record. Do not show it at a desk: no hospital needs the words.",
    qr: "The card's words as a QR code",
    where: "Sign in only at",
    code: "Your code, which you may give to a hospital",
    print: "Print the card",
  },
  save: {
    title: "Save your card",
    intro:
      "If you lose this device, the card gets you back in. Print it, save it as a PDF, or write the words down in order.",
    done: "I have saved my card",
  },
  check: {
    title: "Check your card",
    intro: "Type these three words from the card that you saved.",
    word: (place: number) => `Word ${place}`,
    submit: "Check",
    back: "Show the card again",
    wrong: (place: number) => `Word ${place} does not match. Look at your copy, or show the card again and correct it.`,
  },
  entry: {
    words: "The card's words, in order",
    notCard: "That is not the QR code of a card. Scan the one below the card's words, or type them.",
    how: "How do you want to use it?",
    uses: {
      visit: { title: "For this visit only", means: "Nothing stays on this device." },
      keep: { title: "Keep it on this device", means: "Next time, a passkey or a passphrase is enough." },
      replace: {
        title: "Replace it with my own",
        means: "For a card from the front desk, or one that someone else has seen.",
      },
    },
  },
  phrase: {
    unknownWord: (place: number) => `Word ${place} is not one that a card can have. Check its spelling.`,
    wrongCount: (count: number) =>
      `A card has 24 words, and another recovery phrase 12, 15, 18 or 21. You gave ${count}. Check for a missing one.`,
    mismatch: "One word is wrong or out of order. Compare them with the card, one by one.",
  },

  protect: {
    byPasskey: "A passkey signs you in with your fingerprint, face or screen lock. There is no password to remember.",
    byPassphrase: (least: number) =>
      `Choose a passphrase of at least ${least} characters, such as four unrelated words. It works only in this browser. Anywhere else, you use your card.`,
    label: "Label (optional)",
    labelHint: "It tells people apart on a shared device. Anyone who uses the device can see it.",
    usualLabel: (time: string) => `MedChain, ${time}`,
    makePasskey: "Make a passkey",
    setPassphrase: "Set the passphrase",
    preferPassphrase: "Use a passphrase instead",
    preferPasskey: "Use a passkey instead",
  },
  obstacles: {
    address: "Passkeys do not work at a numeric address like this one. You can use a card with a passphrase.",
    insecure:
      "Passkeys work only at a secure (https) address, and this one is not. You can use a card with a passphrase.",
    browser: "This browser has no passkeys. You can use a card with a passphrase.",
    authenticator:
      "This device's passkeys cannot protect a key, which MedChain needs. You can use a card with a passphrase.",
  },
  toLocalhost: "Open this page at localhost to use a passkey.",
  passkey: {
    notMade: "No passkey was made. Try again, or use a passphrase instead.",
    notUsed:
      "The passkey was not confirmed, so nothing was done. Try again. If it is not on this device, use your card.",
    noSecret: "That passkey cannot unlock a key in this browser. Use your card.",
    otherKey: "The passkey did not give the key that it gave before, so nothing was done. Use your card.",
    foreign: "That passkey was not made by this portal. Choose another, or use your card.",
  },
  passphrase: {
    label: "Passphrase",
    repeat: "Passphrase again",
    tooShort: (least: number) => `That passphrase is too short. Use at least ${least} characters.`,
    differ: "The two passphrases differ. Type them again.",
    wrong: "That is not the passphrase. Try again. If you have forgotten it, use your card.",
  },
  kept: {
    title: "Sign-ins kept on this device",
    remove: "Remove from this device",
    removing: "Removing a sign-in from this device changes nothing in the record. To get in again, you need its card.",
    gone: "This browser does not keep that sign-in, or its storage was cleared. Use your card.",
    damaged: "What this device kept of that sign-in is damaged. Use your card.",
    newer: (version: number) =>
      `That sign-in is kept in format ${version}, which is newer than this page. Reload the page, or use your card.`,
    full: (most: number) => `This device keeps ${most} sign-ins already. Remove one on the first page.`,
    noStorage:
      "This browser lets the page store nothing. Allow it in the browser's settings, or use a card for this visit only.",
  },
  confirm: {
    question: { title: "Confirm to go ahead", submit: "Confirm" },
    declined: "You cancelled, so nothing was done. Try again when you are ready.",
    missing: "That change was not confirmed, so it was not made. Try again.",
  },
  locked: {
    title: "This page is locked",
    why: (minutes: number) =>
      `The page locks after ${minutes} minutes without use, and when it is reloaded. You go on where you were.`,
    unlock: "Unlock",
    otherWay: "Sign in another way",
    meanwhile: "The page has locked. Unlock it, and try again.",
  },

  account: {
    link: "Account",
    title: "Your sign-in",
    ways: {
      passkey:
        "You signed in with a passkey. This browser keeps no key. To take the passkey off this device, delete it in the device's settings, once your card is safe.",
      kept: "This device keeps your card's words, encrypted under your passkey or passphrase.",
      card: "You signed in with your card, for this visit only.",
      keplr: "You signed in with Keplr, which keeps your key and its recovery phrase.",
      demo: "You signed in with a demo wallet.",
    },
    card: "Your card",
    cardIntro: "It signs you in on any device. Show it only where nobody else can see the screen.",
    showCard: "Show my card",
    hideCard: "Hide my card",
    more: "More",
  },
  staff: {
    title: "I work at a hospital",
    when: "Show your code to the administrator, to be added as a doctor or a clerk.",
    intro: "Show this code to your hospital's administrator. It is no secret. You need not register as a patient.",
    qr: "Your code, for the administrator",
    look: "I have been added",
    notYet: "You have not been added yet. Ask the administrator, and press again.",
  },
  move: {
    title: "Move to a new passkey",
    when: "If your card came from the front desk, is lost, or has been seen by someone else.",
    intro: "You make a new sign-in and save its card. Your record moves to it only after that.",
    nothing: "This sign-in has no record to move. Sign out, and sign up afresh.",
    resume: "I have made the new card already",
    useCard: "Use this card",
    inUse: "That card has a record already. Reload the page, and make a new passkey.",
    lastTitle: "Move your record",
    effect:
      "Your record and your children's move to the new sign-in, and the old card and passkey stop opening them. Your code, your documents and your doctors' access stay.",
    endsDelegations:
      "This ends every delegation: name your delegates again, and ask anyone you act for to name you again.",
    pseudonymsStay:
      "Pseudonyms that you made with the medchain command stay with the old card. If you have any, change your key with that command instead.",
    childrenStay:
      "Keplr does not let this page find children's records, so those do not move. To move them too, sign in with your card.",
    roleStays:
      "Your role at work stays with the old sign-in. Keep its card, until the administrator has added the new one.",
    submit: "Move my record",
    doneTitle: "Your record has moved",
    done: "Use the new sign-in and the new card from now on. If someone else had the old card, look at who has access, and at your settings.",
    toRecord: "Open my record",
  },
  giveAway: {
    title: "Hand over my record",
    when: "To a sign-in that you have made on another device.",
    hasChildren:
      "This sign-in also runs children's records, which would be left behind. Hand those over first, under Family, or move them all to a new passkey.",
  },
  takeOver: {
    title: "Take over a record",
    when: "From a parent, from your old sign-in, or through a hospital if you have lost both passkey and card.",
    intro:
      "For a record that exists already: one that a parent runs for you, or your own if you have lost its sign-in. The parent or the hospital can give you its code.",
    code: "The record's code",
    forChild: "It is a child's record, which I will run",
    submit: "Make the token",
    noRecord: "No record has that code. Ask for the record's own code.",
    hasRecord: "This sign-in has a record of its own, and can have only one. Sign out, and sign up afresh.",
    tokenTitle: "Show this token",
    tokenIntro:
      "Give it to whoever runs the record now. If its sign-in is lost, take it to the administrator of a hospital that you allowed to recover it. It is no secret.",
    qr: "The token",
    compare: "Before they confirm, they should see this code:",
    copy: "Copy the token",
    copied: "The token is copied.",
    open: "Open the record",
    notYet: "The record has not been handed over yet. Press again once they have confirmed.",
    waiting: (time: string) =>
      `The hospital has begun the recovery, and can finish it from ${time}. Sign in again after that.`,
  },
};
