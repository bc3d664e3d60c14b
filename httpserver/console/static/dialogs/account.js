// What is done to an account's credentials and state.
import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { modify, replace } from '../lib/entries.js';
import { changed } from '../lib/router.js';
import { session } from '../lib/session.js';
import { formDialog, secretDialog } from '../ui/dialog.js';
import { checkbox, field } from '../ui/form.js';
import { toast } from '../ui/toast.js';
import { save } from './edit.js';

export function resetPassword(entry) {
  const hint = `At least ${session.info.passwordMinLength} characters. Leave it empty to have one generated.`;
  formDialog({
    title: `Reset the password of ${entry.name}`,
    text: 'The old password stops working at once.',
    fields: [
      field({ name: 'password', label: 'New password', type: 'password', autocomplete: 'new-password', hint }),
      checkbox({ name: 'mustChange', label: 'Require a change at the next logon' }),
    ],
    submit: 'Reset password',
    async onSubmit({ password, mustChange }) {
      const secret = { title: 'The new password', text: `For ${entry.logonName}` };
      const request = { account: entry.dn, new: password || undefined, mustChange: Boolean(mustChange) };
      const { generated } = await api.write('POST', 'password', request, { secret });
      if (generated) secretDialog({ ...secret, secret: generated });
      else toast(`Reset the password of ${entry.name}.`);
      changed();
    },
  });
}

export const unlock = (entry) => save(entry, [replace('ambitLocked', 'FALSE')], `Unlocked ${entry.name}.`);
export const enable = (entry) => save(entry, [replace('ambitDisabled', 'FALSE')], `Enabled ${entry.name}.`);

export function disable(entry) {
  formDialog({
    title: `Disable ${entry.name}?`,
    text: 'The account cannot log on until it is enabled again, and its open connections stop working.',
    submit: 'Disable',
    tone: 'danger',
    onSubmit: () => save(entry, [replace('ambitDisabled', 'TRUE')], `Disabled ${entry.name}.`),
  });
}

async function issueKey(entry) {
  const secret = {
    title: 'The API key',
    text: `For ${entry.logonName}`,
    usage: h('p.muted', 'Over LDAP it is the bind password. Over HTTP, send ', h('code', `Authorization: Apikey ${entry.logonName}:KEY`)),
  };
  const { generated } = await api.write('POST', 'password', { account: entry.dn }, { secret });
  secretDialog({ ...secret, secret: generated });
}

export function makeServiceUser(entry) {
  formDialog({
    title: `Make ${entry.name} a service user?`,
    text: 'Its password is removed and it gets an API key, for a program to use. It can no longer log on to the console.',
    submit: 'Convert and show the key',
    tone: 'danger',
    async onSubmit() {
      const next = `After the approval ${entry.name} has no key yet: choose Replace API key on its page to get one.`;
      await modify(entry.dn, [replace('ambitServiceUser', 'TRUE')], { next });
      changed();
      await issueKey(entry);
    },
  });
}

export function replaceKey(entry) {
  formDialog({
    title: `Replace the API key of ${entry.name}?`,
    text: 'Programs that use the present key are refused at once.',
    submit: 'Replace the key',
    tone: 'danger',
    onSubmit: () => issueKey(entry),
  });
}

export function makeInteractive(entry) {
  formDialog({
    title: `Make ${entry.name} an ordinary account?`,
    text: 'Its API key is removed. It cannot log on until it is given a password.',
    submit: 'Remove the key',
    tone: 'danger',
    onSubmit: () => save(entry, [replace('ambitServiceUser', 'FALSE')], `${entry.name} is no longer a service user.`),
  });
}
