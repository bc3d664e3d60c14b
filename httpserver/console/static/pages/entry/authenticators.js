// Lists of tokens, an account's tab with its own, and a token's tab.
import { assign, enrol, resynchronise, unassign } from '../../dialogs/authenticators.js';
import { filters } from '../../lib/entries.js';
import { allOf, filter } from '../../lib/ldap.js';
import { holds } from '../../lib/session.js';
import { button } from '../../ui/buttons.js';
import { dnCell, entryColumns } from '../../ui/entry.js';
import { badge, card, facts } from '../../ui/page.js';
import { pagedTable } from '../../ui/table.js';
import { listing } from './contents.js';

const attributes = ['objectClass', 'description', 'ambitAssignedTo', 'ambitTokenType', 'ambitTokenDigits', 'ambitTokenStep'];

function codesOf(token) {
  const step = token.value('ambitTokenStep');
  return `${token.value('ambitTokenType').toUpperCase()}, ${token.value('ambitTokenDigits')} digits${step && `, ${step} s`}`;
}

// A holder outside the caller's sight is left out by the server, so such a token looks free.
const holderOf = (token) => (token.value('ambitAssignedTo') ? dnCell(token.value('ambitAssignedTo'), 'authenticators') : badge('Nobody'));

export const holderColumn = { title: 'Assigned to', cell: holderOf };

export function tokenTable({ among, column, none }, signal) {
  return pagedTable({
    label: 'Authenticators',
    columns: [entryColumns.name, { title: 'Codes', minor: true, cell: codesOf }, entryColumns.place, column],
    load: listing({ filter: allOf(filters.authenticator, among), attributes }, signal),
    none: { icon: 'token', ...none },
  });
}

function renderOfAccount({ entry, may, signal }) {
  const mayAssign = may.has('assign-authenticator') && !entry.isSet('ambitServiceUser');
  const release = (token) => button({ label: 'Unassign', name: `Unassign ${token.name}`, tone: 'quiet', run: () => unassign(token) });
  return card({
    title: 'Authenticators',
    text: 'With one, the account logs on with its password followed by the code.',
    actions: mayAssign && [
      button({ label: 'Assign a token', icon: 'plus', run: () => assign(entry) }),
      holds('import-authenticator') && button({ label: 'Enrol an app', icon: 'plus', run: () => enrol(entry) }),
    ],
  }, tokenTable({
    among: filter`(ambitAssignedTo=${entry.dn})`,
    column: mayAssign && { end: true, cell: release },
    none: { title: 'No authenticator', text: 'None that you may see, at least.' },
  }, signal));
}

function renderToken({ entry, may }) {
  return card({
    title: 'Token',
    text: 'To assign it, open the Authenticators tab of an account.',
    actions: may.has('assign-authenticator') && [
      button({ label: 'Resynchronise', icon: 'refresh', run: () => resynchronise(entry) }),
      entry.value('ambitAssignedTo') && button({ label: 'Unassign', icon: 'close', run: () => unassign(entry) }),
    ],
  }, facts([
    ['Assigned to', holderOf(entry)],
    ['Codes', codesOf(entry)],
    ['Hash', (entry.value('ambitTokenAlgorithm') || 'sha1').toUpperCase()],
  ]));
}

export const authenticators = { id: 'authenticators', label: 'Authenticators', needs: 'view-authenticator', render: renderOfAccount };
export const token = { id: 'token', label: 'Token', render: renderToken };
