// The two pages that need no session.
import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { logOn } from '../lib/session.js';
import { field, form, passwordChange, passwordFields } from '../ui/form.js';
import { brand } from '../ui/shell.js';
import { notice } from '../ui/states.js';
import { themeMenu } from '../ui/theme.js';

// Passed from one of the pages to the other.
let carried = {};

function turnTo(hash, name, message) {
  carried = { name, message };
  location.hash = hash;
}

function gate(title, text, content, link) {
  document.title = `${title} · Ambit`;
  carried = {};
  return h('main.gate', themeMenu(), brand(), h('div.card', h('header', h('div', h('h1', title), h('p', text))), content), link);
}

function nameField() {
  return field({
    name: 'name', label: 'Account', value: carried.name, placeholder: 'name@domain',
    required: true, autocomplete: 'username', autocapitalize: 'none',
  });
}

async function attempt({ name, password }) {
  try {
    await logOn(name.trim(), password);
  } catch (error) {
    if (['must-change', 'password-expired'].includes(error.reason)) {
      turnTo('#/password', name, notice('warn', 'Your password is due. Choose a new one to go on.'));
    } else if (error.status === 403) {
      turnTo('#/password', name, notice('info', 'This account cannot use the console. It can change its password here.'));
    } else throw error;
  }
}

export function logonPage(reason) {
  const fields = [
    carried.message ?? (reason && notice('info', reason)),
    nameField(),
    field({
      name: 'password', label: 'Password', type: 'password', required: true, autocomplete: 'current-password',
      hint: 'If you have an authenticator, add its code at the end.',
    }),
  ];
  return gate('Log on', 'To the administration console.',
    form({ fields, submit: 'Log on', onSubmit: attempt }),
    h('a', { href: '#/password' }, 'Change your password'));
}

export function passwordPage() {
  async function onSubmit(values) {
    await api.post('password/change', { name: values.name.trim(), ...passwordChange(values) });
    turnTo('#/', values.name, notice('good', 'Your password has been changed.'));
  }
  return gate('Change your password', 'For any account in the directory.',
    form({ fields: [carried.message, nameField(), passwordFields()], submit: 'Change password', onSubmit }),
    h('a', { href: '#/' }, 'Back to logon'));
}
