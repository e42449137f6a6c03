import type { VNode } from "preact";
import type { Account } from "../net/account";
import type { Hospital } from "../net/types";
import { NoSuchPage, type Place } from "../ui/place";

export const AdminHome: (props: { account: Account; hospitals: Hospital[]; place: Place }) => VNode = () => (
  <NoSuchPage />
);
