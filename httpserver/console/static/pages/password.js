// An administrator's own password. Other accounts have the page in logon.js.
import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { go, href } from '../lib/router.js';
import { session } from '../lib/session.js';
import { form, passwordChange, passwordFields } from '../ui/form.js';
import { card, heading } from '../ui/page.js';
import { toast } from '../ui/toast.js';

async function onSubmit(values) {
  await api.post('password', passwordChange(values));
  toast('Your password has been changed.');
  go(href('overview'));
}

export function render() {
  const fields = passwordFields(`At least ${session.info.passwordMinLength} characters.`);
  return [
    heading({ title: 'Change your password', text: 'Your other sessions end when you do.' }),
    h('div.narrow', card({}, form({ fields, submit: 'Change password', onSubmit }))),
  ];
}
