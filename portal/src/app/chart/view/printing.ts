/** Lets the chart unfold before the browser prints it. */

import { useEffect, useState } from "preact/hooks";

type Stage = "screen" | "asked" | "printing";

export function usePrinting(): { isPrinting: boolean; print: () => void } {
  const [stage, setStage] = useState<Stage>("screen");

  // The browser's own command.
  useEffect(() => {
    const listening = new AbortController();
    const follow = (event: string, next: Stage): void => {
      addEventListener(
        event,
        () => {
          setStage(next);
        },
        { signal: listening.signal },
      );
    };
    follow("beforeprint", "printing");
    follow("afterprint", "screen");
    return () => {
      listening.abort();
    };
  }, []);

  // Nothing is rendered while `print` runs, so our button renders first.
  useEffect(() => {
    if (stage !== "asked") return;
    setStage("printing");
    print();
  }, [stage]);

  return {
    isPrinting: stage !== "screen",
    print: () => {
      setStage("asked");
    },
  };
}
