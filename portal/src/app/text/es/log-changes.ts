import type { changes as english, Changing } from "../en/log-changes";

const granted = ({ who, subject, what, until }: Changing): string =>
  `${who} permitió a ${subject} ${what} hasta el ${until}`;
const revoked = ({ who, subject, what }: Changing): string => `${who} retiró a ${subject} el acceso a ${what}`;

export const changes: typeof english = {
  changes: {
    REGISTERED: ({ who }) => `${who} se registró`,
    CARD_CONFIRMED: ({ hospital }) => `${hospital} confirmó la identidad del paciente`,
    CARD_CHANGED: ({ hospital }) => `${hospital} confirmó la identidad del paciente con otro documento de identidad`,
    ENROLLED: ({ hospital, subject }) =>
      `${hospital} inscribió al paciente con su nombre y fecha de nacimiento, a través de ${subject}`,
    IDENTITY_CHANGED: ({ hospital, subject }) =>
      `${hospital} cambió el nombre, la fecha de nacimiento o los números del paciente, a través de ${subject}`,
    CLOSED: ({ hospital }) => `${hospital} cerró este historial, de modo que no se podía añadir nada`,
    CLOSURE_CONTESTED: ({ who, hospital }) => `${who} reabrió este historial, que ${hospital} había cerrado`,
    RETIRED: ({ who }) => `${who} dio de baja este historial, lo que cerró sus documentos a todos`,

    ACCESS_GRANTED: granted,
    TEAM_GRANTED: granted,
    ACCESS_REVOKED: revoked,
    TEAM_REVOKED: revoked,
    DOCTOR_BLOCKED: ({ who, subject }) => `${who} bloqueó a ${subject}`,
    DOCTOR_UNBLOCKED: ({ who, subject }) => `${who} desbloqueó a ${subject}`,
    DELEGATE_NAMED: ({ who, subject, what, until }) =>
      `${who} nombró representante a ${subject}, para ${what} hasta el ${until}`,
    DELEGATE_REMOVED: ({ who, subject, what }) => `${who} dejó de permitir a ${subject} ${what} como representante`,

    KEY_CHANGED: () => "este historial pasó a una cuenta nueva",
    RECOVERY_ALLOWED: ({ who, what }) => `${who} permitió a ${what} recuperar este historial`,
    RECOVERY_FORBIDDEN: ({ who }) => `${who} prohibió a todos los hospitales recuperar este historial`,
    RECOVERY_PROPOSED: ({ hospital, until }) =>
      `${hospital} inició una recuperación, que podía pasar este historial a una cuenta nueva desde el ${until}`,
    RECOVERY_VETOED: ({ who, hospital }) => `${who} detuvo la recuperación que había iniciado ${hospital}`,
    RECOVERED: ({ hospital }) => `${hospital} completó una recuperación y pasó este historial a una cuenta nueva`,

    PREFERENCES_SET: ({ hospital }) => `se anotaron las preferencias en ${hospital}`,
    ERASED: ({ subject, hospital }) => `${subject} hizo borrar este historial en ${hospital}`,
    HIDDEN: ({ who, what }) => `${who} ocultó ${what}`,
    UNHIDDEN: ({ who, what }) => `${who} dejó de ocultar ${what}`,
    RETRACTED: ({ subject, what }) => `${subject} anuló ${what} como su autor, sin tener un permiso`,
    ARCHIVE_SET: ({ who, hospital }) =>
      hospital
        ? `${who} permitió a los hospitales entregar documentos al archivo de ${hospital}`
        : `${who} prohibió a los hospitales entregar documentos a un archivo`,
    CUSTODY_MOVED: ({ subject, what, hospital }) => `${subject} trasladó ${what} a ${hospital}`,

    EMERGENCY_POLICY_SET: ({ who, what }) => `${who} fijó la norma de urgencias: ${what}`,
    EMERGENCY_REQUESTED: ({ subject, until }) =>
      until
        ? `${subject} pidió acceso de urgencia y lo obtuvo hasta el ${until}`
        : `${subject} pidió acceso de urgencia`,
    EMERGENCY_APPROVED: ({ who, subject }) => `${who} aprobó el acceso de urgencia de ${subject}`,
    EMERGENCY_REFUSED: ({ who, subject }) => `${who} denegó el acceso de urgencia de ${subject}`,
    EMERGENCY_ENDED: ({ who, subject }) => `${who} puso fin al acceso de urgencia de ${subject}`,
    ESCROW_SET: ({ who }) => `${who} cambió si una urgencia aprobada alcanza los seudónimos del paciente`,
    ESCROW_RELEASED: ({ who, subject }) =>
      `${who} dio a ${subject} una de las dos claves que muestran los seudónimos del paciente`,
  },
  otherChange: ({ who }) => `${who} hizo un cambio que esta página no conoce`,
  powers: { grant: "leer el historial y dar acceso", revoke: "retirar y bloquear el acceso" },
  modes: {
    MODE_NONE: "nunca",
    MODE_ARBITER: "cuando lo apruebe un árbitro",
    MODE_BREAK_GLASS: "de inmediato, con revisión posterior",
  },
  otherMode: "una que esta página no conoce",
};
