import type { signin as english } from "../en/signin";

export const signin: typeof english = {
  product: "MedChain",
  language: "Idioma",
  signOut: "Salir",
  site: "Este sitio",
  notSetUp:
    "Este portal no está configurado. Diga a quien lo administra que necesita las direcciones públicas RPC y REST de un nodo.",
  framed: "Por su seguridad, MedChain no funciona dentro de otra página. Abra su dirección en una pestaña propia.",

  start: {
    title: "Su historial médico, bajo su control",
    intro: "Usted decide qué médicos ven sus documentos y durante cuánto tiempo. Puede ver cada acceso.",
    signUp: "Crear una cuenta",
    signIn: "Entrar",
    withPasskey: "Entrar con una llave de acceso",
    withCard: "Entrar con una tarjeta",
    withKept: (label) => `Entrar: ${label}`,
    back: "Volver",
    whyHome: "Las llaves de acceso y las tarjetas se usan en una sola dirección, que sirve para todos los hospitales.",
    toHome: (host) => `Continuar en ${host}`,
    unsafeHome:
      "Este sitio envía las llaves de acceso y las tarjetas a una dirección que no es segura, así que están desactivadas. Avise al hospital.",
  },
  keplr: {
    intro: "¿Tiene una cartera?",
    connect: "Conectar Keplr",
    missing: "No se encontró ninguna cartera. Instale Keplr, o una cartera similar, y recargue esta página.",
  },
  demo: {
    title: "Cartera de demostración",
    tag: "Solo en la red de pruebas",
    intro:
      "Cualquiera puede usar estas cuentas. Una cuenta nueva se pierde al salir, al recargar o al bloquearse la página.",
    gone: "Esa cartera de demostración ya no se ofrece. Entre de otra forma.",
    makeFresh: "Crear una cuenta de prueba",
    fresh: "Cuenta de prueba",
    banner: "Cartera de demostración en una red de pruebas. No guarde aquí datos médicos reales.",
  },
  card: {
    title: "Tarjeta MedChain",
    warning:
      "Guarde esta tarjeta en secreto y en un lugar seguro. Quien tenga estas palabras, o una foto de ellas, puede leer y controlar su historial. No la muestre en recepción: ningún hospital necesita las palabras.",
    qr: "Las palabras de la tarjeta como código QR",
    where: "Entre solo en",
    code: "Su código, que puede dar a un hospital",
    print: "Imprimir la tarjeta",
  },
  save: {
    title: "Guarde su tarjeta",
    intro:
      "Si pierde este dispositivo, la tarjeta le permite volver a entrar. Imprímala, guárdela como PDF o anote las palabras en orden.",
    done: "Ya guardé mi tarjeta",
  },
  check: {
    title: "Compruebe su tarjeta",
    intro: "Escriba estas tres palabras de la tarjeta que guardó.",
    word: (place) => `Palabra ${place}`,
    submit: "Comprobar",
    back: "Ver la tarjeta otra vez",
    wrong: (place) => `La palabra ${place} no coincide. Mire su copia, o vea la tarjeta otra vez y corríjala.`,
  },
  entry: {
    words: "Las palabras de la tarjeta, en orden",
    notCard: "Ese no es el código QR de una tarjeta. Escanee el que está bajo las palabras, o escríbalas.",
    how: "¿Cómo quiere usarla?",
    uses: {
      visit: { title: "Solo esta vez", means: "No queda nada en este dispositivo." },
      keep: {
        title: "Guardarla en este dispositivo",
        means: "La próxima vez bastará una llave de acceso o una contraseña.",
      },
      replace: {
        title: "Sustituirla por una propia",
        means: "Para una tarjeta de recepción, o una que haya visto otra persona.",
      },
    },
  },
  phrase: {
    unknownWord: (place) => `La palabra ${place} no puede estar en una tarjeta. Revise cómo la escribió.`,
    wrongCount: (count) =>
      `Una tarjeta tiene 24 palabras, y otras frases de recuperación, 12, 15, 18 o 21. Usted escribió ${count}. Mire si falta alguna.`,
    mismatch: "Una palabra está mal o fuera de orden. Compárelas con la tarjeta, una por una.",
  },

  protect: {
    byPasskey:
      "Con una llave de acceso entra con su huella, su cara o su bloqueo de pantalla. No hay contraseña que recordar.",
    byPassphrase: (least) =>
      `Elija una contraseña de al menos ${least} caracteres, por ejemplo cuatro palabras sin relación. Solo sirve en este navegador. En cualquier otro, use su tarjeta.`,
    label: "Etiqueta (opcional)",
    labelHint: "Distingue a las personas en un dispositivo compartido. Cualquiera que lo use puede verla.",
    usualLabel: (time) => `MedChain, ${time}`,
    makePasskey: "Crear una llave de acceso",
    setPassphrase: "Guardar la contraseña",
    preferPassphrase: "Prefiero una contraseña",
    preferPasskey: "Prefiero una llave de acceso",
  },
  obstacles: {
    address:
      "Las llaves de acceso no funcionan en una dirección numérica como esta. Puede usar una tarjeta con contraseña.",
    insecure:
      "Las llaves de acceso solo funcionan en una dirección segura (https), y esta no lo es. Puede usar una tarjeta con contraseña.",
    browser: "Este navegador no tiene llaves de acceso. Puede usar una tarjeta con contraseña.",
    authenticator:
      "Las llaves de acceso de este dispositivo no pueden proteger una clave, y MedChain lo necesita. Puede usar una tarjeta con contraseña.",
  },
  toLocalhost: "Abra esta página en localhost para usar una llave de acceso.",
  passkey: {
    notMade: "No se creó la llave de acceso. Inténtelo de nuevo, o use una contraseña.",
    notUsed:
      "La llave de acceso no se confirmó, así que no se hizo nada. Inténtelo de nuevo. Si no está en este dispositivo, use su tarjeta.",
    noSecret: "Esa llave de acceso no puede abrir una clave en este navegador. Use su tarjeta.",
    otherKey: "La llave de acceso no dio la misma clave que antes, así que no se hizo nada. Use su tarjeta.",
    foreign: "Esa llave de acceso no se creó en este portal. Elija otra, o use su tarjeta.",
  },
  passphrase: {
    label: "Contraseña",
    repeat: "Repita la contraseña",
    tooShort: (least) => `Esa contraseña es demasiado corta. Use al menos ${least} caracteres.`,
    differ: "Las dos contraseñas no coinciden. Escríbalas de nuevo.",
    wrong: "Esa no es la contraseña. Inténtelo de nuevo. Si la olvidó, use su tarjeta.",
  },
  kept: {
    title: "Cuentas guardadas en este dispositivo",
    remove: "Quitar de este dispositivo",
    removing:
      "Quitar una cuenta de este dispositivo no cambia nada en el historial. Para volver a entrar necesitará su tarjeta.",
    gone: "Este navegador no guarda esa cuenta, o se borraron sus datos. Use su tarjeta.",
    damaged: "Lo que este dispositivo guardaba de esa cuenta está dañado. Use su tarjeta.",
    newer: (version) =>
      `Esa cuenta está guardada en el formato ${version}, más reciente que esta página. Recargue la página, o use su tarjeta.`,
    full: (most) => `Este dispositivo ya guarda ${most} cuentas. Quite una en la primera página.`,
    noStorage:
      "Este navegador no deja que la página guarde nada. Permítalo en sus ajustes, o use una tarjeta solo esta vez.",
  },
  confirm: {
    question: { title: "Confirme para continuar", submit: "Confirmar" },
    declined: "Usted canceló, así que no se hizo nada. Inténtelo de nuevo cuando quiera.",
    missing: "Ese cambio no se confirmó, así que no se hizo. Inténtelo de nuevo.",
  },
  locked: {
    title: "Esta página está bloqueada",
    why: (minutes) => `La página se bloquea tras ${minutes} minutos sin uso, y al recargarla. Seguirá donde estaba.`,
    unlock: "Desbloquear",
    otherWay: "Entrar de otra forma",
    meanwhile: "La página se bloqueó. Desbloquéela e inténtelo de nuevo.",
  },

  account: {
    link: "Cuenta",
    title: "Su cuenta",
    ways: {
      passkey:
        "Entró con una llave de acceso. Este navegador no guarda ninguna clave. Para quitar la llave de este dispositivo, bórrela en sus ajustes, cuando su tarjeta esté a salvo.",
      kept: "Este dispositivo guarda las palabras de su tarjeta, cifradas con su llave de acceso o su contraseña.",
      card: "Entró con su tarjeta, solo por esta vez.",
      keplr: "Entró con Keplr, que guarda su clave y su frase de recuperación.",
      demo: "Entró con una cartera de demostración.",
    },
    card: "Su tarjeta",
    cardIntro: "Le permite entrar en cualquier dispositivo. Muéstrela solo donde nadie más vea la pantalla.",
    showCard: "Mostrar mi tarjeta",
    hideCard: "Ocultar mi tarjeta",
    more: "Más opciones",
  },
  staff: {
    title: "Trabajo en un hospital",
    when: "Muestre su código a la administración, para que le añada como personal médico o de recepción.",
    intro:
      "Muestre este código a la administración de su hospital. No es secreto. No necesita registrarse como paciente.",
    qr: "Su código, para la administración",
    look: "Ya me añadieron",
    notYet: "Todavía no le han añadido. Pídalo a la administración y pulse de nuevo.",
  },
  move: {
    title: "Pasar a una nueva llave de acceso",
    when: "Si su tarjeta viene de recepción, se perdió o la ha visto otra persona.",
    intro: "Creará una cuenta nueva y guardará su tarjeta. Solo después se traslada a ella su historial.",
    nothing: "Esta cuenta no tiene ningún historial que trasladar. Salga y cree una cuenta nueva.",
    resume: "Ya hice la tarjeta nueva",
    useCard: "Usar esta tarjeta",
    inUse: "Esa tarjeta ya tiene un historial. Recargue la página y cree una nueva llave de acceso.",
    lastTitle: "Traslade su historial",
    effect:
      "Su historial y los de sus hijos pasan a la cuenta nueva, y la tarjeta y la llave anteriores dejan de abrirlos. Su código, sus documentos y el acceso de sus médicos se mantienen.",
    endsDelegations:
      "Esto pone fin a todas las delegaciones: nombre de nuevo a sus representantes, y pida a quienes usted representa que le nombren otra vez.",
    pseudonymsStay:
      "Los seudónimos creados con el comando medchain se quedan con la tarjeta anterior. Si tiene alguno, cambie su clave con ese comando.",
    childrenStay:
      "Keplr no deja que esta página encuentre los historiales de sus hijos, así que no se trasladan. Para trasladarlos, entre con su tarjeta.",
    roleStays:
      "Su función en el trabajo se queda en la cuenta anterior. Conserve su tarjeta hasta que la administración añada la nueva.",
    submit: "Trasladar mi historial",
    doneTitle: "Su historial se ha trasladado",
    done: "Use desde ahora la cuenta y la tarjeta nuevas. Si otra persona tuvo la tarjeta anterior, revise quién tiene acceso y sus ajustes.",
    toRecord: "Abrir mi historial",
  },
  giveAway: {
    title: "Entregar mi historial",
    when: "A una cuenta que usted creó en otro dispositivo.",
    hasChildren:
      "Esta cuenta también lleva historiales de menores, que se quedarían atrás. Entréguelos primero, en Familia, o páselos todos a una nueva llave de acceso.",
  },
  takeOver: {
    title: "Asumir un historial",
    when: "De su madre o su padre, de su cuenta anterior, o a través de un hospital si perdió la llave de acceso y la tarjeta.",
    intro:
      "Para un historial que ya existe: uno que su madre o su padre lleva por usted, o el suyo si perdió la cuenta. Ellos o el hospital pueden darle su código.",
    code: "El código del historial",
    forChild: "Es el historial de un menor, y lo llevaré yo",
    submit: "Crear el comprobante",
    noRecord: "Ningún historial tiene ese código. Pida el código del propio historial.",
    hasRecord: "Esta cuenta ya tiene su propio historial, y solo puede tener uno. Salga y cree una cuenta nueva.",
    tokenTitle: "Muestre este comprobante",
    tokenIntro:
      "Déselo a quien lleva ahora el historial. Si su cuenta se perdió, llévelo a la administración de un hospital al que usted permitió recuperarlo. No es secreto.",
    qr: "El comprobante",
    compare: "Antes de confirmar, deben ver este código:",
    copy: "Copiar el comprobante",
    copied: "Se copió el comprobante.",
    open: "Abrir el historial",
    notYet: "El historial aún no se ha entregado. Pulse de nuevo cuando lo hayan confirmado.",
    waiting: (time) =>
      `El hospital inició la recuperación y puede terminarla a partir del ${time}. Vuelva a entrar después.`,
  },
};
