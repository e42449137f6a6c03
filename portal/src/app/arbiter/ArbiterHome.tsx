import type { VNode } from "preact";
import type { Account } from "../net/account";
import { NoSuchPage, type Place } from "../ui/place";

export const ArbiterHome: (props: { account: Account; place: Place }) => VNode = () => <NoSuchPage />;
