// A group's members, and the groups that an entry is in.
import { addMembers, joinGroup, memberAttribute, removeMember } from '../../dialogs/members.js';
import { read, readMany } from '../../lib/entries.js';
import { holds, session } from '../../lib/session.js';
import { isWithin } from '../../lib/ldap.js';
import { button } from '../../ui/buttons.js';
import { entryColumns } from '../../ui/entry.js';
import { card } from '../../ui/page.js';
import { pagedTable, pageSize, slices } from '../../ui/table.js';

function removeButton(group, member, name) {
  return button({ label: 'Remove', name: `Remove ${name}`, tone: 'quiet', run: () => removeMember(group, member) });
}

// The server labels the last range of values with a *.
async function readRange(dn, attribute, from, signal) {
  const { attributes } = await read(dn, [`${attribute};range=${from}-${from + pageSize - 1}`], signal);
  const [label = '*', values = []] = Object.entries(attributes)[0] ?? [];
  return { values, next: !label.endsWith('*') && from + pageSize };
}

function renderMembers({ entry, may, signal }) {
  const attribute = memberAttribute(entry);
  const byName = attribute === 'memberUid';
  const { name, place, status } = entryColumns;
  return card({
    title: 'Members',
    text: 'Membership gives no administrative rights. Members that you cannot see are not listed.',
    actions: may.has('update') && button({ label: 'Add members', icon: 'plus', run: () => addMembers(entry) }),
  }, pagedTable({
    label: 'Members',
    none: { icon: 'users', title: 'No members', text: 'A group can hold accounts and other groups.' },
    columns: [
      ...(byName ? [{ title: 'User name', cell: (uid) => uid }] : [name, place, { ...status, minor: true }]),
      may.has('update') && { end: true, cell: (member) => removeButton(entry, member, member.name ?? member) },
    ],
    async load(from = 0) {
      const { values, next } = await readRange(entry.dn, attribute, from, signal);
      return { rows: byName ? values : await readMany(values, signal), next };
    },
  }));
}

function renderGroups({ entry, signal }) {
  const page = slices(entry.values('memberOf'));
  const mayEdit = (group) => holds('update-group') && session.me.scope.some((root) => isWithin(group.dn, root));
  return card({
    title: 'Member of',
    text: 'The groups that hold it directly.',
    actions: holds('update-group') && button({ label: 'Add to a group', icon: 'plus', run: () => joinGroup(entry) }),
  }, pagedTable({
    label: 'Groups',
    none: { icon: 'users', title: 'In no group', text: 'None that you may see, at least.' },
    columns: [
      entryColumns.name, entryColumns.place, entryColumns.status,
      { end: true, cell: (group) => mayEdit(group) && removeButton(group, entry, group.name) },
    ],
    async load(from) {
      const { rows, next } = page(from);
      return { rows: await readMany(rows, signal), next };
    },
  }));
}

export const members = { id: 'members', label: 'Members', render: renderMembers };
export const groups = { id: 'groups', label: 'Groups', render: renderGroups };
