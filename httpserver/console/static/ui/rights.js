// An administrator's rights, to read. An administrator is {dn, role, level, privileges, scope}.
import { h } from '../lib/dom.js';
import { roles } from '../lib/format.js';
import { familyTitle, privilegeTitle } from '../lib/privileges.js';
import { session } from '../lib/session.js';
import { scopeBadges } from './entry.js';
import { facts } from './page.js';

export function standing({ role, level, scope }) {
  const figure = (label, ...value) => h('div.card', h('dt', label), h('dd', value));
  return h('dl.figures',
    figure('Kind', roles[role]),
    figure('Level', String(level ?? 0), h('small', ` of ${session.info.topLevel}`)),
    figure('Scope', scopeBadges(scope)));
}

// offer is the reply of GET /privileges, which has their families.
export function privilegeList({ privileges }, offer) {
  const held = offer.privileges.filter(({ name }) => privileges?.includes(name));
  const chip = ({ name }) => h('span.badge.neutral', { title: name }, privilegeTitle(name));
  return facts([...Map.groupBy(held, (p) => p.group)].map(([family, list]) => [familyTitle(family), h('div.row', list.map(chip))]));
}
