import type { arbiter as english } from "../en/arbiter";
import { plural } from "../locale";

export const arbiter: typeof english = {
  pages: "Páginas del árbitro",
  tabs: { waiting: "Pendientes", ruled: "Decisiones recientes" },
  title: "Urgencias pendientes de decisión",
  count: (count) =>
    `${count === 0 ? "No hay solicitudes pendientes" : plural(count, "solicitud pendiente", "solicitudes pendientes")}. Las nuevas aparecen solas.`,
  outOfDate: "Puede que la lista no esté al día.",
  urgencies: {
    blocking: "Un médico espera",
    reading: "El acceso ha empezado",
    forbidden: "Ya no se permite",
    past: "Solo revisión",
  },
  effects: {
    blocking: "El médico no puede leer nada hasta que usted lo apruebe.",
    forbidden: "El paciente ha desactivado el acceso de urgencia. Una aprobación solo vale si vuelve a activarlo.",
    past: "Esta solicitud ha terminado. Su decisión queda registrada y no abre nada.",
  },
  readsUntil: (time) => `El médico puede leer hasta el ${time}. Una denegación lo termina al instante.`,
  asked: (id, time) => `Solicitud ${id}, del ${time}`,
  reason: "El motivo del médico",
  checked: "Comprobado: son las palabras del médico.",
  approve: "Aprobar",
  refuse: "Denegar",
  approved: (id) => `La solicitud ${id} está aprobada.`,
  refused: (id) => `La solicitud ${id} está denegada.`,
  wasApproved: "Aprobada",
  wasRefused: "Denegada",
  ruledBy: (name) => `Árbitro: ${name}`,
  recent: (count) => `Las que usted acaba de tomar y las de las ${count} solicitudes más recientes.`,
  noRulings: "No hay ninguna.",
};
