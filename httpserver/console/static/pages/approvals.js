import { chooseChecker, decide } from '../dialogs/approval.js';
import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { ago, capital, moment, sentence } from '../lib/format.js';
import { nameOf } from '../lib/ldap.js';
import { href } from '../lib/router.js';
import { button } from '../ui/buttons.js';
import { dnCell } from '../ui/entry.js';
import { badge, card, facts, heading, tabs } from '../ui/page.js';
import { notice } from '../ui/states.js';
import { pagedTable, slices, table } from '../ui/table.js';

const tones = { pending: 'warn', approved: 'good', rejected: 'bad', failed: 'bad' };
const status = (op) => badge(op.status === 'pending' ? 'Waiting' : capital(op.status), tones[op.status]);
const summary = (op) => capital(op.operations.join(', ').replaceAll('-', ' '));

const views = [
  { id: 'inbox', label: 'To decide', keeps: (op) => op.canDecide, none: 'Nothing waits for you' },
  { id: 'own', label: 'Your requests', keeps: (op) => op.canWithdraw, none: 'None of your requests waits' },
  { id: 'others', label: 'With another checker', keeps: (op) => !op.canDecide && !op.canWithdraw, none: 'Nothing waits for another checker' },
  { id: 'ended', label: 'Ended', none: 'No request has ended in the last 30 days' },
];

const columns = [
  { title: 'Request', cell: (op) => h('span.lines', h('a.name', { href: href('approvals', { id: op.id }) }, summary(op)), h('small', op.target && nameOf(op.target))) },
  { title: 'Asked by', minor: true, cell: (op) => dnCell(op.maker) },
  { title: 'Asked', minor: true, cell: (op) => ago(op.asked) },
  { title: 'Status', cell: status },
];

async function inbox(chosen, signal) {
  const { operations } = await api.get('pending', { decided: true }, signal);
  const rowsOf = ({ keeps }) => operations.filter((op) => (op.status === 'pending' ? keeps?.(op) : !keeps));
  const view = views.find(({ id }) => id === chosen) ?? views.find((v) => rowsOf(v).length) ?? views[0];
  const offered = views.filter((v) => v.id !== 'others' || v === view || rowsOf(v).length);
  return [
    heading({ title: 'Approvals', text: 'Changes that need a second administrator.' }),
    tabs(offered, view.id, (id) => href('approvals', { view: id })),
    card({}, pagedTable({ label: view.label, columns, load: slices(rowsOf(view)), none: { icon: 'check', title: view.none } })),
  ];
}

// Marks the values that the other side lacks.
function values(own, other, tag) {
  if (!own.length) return h('span.muted', '—');
  return h('div.values', own.map((value) => h(other.includes(value) ? 'span' : tag, value)));
}

function changeCard({ before, after, attributes = [] }) {
  const dn = after ?? before;
  const verb = (!before && 'Create') || (!after && 'Delete') || (before === after ? 'Change' : 'Move');
  const renamed = before && after && before !== after ? [{ name: 'DN', before: [before], after: [after] }] : [];
  return card(dn ? { title: `${verb} ${nameOf(dn)}`, text: dn } : { title: 'An authenticator that you do not see' },
    h('div.difference', table({
      label: 'Before and after',
      rows: [...renamed, ...attributes],
      none: { icon: 'check', title: 'No attribute that you see changes' },
      columns: [
        { title: 'Attribute', cell: (a) => h('code', a.name) },
        { title: 'Before', cell: (a) => values(a.before, a.after, 'del') },
        { title: 'After', cell: (a) => values(a.after, a.before, 'ins') },
      ],
    })));
}

async function request(id, signal) {
  const op = await api.get(`pending/${encodeURIComponent(id)}`, {}, signal);
  const waits = op.status === 'pending';
  const actions = [
    op.canDecide && { label: 'Approve', icon: 'check', tone: 'primary', run: () => decide(op.id, 'approve') },
    op.canDecide && { label: 'Reject', icon: 'close', run: () => decide(op.id, 'reject') },
    op.canWithdraw && { label: 'Choose a checker', icon: 'user', run: () => chooseChecker(op.id, op.checker) },
    op.canWithdraw && { label: 'Withdraw', icon: 'close', run: () => decide(op.id, 'withdraw') },
  ];
  return [
    heading({ title: summary(op), text: `Request ${op.id}`, after: status(op), actions: actions.filter(Boolean).map(button) }),
    op.status === 'failed' && notice('bad', sentence(op.note)),
    card({}, facts([
      ['Asked by', dnCell(op.maker)],
      ['Asked', moment(op.asked)],
      waits && ['Expires', moment(op.expires)],
      waits && ['Checker', op.checker ?? 'Any who is eligible'],
      ['Ended by', op.decider],
      ['Ended', op.decided && moment(op.decided)],
      op.status !== 'failed' && ['Note', op.note],
    ])),
    op.changes.map(changeCard),
  ];
}

export const render = ({ params, signal }) => (params.id ? request(params.id, signal) : inbox(params.view, signal));
