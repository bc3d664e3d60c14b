import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { capital, moment, sentence } from '../lib/format.js';
import { sameDN } from '../lib/ldap.js';
import { go, href } from '../lib/router.js';
import { session } from '../lib/session.js';
import { button } from '../ui/buttons.js';
import { dialog } from '../ui/dialog.js';
import { dnCell } from '../ui/entry.js';
import { field, form } from '../ui/form.js';
import { badge, card, facts, heading } from '../ui/page.js';
import { pagedTable, pageSize } from '../ui/table.js';
import { toast } from '../ui/toast.js';

const actions = ['add', 'modify', 'rename', 'delete', 'password', 'key', 'import', 'bind', 'logon', 'logoff', 'end-session', 'settings',
  'request', 'approve', 'reject', 'withdraw', 'expire'];

const outcome = (record) => badge(capital(record.outcome), { done: 'good', pending: 'warn' }[record.outcome] ?? 'bad');

function gist({ action, outcome: result, rule, changes }) {
  if (result === 'refused') return rule;
  return action === 'modify' && [...new Set(changes?.map((change) => change.attribute))].join(', ');
}

function changeLine({ op, attribute, values, cut }) {
  return h('code', `${op} ${attribute}`, values && `: ${values.join(', ')}`, cut && ', …');
}

function showRecord(record) {
  const code = (text) => text && h('code', text);
  const element = dialog({ title: `Record ${record.number}` },
    facts([
      ['Time', moment(record.time)],
      ['Action', h('div.row', record.action, outcome(record))],
      ['By', code(record.actor)],
      ['From', [record.address, record.protocol].filter(Boolean).join(' over ')],
      ['Target', code(record.target)],
      ['New name', code(record.newName)],
      ['Changes', record.changes && h('div.lines', record.changes.map(changeLine))],
      ['Message', record.message && sentence(record.message)],
      ['Rule', code(record.rule)],
      ['Hash', code(record.hash)],
    ]),
    h('div.form', h('footer', button({ label: 'Close', run: () => element.close() }))));
}

const columns = [
  { title: 'Time', minor: true, cell: (r) => moment(r.time) },
  { title: 'Action', cell: (r) => h('span.lines', h('span.name.whole', r.action), h('small', gist(r))) },
  { title: 'Target', cell: (r) => r.target && dnCell(r.target) },
  { title: 'By', minor: true, cell: (r) => (r.actor ? dnCell(r.actor) : h('span.muted', '—')) },
  { title: 'Outcome', cell: outcome },
  { end: true, cell: (r) => button({ name: `Details of record ${r.number}`, icon: 'chevron', tone: 'quiet', run: () => showRecord(r) }) },
];

function filterForm(params) {
  const choices = (any, names) => [['', any], ...[...new Set(names)].filter(Boolean).map((name) => [name, capital(name)])];
  const fields = [
    { name: 'action', label: 'Action', options: choices('Any', [...actions, params.action]) },
    { name: 'outcome', label: 'Outcome', options: choices('Any', ['done', 'refused', 'pending']) },
    { name: 'actor', label: 'By', placeholder: 'Part of a name' },
    { name: 'target', label: 'Target', placeholder: 'Part of a name' },
    { name: 'since', label: 'From', type: 'datetime-local' },
    { name: 'until', label: 'Until', type: 'datetime-local' },
  ];
  return h('div.filters', form({
    fields: fields.map((spec) => field({ ...spec, value: params[spec.name] })),
    submit: 'Filter',
    buttons: Object.keys(params).length > 0 && button({ label: 'Clear', tone: 'quiet', href: href('audit') }),
    onSubmit: (values) => go(href('audit', values)),
  }));
}

async function verify() {
  const { first, last } = await api.get('audit/verify');
  toast(`Records ${first} to ${last} are intact.`);
}

export function render({ params, signal }) {
  const { action, outcome: wanted, actor, target, since, until } = params;
  const instant = (local) => local && new Date(local).toISOString();
  const query = { action, outcome: wanted, actor, target, since: instant(since), until: instant(until), limit: pageSize };
  const seesAll = session.me.scope?.some((dn) => sameDN(dn, session.info.suffix)) && session.me.level === session.info.topLevel;
  return [
    heading({
      title: 'Audit log',
      text: 'Changes, refusals and logons in your scope, newest first.',
      actions: seesAll && button({ label: 'Verify the chain', icon: 'shield', run: verify }),
    }),
    card({}, filterForm(params), pagedTable({
      label: 'Audit records',
      columns,
      none: { icon: 'list', title: 'No records match', text: 'Try a longer time, or fewer filters.' },
      async load(after) {
        const page = await api.get('audit', { ...query, after }, signal);
        return { rows: page.records ?? [], next: page.after };
      },
    })),
  ];
}
