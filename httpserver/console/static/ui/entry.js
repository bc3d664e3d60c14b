// How entries and administrators appear in lists.
import { h } from '../lib/dom.js';
import { kinds, placeName, placeOf } from '../lib/entries.js';
import { count, roles } from '../lib/format.js';
import { isWithin, nameOf, sameDN } from '../lib/ldap.js';
import { entryHref } from '../lib/router.js';
import { session } from '../lib/session.js';
import { icon } from './icons.js';
import { badge } from './page.js';
import { pagedTable, slices } from './table.js';

export function avatar(entry) {
  return h(`span.avatar.${entry.kind}`, icon(entry.isSet('ambitServiceUser') ? 'key' : kinds[entry.kind].icon));
}

export const protectedBadge = (entry) => entry.isSet('ambitProtected') && badge('Protected', 'accent');

export function statuses(entry) {
  return [
    entry.isSet('ambitDisabled') && badge('Disabled', 'bad'),
    entry.isSet('ambitLocked') && badge('Locked', 'warn'),
    entry.isAdministrator && badge('Administrator', 'accent'),
    entry.isSet('ambitServiceUser') && badge('Service user', 'info'),
    protectedBadge(entry),
  ];
}

export const dnLink = (dn, text = nameOf(dn)) => h('a.name', { href: entryHref(dn), title: dn }, text);

const twoLines = (first, second) => h('span.lines', first, second && h('small', second));

// An entry of which only the DN is known. Other text, such as a mistyped logon name, stays as it is.
export function dnCell(dn, tab) {
  if (!isWithin(dn, session.info.suffix)) return dn;
  const name = sameDN(dn, session.info.suffix) ? dn : nameOf(dn);
  return twoLines(h('a.name', { href: entryHref(dn, tab), title: dn }, name), placeOf(dn));
}

const subtitle = (entry) => (entry.kind === 'account' && entry.value('uid')) || kinds[entry.kind].title;

export const entryColumns = {
  name: { title: 'Name', cell: (e) => h('div.who', avatar(e), twoLines(dnLink(e.dn, e.name), subtitle(e))) },
  about: { title: 'About', minor: true, cell: (e) => twoLines(e.value('title') || e.value('description'), e.value('mail')) },
  place: { title: 'Location', minor: true, cell: (e) => placeOf(e.dn) },
  status: { title: 'Status', cell: (e) => h('div.row', statuses(e)) },
};

export function scopeBadges(scope) {
  const name = (dn) => (sameDN(dn, session.info.suffix) ? 'All domains' : placeName(dn));
  return h('div.row', (scope ?? []).map((dn) => badge(name(dn), 'accent')));
}

export function administratorTable(administrators, none) {
  return pagedTable({
    label: 'Administrators',
    load: slices((administrators ?? []).toSorted((a, b) => b.level - a.level)),
    none: { icon: 'shield', ...none },
    columns: [
      { title: 'Administrator', cell: (a) => h('div.who', h('span.avatar.account', icon('shield')), dnCell(a.dn, 'rights')) },
      { title: 'Kind', minor: true, cell: (a) => roles[a.role] },
      { title: 'Scope', cell: (a) => scopeBadges(a.scope) },
      { title: 'Rights', minor: true, cell: (a) => count(a.privileges.length, 'privilege') },
      { title: 'Level', end: true, cell: (a) => a.level },
    ],
  });
}
