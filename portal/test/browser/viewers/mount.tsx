/** Stands in for the portal's script: it shows the one document that the test's server holds. */

import { render } from "preact";
import { Content } from "../../../src/app/content/Content";

const response = await fetch("/document");
const content = new Uint8Array(await response.arrayBuffer());
const metadata = { content_type: response.headers.get("x-stated-type") ?? "" };

render(
  <main>
    <article class="card">
      <Content document={{ content, metadata, offline: false, retracted: false }} />
    </article>
  </main>,
  document.body.appendChild(document.createElement("div")),
);
