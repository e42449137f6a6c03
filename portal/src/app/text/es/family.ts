import type { family as english } from "../en/family";

export const family: typeof english = {
  welcome: {
    greeting: "Le damos la bienvenida",
    choices: "Si es un paciente nuevo, regístrese abajo. Si ya tiene un historial, no cree otro: asúmalo.",
    title: "Regístrese como paciente",
    intro: "Al registrarse, la red solo recibe su código y la elección de abajo: ningún nombre y ningún dato médico.",
    submit: "Registrarme",
  },
  moved: {
    title: "Esta cuenta ya no abre el historial",
    advice:
      "El historial pasó a otra cuenta. Salga y use la llave de acceso o la tarjeta más reciente. Si usted no lo trasladó, avise a su hospital de inmediato.",
  },
  notYours: {
    title: "Este historial es de otra persona",
    advice:
      "No es suyo ni de un hijo suyo, y usted no tiene una delegación para él. Si el enlace era para usted, salga, ábralo de nuevo y use su otra cuenta.",
  },
  acting: {
    guardian: (who) => `Este es el historial de su hijo o hija (${who}). Aquí, «usted» se refiere a él o a ella.`,
    delegate: (who) => `Este historial es de otra persona (${who}). Usted actúa por delegación suya.`,
  },
  recordCoded: (code) => `Historial ${code}`,
  full: "En esta cuenta no cabe el historial de otro menor. Pida a otro progenitor que lo cree.",

  children: {
    title: "Hijos",
    intro: (most) =>
      `Lleve el historial de un menor desde su propia cuenta, y entrégueselo cuando llegue el momento. Su tarjeta también lo abre. Una cuenta puede crear hasta ${most}.`,
    noPhrase:
      "La clave de un menor sale de su frase de recuperación, que Keplr no da a esta página. Para llevar el historial de un menor, entre con una tarjeta o una llave de acceso.",
    add: "Crear el historial de un menor",
    addIntro:
      "Responda por su hijo o hija. La red no recibe ningún nombre: lo añade la recepción del hospital al inscribirle.",
    submit: "Crear el historial",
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
    first: "1. En el otro dispositivo, cree una cuenta, elija «Asumir un historial» y dele este código.",
    qr: "El código del historial",
    second:
      "2. Ese dispositivo mostrará un comprobante. Escanéelo o péguelo aquí. No use nunca uno que le envíe un desconocido.",
    token: "Comprobante",
    next: "Continuar",
    notToken: "Eso no es un comprobante, o le falta una parte. Escanéelo o cópielo entero.",
    otherRecord: "Ese comprobante se hizo para otro historial. Créelo de nuevo con el código de arriba.",
    compare: "¿Muestra el otro dispositivo este código?",
    effect:
      "Esa cuenta obtiene todo el control del historial, y esta lo pierde. No podrá deshacerlo. También terminan las delegaciones del historial. Los médicos conservan su acceso.",
    submit: "Entregar el historial",
    doneTitle: "El historial se ha entregado",
    done: "En el otro dispositivo, pulse «Abrir el historial».",
  },
};
