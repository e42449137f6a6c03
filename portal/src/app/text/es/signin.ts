import type { signin as english } from "../en/signin";

export const signin: typeof english = {
  product: "MedChain",
  language: "Idioma",
  signOut: "Salir",
  site: "Este sitio",
  notSetUp:
    "Este portal no está configurado. Diga a quien lo administra que necesita las direcciones públicas RPC y REST de un nodo.",

  start: {
    title: "Su historia clínica, bajo su control",
    intro: "Usted decide qué médicos ven sus documentos y durante cuánto tiempo. Puede ver cada acceso.",
  },
  keplr: {
    connect: "Conectar Keplr",
    missing: "No se encontró ninguna cartera. Instale Keplr, o una cartera similar, y recargue esta página.",
  },
  demo: {
    title: "Cartera de demostración",
    tag: "Solo en la red de pruebas",
    intro: "Cualquiera puede usar estas cuentas. Una cuenta nueva se pierde al salir o al recargar.",
    makeFresh: "Crear una cuenta de prueba",
    fresh: "Cuenta de prueba",
    banner: "Cartera de demostración en una red de pruebas. No guarde aquí datos médicos reales.",
  },
  card: {
    title: "Tarjeta MedChain",
    warning:
      "Guarde esta tarjeta en secreto y en un lugar seguro. Quien tenga estas palabras, o una foto de ellas, puede leer y controlar su historia. Ningún hospital se las pedirá.",
    qr: "Las palabras de la tarjeta como código QR",
    where: "Entre solo en",
    code: "Su código, que puede dar a un hospital",
    print: "Imprimir la tarjeta",
  },
};
