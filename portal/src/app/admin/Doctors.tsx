/** A hospital's doctors: the list, a new one, and one of them. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { deactivateDoctor } from "../net/messages";
import { isActive } from "../net/status";
import type { Doctor } from "../net/types";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Confirm, Heading, Input } from "../ui/parts";
import { go, href, NoSuchPage } from "../ui/place";
import { CodeField, requireAddress } from "../ui/Scan";
import { Address } from "../ui/Who";
import { needsUpgrade } from "../ui/words";
import { nameOf, saveDoctor } from "./changes";
import { Licence, LicenceTag } from "./Licence";
import { Roster, useName, type Line } from "./parts";
import type { AdminProps, Office } from "./props";

export function doctorName(office: Office, address: string): string {
  return nameOf(office, `doctor:${address}`) ?? text.staff.doctors.unnamed(office.account.alias(address));
}

/** The fields, and what saves them for a doctor. */
function useDoctorFields(office: Office, doctor?: Doctor): [VNode, (address: string) => Promise<void>] {
  const words = text.staff.doctors;
  const [name, nameField] = useName(doctor && nameOf(office, `doctor:${doctor.address}`));
  const [position, setPosition] = useState(doctor?.position ?? "");

  const fields = (
    <>
      {office.account.isUpgraded ? nameField : <p class="quiet">{needsUpgrade(words.upgrade)}</p>}
      <Input label={words.position} required value={position} onChange={setPosition} />
      <p class="quiet under-field">{words.positionHint}</p>
    </>
  );
  return [fields, (address) => saveDoctor(office, address, name, position)];
}

function NewDoctor(props: AdminProps): VNode {
  const { account, hospital, place } = props;
  const words = text.staff.doctors;
  const [code, setCode] = useState("");
  const [fields, save] = useDoctorFields(props);
  const { run, outcome } = useAction();

  async function add(): Promise<undefined> {
    const address = requireAddress(code);
    const known = account.doctor(address);
    // A wrong code would otherwise rename a colleague.
    if (known?.hospital_id === hospital) throw new Error(text.staff.admin.listed(doctorName(props, address)));

    await save(address);
    go(href(place, address));
  }

  return (
    <form class="card" onSubmit={run(add)}>
      <Heading>{words.add}</Heading>
      <p class="quiet">{text.staff.admin.whereCode}</p>
      <CodeField label={words.code} value={code} onChange={setCode} />
      {fields}
      <button class="primary">{words.submit}</button>
      {outcome}
    </form>
  );
}

function OneDoctor({ doctor, ...props }: AdminProps & { doctor: Doctor }): VNode {
  const { account, onChanged } = props;
  const words = text.staff.doctors;
  const [fields, save] = useDoctorFields(props, doctor);
  const { run, outcome } = useAction();
  const isHere = isActive(doctor);

  async function submit(): Promise<string> {
    await save(doctor.address);
    onChanged();
    return isHere ? text.staff.admin.saved : words.isBack;
  }

  async function remove(): Promise<string> {
    await account.commit(deactivateDoctor(account.wallet.address, doctor.address));
    onChanged();
    return words.isRemoved;
  }

  return (
    <form class="card" onSubmit={run(submit)}>
      <Heading key={isHere}>{doctorName(props, doctor.address)}</Heading>
      <p>
        <Address address={doctor.address} /> {!isHere && <span class="tag">{words.removed}</span>}
      </p>
      {isHere && <Licence account={account} doctor={doctor.address} />}
      {fields}
      <p class="quiet">{isHere ? words.removing : words.returning}</p>
      <div class="row">
        <button class="primary">{isHere ? text.staff.admin.save : words.bringBack}</button>
        {isHere && <Confirm label={words.remove} onConfirm={run(remove)} />}
      </div>
      {outcome}
    </form>
  );
}

export function Doctors(props: AdminProps): VNode {
  const { account, hospital, place } = props;
  const words = text.staff.doctors;
  const doctors = account.doctors.filter(({ hospital_id }) => hospital_id === hospital);
  const line = ({ address, position, status }: Doctor): Line => ({
    id: address,
    name: doctorName(props, address),
    more: (
      <>
        <span class="quiet">{position}</span>
        {isActive({ status }) ? (
          <LicenceTag account={account} doctor={address} />
        ) : (
          <span class="tag">{words.removed}</span>
        )}
      </>
    ),
  });

  const [shown] = place.rest;
  if (shown === undefined) return <Roster place={place} words={words} lines={doctors.map(line)} />;
  if (shown === "new") return <NewDoctor {...props} />;

  const doctor = doctors.find(({ address }) => address === shown);
  return doctor ? <OneDoctor {...props} doctor={doctor} /> : <NoSuchPage />;
}
