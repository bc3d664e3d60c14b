// Importing, assigning, enrolling and resynchronising tokens.
import { api } from '../lib/api.js';
import { debounced, fill, h } from '../lib/dom.js';
import { modify, placeName, placeOf } from '../lib/entries.js';
import { count } from '../lib/format.js';
import { nameOf, sameDN } from '../lib/ldap.js';
import { changed } from '../lib/router.js';
import { session } from '../lib/session.js';
import { formDialog } from '../ui/dialog.js';
import { checkbox, field } from '../ui/form.js';
import { notice, refusal } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { tree } from '../ui/tree.js';

const offered = 6;
const codeField = (name, label, half) => field({ name, label, half, required: true, inputmode: 'numeric' });
const digitsOf = (code) => code.replace(/\s/g, '');

function done(message) {
  toast(message);
  changed();
}

function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(',')[1] ?? '');
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(new Blob([file]));
  });
}

export function importTokens() {
  let into = session.me.scope[0];
  const places = tree({ label: 'Destination', onChoose: ({ dn }) => places.select((into = dn)) });
  places.select(into);
  formDialog({
    title: 'Import authenticators',
    text: 'All the tokens of the file are imported, or none. Choose the domain or OU that takes them.',
    fields: [
      h('div.tree-box', places.element),
      field({ name: 'file', label: 'File', type: 'file', required: true, hint: 'PSKC, or CSV: serial,key,type,digits, then the counter or step.' }),
      field({ name: 'key', label: 'Pre-shared key', type: 'password', half: true, hint: 'In hex, if the file has one.' }),
      field({ name: 'passphrase', label: 'Passphrase', type: 'password', half: true, hint: 'If the file has one.' }),
    ],
    submit: 'Import',
    async onSubmit({ file, key, passphrase }) {
      if (sameDN(into, session.info.suffix)) throw new Error('Choose a domain or an OU.');
      const { imported } = await api.post('authenticators/import', { into, name: file.name, content: await base64Of(file), key, passphrase });
      done(`Imported ${count(imported, 'authenticator')} into ${placeName(into)}.`);
    },
  });
}

export async function assign(account) {
  const choices = h('div.choices', { role: 'radiogroup', 'aria-label': 'Free authenticators' });
  const choice = (dn, i) => checkbox({ type: 'radio', name: 'dn', value: dn, checked: i === 0, label: nameOf(dn), hint: placeOf(dn) });
  async function offer(prefix, signal) {
    const { dns } = await api.get('authenticators/free', { account: account.dn, prefix, limit: offered }, signal);
    const none = prefix ? 'No free serial in your scope starts with that.' : 'There is no free authenticator in your scope. Import some first.';
    fill(choices, dns.length ? dns.map(choice) : notice('info', none));
  }
  const serial = field({
    label: 'Serial', placeholder: 'Type its start to narrow the list',
    oninput() {
      fill(choices); // so that Enter cannot take a token from the list before
      narrow();
    },
  });
  const narrow = debounced((signal) =>
    offer(serial.querySelector('input').value.trim(), signal).catch((error) => signal.aborted || fill(choices, refusal(error))));
  await offer('');
  formDialog({
    title: `Assign an authenticator to ${account.name}`,
    text: 'From then on the password must be followed by a code. The nearest free ones come first.',
    fields: [serial, choices],
    submit: 'Assign',
    async onSubmit({ dn }) {
      if (!dn) throw new Error('Choose an authenticator.');
      await modify(dn, [{ op: 'add', attribute: 'ambitAssignedTo', values: [account.dn] }]);
      done(`Assigned ${nameOf(dn)} to ${account.name}.`);
    },
  });
}

export async function enrol(account) {
  const { uri, qrCode, ticket } = await api.post('authenticators/enrol', { account: account.dn });
  const key = new URLSearchParams(uri.split('?')[1]).get('secret');
  formDialog({
    title: `Enrol an app for ${account.name}`,
    text: 'Scan this with an authenticator app, or type the key into it. Nothing changes until a code confirms it.',
    fields: [
      h('img.qr-code', { src: qrCode, alt: 'QR code of the key below' }),
      h('code.secret', key.match(/.{1,4}/g).join(' ')),
      codeField('code', 'Code that the app shows'),
    ],
    submit: 'Confirm',
    async onSubmit({ code }) {
      await api.post('authenticators/enrol/confirm', { ticket, code: digitsOf(code) });
      done(`Enrolled an app for ${account.name}. Its next code is the first that logs on.`);
    },
  });
}

export function unassign(token) {
  const holder = token.value('ambitAssignedTo');
  formDialog({
    title: `Unassign ${token.name}?`,
    text: `If ${nameOf(holder)} has no other authenticator, the password alone will be enough again.`,
    submit: 'Unassign',
    tone: 'danger',
    async onSubmit() {
      await modify(token.dn, [{ op: 'delete', attribute: 'ambitAssignedTo', values: [holder] }]);
      done(`Unassigned ${token.name}.`);
    },
  });
}

export function resynchronise(token) {
  formDialog({
    title: `Resynchronise ${token.name}`,
    text: 'For a token whose counter or clock has drifted. Enter two codes in a row.',
    fields: [codeField('first', 'First code', true), codeField('second', 'Next code', true)],
    submit: 'Resynchronise',
    async onSubmit({ first, second }) {
      await api.post('authenticators/resynchronise', { dn: token.dn, first: digitsOf(first), second: digitsOf(second) });
      done(`Resynchronised ${token.name}.`);
    },
  });
}
