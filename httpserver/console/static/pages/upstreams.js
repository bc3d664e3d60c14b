import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { ago, sentence } from '../lib/format.js';
import { changed } from '../lib/router.js';
import { button } from '../ui/buttons.js';
import { badge, body, card, facts, heading } from '../ui/page.js';
import { empty, notice } from '../ui/states.js';
import { pagedTable, slices } from '../ui/table.js';

const conflictColumns = [
  { title: 'Not synced', cell: (conflict) => h('code', conflict.dn) },
  { title: 'Why', cell: (conflict) => sentence(conflict.reason) },
];

function status({ domain, urls, up, synced, failure, objects, conflicts }) {
  return card({ title: domain, actions: up ? badge('Reachable', 'good') : badge('Unreachable', 'bad') },
    failure && body(notice('bad', 'The latest sync failed.', h('small', sentence(failure)))),
    facts([
      ['Servers', h('div.lines', (urls ?? []).map((url) => h('code', url)))],
      ['Last good sync', synced ? ago(synced) : 'None since the server started'],
      ['Entries', (objects ?? 0).toLocaleString()],
    ]),
    conflicts?.length > 0 && pagedTable({ label: `Conflicts in ${domain}`, columns: conflictColumns, load: slices(conflicts) }));
}

export async function render({ signal }) {
  const { upstreams } = await api.get('upstreams', {}, signal);
  return [
    heading({
      title: 'Upstreams',
      text: 'Directories that back a domain here with their accounts and passwords.',
      actions: button({ label: 'Refresh', icon: 'refresh', run: changed }),
    }),
    upstreams?.length ? upstreams.map(status) : card({}, empty({
      icon: 'cloud',
      title: 'No upstream in your scope',
      text: 'To back a domain with Active Directory, list it under “upstreams” in the server’s configuration file.',
    })),
  ];
}
