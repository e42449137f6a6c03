import type { Account } from "../net/account";
import type { Place } from "../ui/place";

export interface Office {
  account: Account;
  hospital: string;
}

/** What each of the administrator's pages is given. `place` is that of its tab. */
export interface AdminProps extends Office {
  place: Place;
  /** Loads the hospital's people again. */
  onChanged: () => void;
}
