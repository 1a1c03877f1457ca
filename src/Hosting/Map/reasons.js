// Says which rules a feature matches, and why.

import { get } from "./api.js";
import { counted, element } from "./elements.js";

const mostPartners = 6;

/** @param {string} rule @param {string} route */
function pathOf(rule, route) {
  return `rules/${encodeURIComponent(rule)}/${route}`;
}

/** Each way in which a rule reads the layer: the feature's side, the other side, and the matches so far. */
async function rolesOf(rules, layer, id) {
  const roles = rules.flatMap(rule => [
    ...(rule.source === layer ? [{ rule, side: "source", otherSide: "target", otherLayer: rule.target }] : []),
    ...(rule.target === layer ? [{ rule, side: "target", otherSide: "source", otherLayer: rule.source }] : []),
  ]);
  const pages = await Promise.all(roles.map(role => get(pathOf(role.rule.name, "matches"), { [role.side]: id, limit: `${mostPartners}` })));
  return roles.map((role, i) => ({ ...role, count: pages[i].count, partners: pages[i].matches.map(match => String(match[role.otherSide])) }));
}

/** @param {string | null} partner */
async function explain(role, id, partner) {
  const why = await get(pathOf(role.rule.name, "why"), { [role.side]: id, ...(partner === null ? {} : { [role.otherSide]: partner }) });
  const clauses = why.clauses.map(each =>
    element("li", each.holds ? "holds" : "", element("code", "", each.clause), element("p", "hint", each.detail)),
  );
  const verdict = element("span", why.matches ? "tag enter" : "tag", why.matches ? "matches" : "no match");
  const title = element("p", "", element("strong", "", role.rule.name), element("span", "hint", partner ?? ""), verdict);
  return element("div", "reason", title, element("ul", "", ...clauses));
}

/** A rule that does not match is explained against the partners of those that do, which shows a running timer or a failing filter. */
export async function reasonsFor(rules, layer, id) {
  const roles = await rolesOf(rules, layer, id);
  const reasons = roles.flatMap(role => {
    if (role.otherLayer === null) return [explain(role, id, null)];

    const others = roles.filter(other => other.otherLayer === role.otherLayer).flatMap(other => other.partners);
    const partners = [...new Set([...role.partners, ...others])].slice(0, mostPartners);
    const summary = role.count > mostPartners || partners.length === 0 ? [countOf(role)] : [];
    return [...summary, ...partners.map(partner => explain(role, id, partner))];
  });
  return Promise.all(reasons);
}

/** For a zone, which may hold thousands. */
export async function countsFor(rules, layer, id) {
  return (await rolesOf(rules, layer, id)).map(countOf);
}

function countOf(role) {
  return element("div", "reason", element("p", "", element("strong", "", role.rule.name), counted(role.count)));
}
