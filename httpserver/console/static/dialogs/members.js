// Joining and leaving groups.
import { fill, h } from '../lib/dom.js';
import { filters } from '../lib/entries.js';
import { anyOf } from '../lib/ldap.js';
import { button } from '../ui/buttons.js';
import { formDialog } from '../ui/dialog.js';
import { finder } from '../ui/finder.js';
import { labelled } from '../ui/form.js';
import { save } from './edit.js';

export function memberAttribute(group) {
  if (group.hasClass('groupOfUniqueNames')) return 'uniqueMember';
  return group.hasClass('posixGroup') && !group.hasClass('groupOfNames') ? 'memberUid' : 'member';
}

// A member is an entry, or a memberUid as text.
function change(op, group, members) {
  const attribute = memberAttribute(group);
  const valueOf = (member) => (attribute === 'memberUid' ? member.value('uid') : member.dn);
  return { op, attribute, values: members.map((member) => (typeof member === 'string' ? member : valueOf(member))) };
}

// A dialog in which entries are looked up and gathered for onSubmit(entries).
function gather({ title, label, among, single, onSubmit }) {
  const chosen = new Map();
  const list = h('div.row.chosen');
  const chip = (entry) => button({
    label: entry.name,
    name: `Leave out ${entry.name}`,
    icon: 'close',
    run: () => update(() => chosen.delete(entry.dn)),
  });
  const { input, element } = finder({
    among,
    placeholder: 'Start typing a name',
    onPick: (entry) => update(() => {
      if (single) chosen.clear();
      chosen.set(entry.dn, entry);
    }),
  });
  function update(edit) {
    edit();
    fill(list, [...chosen.values()].map(chip));
    input.value = '';
    input.focus();
  }
  formDialog({
    title,
    fields: [labelled({ label }, input, element), list],
    submit: 'Add',
    onSubmit() {
      if (!chosen.size) throw new Error('Type a name, and choose from the matches.');
      return onSubmit([...chosen.values()]);
    },
  });
}

export function addMembers(group) {
  const onlyAccounts = memberAttribute(group) === 'memberUid';
  gather({
    title: `Add members to ${group.name}`,
    label: onlyAccounts ? 'Accounts' : 'Accounts and groups',
    among: onlyAccounts ? filters.account : anyOf(filters.account, filters.group),
    onSubmit: (members) => save(group, [change('add', group, members)], `Added to ${group.name}.`),
  });
}

export function joinGroup(member) {
  gather({
    title: `Add ${member.name} to a group`,
    label: 'Group',
    among: filters.group,
    single: true,
    onSubmit: ([group]) => save(group, [change('add', group, [member])], `Added to ${group.name}.`),
  });
}

export function removeMember(group, member) {
  formDialog({
    title: `Remove ${member.name ?? member} from ${group.name}?`,
    text: 'Applications that go by this group will no longer count it in.',
    submit: 'Remove',
    tone: 'danger',
    onSubmit: () => save(group, [change('delete', group, [member])], `Removed from ${group.name}.`),
  });
}
