import { api } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { ago, capital, count, sentence } from '../lib/format.js';
import { changed } from '../lib/router.js';
import { button } from '../ui/buttons.js';
import { formDialog } from '../ui/dialog.js';
import { badge, body, card, facts, heading } from '../ui/page.js';
import { empty, loading, notice, refusal } from '../ui/states.js';
import { pagedTable, slices, table } from '../ui/table.js';
import { toast } from '../ui/toast.js';

const maxPreview = 10;

const ask = (domain, what, request) => api.post(`upstreams/${encodeURIComponent(domain)}/${what}`, request);

const conflictColumns = [
  { title: 'Entry', cell: (conflict) => h('code', conflict.dn) },
  { title: 'Conflict', cell: (conflict) => sentence(conflict.reason) },
];

const findingColumns = [
  { title: 'Step', cell: (f) => h('span.lines', h('span.name.whole', capital(f.step)), h('small', f.url)) },
  { title: 'Finding', cell: (f) => h('span.lines', f.detail, f.hint && h('small', sentence(f.hint))) },
  { title: 'Result', end: true, cell: (f) => (f.ok ? badge('Passed', 'good') : badge('Failed', 'bad')) },
];

async function check(domain, place) {
  fill(place, loading());
  try {
    const { findings } = await ask(domain, 'check');
    fill(place, table({ label: `Check of ${domain}`, columns: findingColumns, rows: findings }));
  } catch (error) {
    fill(place, body(refusal(error)));
  }
}

// A sync may delete entries, so a dry run comes first.
async function sync(domain) {
  const { changes } = await ask(domain, 'sync', { dryRun: true });
  const named = changes.filter(({ dn }) => dn).slice(0, maxPreview);
  formDialog({
    title: `Sync ${domain} now?`,
    text: `A dry run found ${count(changes.length, 'change')} to make.`,
    fields: named.length > 0 && h('div.lines', named.map(({ action, dn }) => h('code', `${action} ${dn}`)), changes.length > named.length && '…'),
    submit: 'Sync',
    async onSubmit() {
      const report = await ask(domain, 'sync', { dryRun: false });
      toast(`Synced ${domain}, with ${count(report.changes.length, 'change')}.`);
      changed();
    },
  });
}

function status({ domain, urls, up, synced, failure, objects, conflicts }) {
  const findings = h('div');
  // To one who does not see everything, the server tells only how many there are.
  const named = conflicts.filter(({ dn }) => dn);
  const actions = [
    button({ label: 'Check the connection', run: () => check(domain, findings) }),
    button({ label: 'Sync now', run: () => sync(domain) }),
  ];
  return card({ title: h('span.row', domain, up ? badge('Reachable', 'good') : badge('Unreachable', 'bad')), actions },
    failure && body(notice('bad', 'The latest sync failed.', h('small', failure))),
    facts([
      ['Servers', h('div.lines', urls.map((url) => h('code', url)))],
      ['Last good sync', synced ? ago(synced) : 'None since the server started'],
      ['Entries', objects.toLocaleString()],
      ['Conflicts', conflicts.length.toLocaleString()],
    ]),
    findings,
    named.length > 0 && pagedTable({ label: `Conflicts in ${domain}`, columns: conflictColumns, load: slices(named) }));
}

export async function render({ signal }) {
  const { upstreams } = await api.get('upstreams', {}, signal);
  return [
    heading({
      title: 'Upstreams',
      text: 'Directories that back a domain here with their accounts and passwords.',
      actions: button({ label: 'Refresh', icon: 'refresh', run: changed }),
    }),
    upstreams.length ? upstreams.map(status) : card({}, empty({
      icon: 'cloud',
      title: 'No upstreams',
      text: 'To back a domain with Active Directory, list it under “upstreams” in the server’s configuration file.',
    })),
  ];
}
