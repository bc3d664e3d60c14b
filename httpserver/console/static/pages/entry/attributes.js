// The entry as LDAP clients get it.
import { editAttribute } from '../../dialogs/edit.js';
import { h } from '../../lib/dom.js';
import { read } from '../../lib/entries.js';
import { count } from '../../lib/format.js';
import { button } from '../../ui/buttons.js';
import { card } from '../../ui/page.js';
import { table } from '../../ui/table.js';

const maxValues = 20;

// These are computed, or have a place of their own in the console.
const notEditedHere = /^(ambit.*|member|uniqueMember|memberUid|memberOf|distinguishedName|sAMAccountName|userAccountControl)$/i;

function valueList(values) {
  const left = values.length - maxValues;
  return h('div.lines', values.slice(0, maxValues).map((value) => h('code', value)), left > 0 && h('small', `and ${count(left, 'other')}`));
}

async function render({ entry: { dn }, may, signal }) {
  const entry = await read(dn, ['*', 'objectCategory'], signal);
  const canEdit = ({ name, values, binary }) =>
    !binary && !notEditedHere.test(name) && name !== 'objectCategory' && !values.some((value) => /[\r\n]/.test(value));
  const editButton = (row) =>
    canEdit(row) && button({ name: `Edit ${row.name}`, icon: 'edit', tone: 'quiet', run: () => editAttribute(entry, row.name) });
  const rows = [
    ...Object.entries(entry.attributes).map(([name, values]) => ({ name, values })),
    ...Object.entries(entry.binary).map(([name, values]) => ({ name, values, binary: true })),
  ].sort((a, b) => a.name.localeCompare(b.name));
  return card({
    title: 'Attributes',
    text: 'As an LDAP client gets them.',
    actions: may.has('update') && button({ label: 'Add an attribute', icon: 'plus', run: () => editAttribute(entry) }),
  }, table({
    label: 'Attributes',
    rows,
    columns: [
      { title: 'Attribute', cell: (row) => h('span.name.whole', row.name) },
      { title: 'Values', cell: (row) => (row.binary ? h('span.muted', count(row.values.length, 'binary value')) : valueList(row.values)) },
      may.has('update') && { end: true, cell: editButton },
    ],
  }));
}

export const attributes = { id: 'attributes', label: 'Attributes', render };
