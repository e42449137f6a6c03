/** Asks for emergency access to one patient, and waits for the arbiter where the patient wants one. */

import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { randomSalt } from "../../client/digest";
import { isOpen } from "../net/emergency";
import type { Mode } from "../net/types";
import { Awaiting } from "../staff/Awaiting";
import { PatientName } from "../staff/PatientName";
import { text } from "../text";
import { Load, useAction } from "../ui/async";
import { Heading, Input } from "../ui/parts";
import { href, Link } from "../ui/place";
import { when } from "../ui/words";
import { EmergencyTag } from "./Access";
import { fileEmergency, unfiledSalt } from "./emergency";
import { loadPatient, type Patient } from "./patients";
import type { PatientProps } from "./props";

function openRequest({ emergency }: Patient): Patient["emergency"] {
  return emergency && isOpen(emergency.standing) ? emergency : undefined;
}

function Form({ account, patient, mode, onFiled }: PatientProps & { mode: Mode; onFiled: () => void }): VNode {
  const words = text.doctor.emergency;
  const form = useRef<HTMLFormElement>(null);
  const [reason, setReason] = useState("");
  const unfiled = openRequest(patient);
  const salt = useMemo(() => (unfiled && unfiledSalt(unfiled)) ?? randomSalt(), [reason]);
  const { run, outcome } = useAction();
  // The reason is all that is left to give.
  useEffect(() => form.current?.querySelector("input")?.focus(), []);

  async function submit(): Promise<undefined> {
    await fileEmergency(account, patient.id, reason, salt, unfiled);
    onFiled();
  }

  if (mode === "MODE_NONE") return <p class="notice bad">{words.forbidden}</p>;
  return (
    <form ref={form} onSubmit={run(submit)}>
      <EmergencyTag patient={patient} />
      <p class="quiet">
        {words.purpose} {mode === "MODE_ARBITER" && words.needsArbiter}
      </p>
      {unfiled && <p class="notice warn">{words.unfiled}</p>}
      <Input label={words.reason} required value={reason} onChange={setReason} />
      <button class="primary">{words.submit}</button>
      {outcome}
    </form>
  );
}

function Outcome({ account, doctor, patient, place }: PatientProps): VNode {
  const words = text.doctor.emergency;

  async function decided(): Promise<Patient | undefined> {
    const present = await loadPatient(account, doctor.address, patient.id);
    return present.emergency?.standing === "awaiting the arbiter" ? undefined : present;
  }

  return (
    <Awaiting ask={decided} waiting={words.waiting}>
      {({ emergency }) =>
        emergency?.standing === "in force" ? (
          <>
            <p class="notice warn">{words.until(when(emergency.expires_at))}</p>
            <Link to={href(place, "chart")} look="button primary">
              {text.doctor.open}
            </Link>
          </>
        ) : (
          <p class="notice bad">{words.standings[emergency?.standing ?? "expired"]}</p>
        )
      }
    </Awaiting>
  );
}

export function EmergencyPage(props: PatientProps): VNode {
  const { account, patient } = props;
  const words = text.doctor.emergency;
  const [isFiled, setFiled] = useState(false);
  const open = openRequest(patient);
  const onFiled = (): void => {
    setFiled(true);
  };

  return (
    <section class="card">
      <Heading key={isFiled}>{isFiled ? words.filed : words.title}</Heading>
      <PatientName account={account} patient={patient.id} />
      {!isFiled && (!open || unfiledSalt(open)) && (
        <Load from={() => account.chain.policy(patient.id)}>
          {({ mode }) => <Form {...props} mode={mode} onFiled={onFiled} />}
        </Load>
      )}
      {(isFiled || open) && <Outcome {...props} />}
    </section>
  );
}
