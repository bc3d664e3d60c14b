// Words for values.
import { h } from './dom.js';

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// The server's messages are lower-case clauses. One that starts with a name keeps its spelling.
export function sentence(text) {
  const start = /^[a-z]+[ ,:]/.test(text) ? capital(text) : text;
  return /[.?!]$/.test(start) ? start : `${start}.`;
}

export const count = (n, noun) => `${n.toLocaleString()} ${noun}${n === 1 ? '' : 's'}`;

const absolute = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
const relative = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

export function moment(time) {
  const date = new Date(time);
  return h('time', { datetime: date.toISOString() }, absolute.format(date));
}

export function ago(time) {
  const date = new Date(time);
  const seconds = (Date.now() - date) / 1000;
  const [unit, size] = [['day', 86400], ['hour', 3600], ['minute', 60]].find(([, s]) => seconds >= s) ?? [];
  const text = unit ? relative.format(-Math.floor(seconds / size), unit) : 'just now';
  return h('time', { datetime: date.toISOString(), title: absolute.format(date) }, text);
}

// From LDAP's 20260131120000Z.
export const fromGeneralized = (text) => text.replace(/^(....)(..)(..)(..)(..)(..).*/, '$1-$2-$3T$4:$5:$6Z');

export const roles = {
  first: 'First administrator',
  global: 'Global administrator',
  delegated: 'Delegated administrator',
  ou: 'OU administrator',
  user: 'No administrative rights',
};
