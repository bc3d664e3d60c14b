// Reading and writing entries.
import { api } from './api.js';
import { allOf, anyOf, filter, nameOf, parentOf, pathTo, sameDN } from './ldap.js';
import { session } from './session.js';

export const kinds = {
  suffix: { title: 'Directory', noun: 'directory', icon: 'tree' },
  domain: { title: 'Domain', noun: 'domain', icon: 'globe' },
  ou: { title: 'Organisational unit', noun: 'OU', icon: 'folder' },
  account: { title: 'Account', noun: 'account', icon: 'user' },
  group: { title: 'Group', noun: 'group', icon: 'users' },
  authenticator: { title: 'Authenticator', noun: 'authenticator', icon: 'token' },
  other: { title: 'Other entry', noun: 'entry', icon: 'box' },
};

export const filters = {
  any: '(objectClass=*)',
  account: '(objectCategory=person)',
  group: '(objectCategory=group)',
  authenticator: '(objectClass=ambitAuthenticator)',
  // By class, since that is indexed: a container may hold very many accounts.
  container: '(|(objectClass=domain)(objectClass=organizationalUnit)(objectClass=container))',
};

const categories = { 'Person': 'account', 'Group': 'group', 'Organizational-Unit': 'ou', 'Domain-DNS': 'domain' };

// What a row of a list needs.
const summary = [
  'objectClass', 'objectCategory', 'cn', 'displayName', 'uid', 'mail', 'title', 'description',
  'ambitRole', 'ambitDisabled', 'ambitLocked', 'ambitServiceUser', 'ambitProtected',
];

export class Entry {
  #byName = new Map();

  constructor({ dn, attributes = {}, binary = {} }) {
    Object.assign(this, { dn, attributes, binary });
    for (const [name, values] of Object.entries(attributes)) this.#byName.set(name.toLowerCase(), values);
  }

  values(name) {
    return this.#byName.get(name.toLowerCase()) ?? [];
  }

  value(name) {
    return this.values(name)[0] ?? '';
  }

  isSet(name) {
    return this.value(name).toUpperCase() === 'TRUE';
  }

  hasClass(...names) {
    return this.values('objectClass').some((held) => names.some((name) => name.toLowerCase() === held.toLowerCase()));
  }

  get kind() {
    if (sameDN(this.dn, session.info.suffix)) return 'suffix';
    if (this.hasClass('ambitAuthenticator')) return 'authenticator';
    return categories[nameOf(this.value('objectCategory'))] ?? 'other';
  }

  get isContainer() {
    return ['suffix', 'domain', 'ou'].includes(this.kind);
  }

  get isAdministrator() {
    return !['', 'user'].includes(this.value('ambitRole'));
  }

  get name() {
    if (this.kind === 'suffix') return this.dn;
    return (this.kind === 'account' && (this.value('displayName') || this.value('cn'))) || nameOf(this.dn);
  }

  get logonName() {
    const uid = this.value('uid');
    return uid ? `${uid}@${nameOf(pathTo(this.dn, session.info.suffix)[0])}` : this.dn;
  }
}

// A container in words, such as "emea / sales".
export const placeName = (dn) => pathTo(dn, session.info.suffix).map(nameOf).join(' / ') || session.info.suffix;

// Where an entry is. For a domain there is nothing to tell.
export const placeOf = (dn) => pathTo(parentOf(dn), session.info.suffix).map(nameOf).join(' / ');

export async function search(request, signal) {
  const defaults = { base: session.info.suffix, scope: 'sub', filter: filters.any, attributes: summary };
  const { entries, cursor, truncated } = await api.post('search', { ...defaults, ...request }, signal);
  return { entries: (entries ?? []).map((e) => new Entry(e)), cursor, truncated };
}

export async function read(dn, attributes = summary, signal) {
  const { entries } = await search({ base: dn, scope: 'base', attributes }, signal);
  return entries[0];
}

// Looks up a page of DNs with one request, and keeps their order.
export async function readMany(dns, signal) {
  if (!dns.length) return [];
  const { entries } = await search({ filter: anyOf(...dns.map((dn) => filter`(entryDN=${dn})`)) }, signal);
  const found = new Map(entries.map((e) => [e.dn, e]));
  return dns.map((dn) => found.get(dn) ?? new Entry({ dn }));
}

// Matches the start of any name, through the server's indexes.
export const named = (text, among) => allOf(anyOf(filter`(anr=${text})`, filter`(name=${text}*)`), among);

// The actions that the caller may take on an entry.
export async function allowed(dn, signal) {
  return new Set((await api.post('allowed', { dn }, signal)).actions);
}

export const modify = (dn, changes, ifHeld) => api.write('PATCH', 'entries', { dn, changes }, ifHeld);
export const replace = (attribute, ...values) => ({ op: 'replace', attribute, values });

// The changes that turn one set of values into another, and leave alone what others add meanwhile.
export function difference(attribute, before, after) {
  return [
    { op: 'delete', attribute, values: before.filter((value) => !after.includes(value)) },
    { op: 'add', attribute, values: after.filter((value) => !before.includes(value)) },
  ].filter((change) => change.values.length);
}
