// Lists the latest events. However fast they come, only the last few are fetched.

import { call, parse } from "./api.js";
import { button, byId, element } from "./elements.js";

const mostShown = 60;

let seen = 0;

/** @param {number} last The sequence number of the server's last event. @param {(event: any) => void} onClick */
export async function refreshEvents(last, onClick) {
  const list = byId("events");
  byId("total").textContent = last.toLocaleString("en");

  // The server has been put back to an earlier state.
  if (last < seen) {
    seen = 0;
    list.replaceChildren();
  }
  if (last === seen) return;

  const after = Math.max(seen, last - mostShown);
  seen = last;
  const lines = await call("events", { after: `${after}`, limit: `${last - after}` }, { headers: { Accept: "application/x-ndjson" } });
  for (const line of lines.split("\n").filter(Boolean)) list.prepend(rowOf(parse(line), onClick));
  while (list.children.length > mostShown) list.lastChild.remove();
}

function rowOf(event, onClick) {
  const row = button("", "", () => onClick(event));
  const who = "target" in event ? `${event.target} · ${event.source}` : `${event.source}`;
  row.append(
    element("span", `tag ${event.event}`, event.event),
    element("strong", "", event.rule),
    element("time", "", event.time?.slice(11, 19) ?? ""),
    element("span", "who", event.reason && event.reason !== "changed" ? `${who} (${event.reason})` : who),
  );
  return element("li", "", row);
}
