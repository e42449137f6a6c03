import type { family as english } from "../en/family";

export const family: typeof english = {
  welcome: {
    title: "Regístrese como paciente",
    intro: "Al registrarse, la red solo recibe su código y la elección de abajo: ningún nombre y ningún dato médico.",
    submit: "Registrarme",
  },
  moved: {
    title: "Esta cuenta ya no abre la historia",
    advice:
      "La historia pasó a otra cuenta. Salga y use la llave de acceso o la tarjeta más reciente. Si usted no la trasladó, avise a su hospital de inmediato.",
  },
  notYours: {
    title: "Esta historia es de otra persona",
    advice:
      "No es suya ni de un hijo suyo, y usted no tiene una delegación para ella. Si el enlace era para usted, salga, ábralo de nuevo y use su otra cuenta.",
  },
  acting: {
    guardian: (who) => `Esta es la historia de su hijo o hija (${who}). Aquí, «usted» se refiere a él o a ella.`,
    delegate: (who) => `Esta historia es de otra persona (${who}). Usted actúa por delegación suya.`,
  },
  recordCoded: (code) => `Historia ${code}`,
  full: "En esta cuenta no cabe la historia de otro menor. Pida a otro progenitor que la cree.",

  children: {
    title: "Hijos",
    intro: (most) =>
      `Lleve la historia de un menor desde su propia cuenta, y entréguesela cuando llegue el momento. Su tarjeta también la abre. Una cuenta puede crear hasta ${most}.`,
    noPhrase:
      "La clave de un menor sale de su frase de recuperación, que Keplr no da a esta página. Para llevar la historia de un menor, entre con una tarjeta o una llave de acceso.",
    add: "Crear la historia de un menor",
    addIntro:
      "Responda por su hijo o hija. La red no recibe ningún nombre: lo añade la recepción del hospital al inscribirle.",
    submit: "Crear la historia",
    handOver: "Entregar",
    command: (index) => `medchain keys import child --index ${index}`,
  },
  delegators: {
    title: "Personas a las que representa",
    none: "Nadie ha delegado en usted.",
    showCode: "Quien quiera delegar en usted necesita este código. No es secreto.",
    qr: "Su código, para quien delegue en usted",
  },
  handOver: {
    title: (who) => `Entregar: ${who}`,
    first: "1. En el otro dispositivo, cree una cuenta, elija «Asumir una historia» y dele este código.",
    qr: "El código de la historia",
    second:
      "2. Ese dispositivo mostrará un comprobante. Escanéelo o péguelo aquí. No use nunca uno que le envíe un desconocido.",
    token: "Comprobante",
    next: "Continuar",
    notToken: "Eso no es un comprobante, o le falta una parte. Escanéelo o cópielo entero.",
    otherRecord: "Ese comprobante se hizo para otra historia. Créelo de nuevo con el código de arriba.",
    compare: "¿Muestra el otro dispositivo este código?",
    effect:
      "Esa cuenta obtiene todo el control de la historia, y esta lo pierde. No podrá deshacerlo. También terminan las delegaciones de la historia. Los médicos conservan su acceso.",
    submit: "Entregar la historia",
    doneTitle: "La historia se ha entregado",
    done: "En el otro dispositivo, pulse «Abrir la historia».",
  },
};
