// Renaming, moving and deleting.
import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { kinds, placeName, placeOf, read } from '../lib/entries.js';
import { nameOf, naming, parentOf, rdn, rdnOf, sameDN } from '../lib/ldap.js';
import { changed, entryHref } from '../lib/router.js';
import { formDialog } from '../ui/dialog.js';
import { field } from '../ui/form.js';
import { notice } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { tree } from '../ui/tree.js';

export function rename(entry) {
  const { type, value } = naming(entry.dn);
  formDialog({
    title: `Rename ${entry.name}`,
    text: 'Memberships and rights follow. Programs that have stored the old DN need the new one.',
    fields: field({ name: 'name', label: `New name (${type})`, value, required: true }),
    submit: 'Rename',
    async onSubmit({ name }) {
      const { dn } = await api.post('entries/rename', { dn: entry.dn, newRDN: rdn(type, name.trim()) });
      toast(`Renamed ${value} to ${name.trim()}.`);
      changed(entryHref(dn));
    },
  });
}

export function move(entry) {
  let newParent = parentOf(entry.dn);
  const places = tree({ label: 'Destination', onChoose: ({ dn }) => places.select((newParent = dn)) });
  places.select(newParent);
  formDialog({
    title: `Move ${entry.name}`,
    text: `It is in ${placeOf(entry.dn)}. Choose where it goes.`,
    fields: [
      h('div.tree-box', places.element),
      entry.isAdministrator && notice('warn', 'An administrator’s scope follows from where it sits, so a move changes it.'),
    ],
    submit: 'Move',
    async onSubmit() {
      if (sameDN(newParent, parentOf(entry.dn))) throw new Error('It is there already. Choose another domain or OU.');
      const { dn } = await api.post('entries/rename', { dn: entry.dn, newRDN: rdnOf(entry.dn), newParent });
      toast(`Moved ${entry.name} to ${placeName(newParent)}.`);
      changed(entryHref(dn));
    },
  });
}

// A container with contents goes only when its name is typed.
export async function remove(entry) {
  const subtree = entry.isContainer && (await read(entry.dn, ['hasSubordinates'])).isSet('hasSubordinates');
  const name = nameOf(entry.dn);
  formDialog({
    title: `Delete ${entry.name}?`,
    text: `This cannot be undone. A new ${kinds[entry.kind].noun} of the same name would start with nothing.`,
    fields: subtree && [
      notice('warn', 'It is not empty. Every account, group and OU inside is deleted with it.'),
      field({ name: 'name', label: `Type ${name} to confirm`, required: true }),
    ],
    submit: 'Delete',
    tone: 'danger',
    async onSubmit(typed) {
      if (subtree && typed.name !== name) throw new Error('That is not its name. Nothing was deleted.');
      await api.post('entries/delete', { dn: entry.dn, subtree });
      toast(`Deleted ${entry.name}.`);
      changed(entryHref(parentOf(entry.dn)));
    },
  });
}
