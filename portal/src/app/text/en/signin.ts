export const signin = {
  product: "MedChain",
  language: "Language",
  signOut: "Sign out",
  site: "This site",
  notSetUp:
    "This portal is not set up. Tell whoever runs it that it needs the public RPC and REST addresses of a node.",

  start: {
    title: "Your medical record, under your control",
    intro: "You decide which doctors see your documents, and for how long. You can see every access.",
  },
  keplr: {
    connect: "Connect Keplr",
    missing: "No wallet was found. Install Keplr, or a wallet like it, and reload this page.",
  },
  demo: {
    title: "Demo wallet",
    tag: "Test network only",
    intro: "Anyone can use these accounts. A fresh one is lost when you sign out or reload.",
    makeFresh: "Make a fresh account",
    fresh: "Fresh demo account",
    banner: "Demo wallet on a test network. Store no real medical data here.",
  },
  card: {
    title: "MedChain card",
    warning:
      "Keep this card secret and safe. Whoever has these words, or a photo of them, can read and control your record. No hospital will ask for them.",
    qr: "The card's words as a QR code",
    where: "Sign in only at",
    code: "Your code, which you may give to a hospital",
    print: "Print the card",
  },
};
