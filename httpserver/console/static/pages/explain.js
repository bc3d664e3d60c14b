// Asks the code that enforces the rules: may this account do that, and who can?
import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { filters } from '../lib/entries.js';
import { sentence } from '../lib/format.js';
import { go, href } from '../lib/router.js';
import { administratorTable } from '../ui/entry.js';
import { entryField } from '../ui/finder.js';
import { field, form } from '../ui/form.js';
import { icon } from '../ui/icons.js';
import { card, heading, tabs } from '../ui/page.js';
import { refusal } from '../ui/states.js';

const modes = [{ id: 'may', label: 'May an account…' }, { id: 'who', label: 'Who can…' }];

async function verdict(question, signal) {
  const { allowed, rule, reason } = await api.post('explain', question, signal);
  return h(`section.card.verdict.${allowed ? 'good' : 'bad'}`, { role: 'status' },
    h('span.avatar.large', icon(allowed ? 'check' : 'off')),
    h('div', h('h2', allowed ? 'Allowed' : 'Refused'), h('p', sentence(reason)), h('small', 'Rule: ', h('code', rule))));
}

async function whoCan(question, signal) {
  const { administrators } = await api.post('who-can', question, signal);
  const none = { title: 'Nobody that you can see', text: 'Administrators above your level or outside your scope are left out.' };
  return card({ title: `Who can ${question.action}` }, administratorTable(administrators, none));
}

export async function render({ params, signal }) {
  const { actor, action, target, to } = params;
  const mode = params.mode === 'who' ? 'who' : 'may';
  const { actions } = await api.get('actions', {}, signal);
  let answer;
  if (action && target && mode === 'who') answer = whoCan({ action, target, to }, signal);
  else if (action && target && actor) answer = verdict({ actor, action, target, to }, signal);

  const fields = [
    mode === 'may' && entryField({ name: 'actor', label: 'Account', value: actor, among: filters.account, required: true, half: true }),
    field({ name: 'action', label: 'Action', value: action, options: actions.map((name) => [name, name]), half: true }),
    entryField({ name: 'target', label: 'Target', value: target, required: true, half: true, hint: 'To ask about creating, name the container.' }),
    entryField({ name: 'to', label: 'Destination', value: to, among: filters.container, half: true, hint: 'Only for a move.' }),
  ];
  return [
    heading({ title: 'Explain access', text: 'The answer comes from the code that enforces the rules. Asking changes nothing.' }),
    tabs(modes, mode, (id) => href('explain', { ...params, mode: id })),
    card({}, form({ fields, submit: 'Ask', onSubmit: (values) => go(href('explain', { mode, ...values })) })),
    await answer?.catch(refusal),
  ];
}
