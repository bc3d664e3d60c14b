import { api } from '../lib/api.js';
import { kinds, placeName } from '../lib/entries.js';
import { rdn } from '../lib/ldap.js';
import { changed, entryHref } from '../lib/router.js';
import { session } from '../lib/session.js';
import { formDialog } from '../ui/dialog.js';
import { field } from '../ui/form.js';
import { toast } from '../ui/toast.js';
import { profiles } from './profile.js';

const recipes = {
  account: { action: 'create-user', objectClass: 'inetOrgPerson', naming: 'uid', label: 'User name' },
  group: { action: 'create-group', objectClass: 'groupOfNames', naming: 'cn', label: 'Name' },
  ou: { action: 'create-ou', objectClass: 'organizationalUnit', naming: 'ou', label: 'Name' },
  domain: { action: 'create-domain', objectClass: 'domain', naming: 'dc', label: 'Name' },
};

function accountFields() {
  const hint = `At least ${session.info.passwordMinLength} characters. Without one, the account cannot log on yet.`;
  return [
    profiles.account.filter(({ name }) => !['cn', 'description'].includes(name)).map(field),
    field({ name: 'userPassword', label: 'Password', type: 'password', autocomplete: 'new-password', hint }),
  ];
}

// A person must have both cn and sn.
function withNames(values) {
  const cn = [values.givenName, values.sn].filter(Boolean).join(' ') || values.uid;
  return { ...values, cn, sn: values.sn || cn };
}

function create(kind, parent) {
  const { objectClass, naming, label } = recipes[kind];
  formDialog({
    title: `New ${kinds[kind].noun}`,
    text: `In ${placeName(parent.dn)}`,
    fields: [field({ name: naming, label, required: true }), kind === 'account' ? accountFields() : profiles[kind].map(field)],
    submit: 'Create',
    async onSubmit(typed) {
      const name = typed[naming].trim();
      const values = { ...typed, objectClass, [naming]: name };
      const given = Object.entries(kind === 'account' ? withNames(values) : values).filter(([, value]) => value);
      const attributes = Object.fromEntries(given.map(([attribute, value]) => [attribute, [value]]));
      const { dn } = await api.post('entries', { dn: `${rdn(naming, name)},${parent.dn}`, attributes });
      toast(`Created ${name}.`);
      history.pushState(null, '', entryHref(dn));
      changed();
    },
  });
}

// An action for each kind of entry that may be created in a container.
export function createActions(parent, may) {
  return Object.keys(recipes)
    .filter((kind) => may.has(recipes[kind].action))
    .map((kind) => ({ label: `New ${kinds[kind].noun}`, icon: kinds[kind].icon, run: () => create(kind, parent) }));
}
