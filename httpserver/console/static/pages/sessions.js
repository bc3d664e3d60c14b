import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { ago, capital } from '../lib/format.js';
import { nameOf } from '../lib/ldap.js';
import { changed } from '../lib/router.js';
import { button } from '../ui/buttons.js';
import { formDialog } from '../ui/dialog.js';
import { dnCell } from '../ui/entry.js';
import { badge, card, heading } from '../ui/page.js';
import { pagedTable, slices } from '../ui/table.js';
import { toast } from '../ui/toast.js';

function end({ id, account }) {
  formDialog({
    title: `End this session of ${nameOf(account)}?`,
    text: 'The account can log on again. To keep it out, disable it.',
    submit: 'End session',
    tone: 'danger',
    async onSubmit() {
      await api.delete(`sessions/${encodeURIComponent(id)}`);
      toast('The session has ended.');
      changed();
    },
  });
}

const endButton = (s) => button({ label: 'End', name: `End the session of ${nameOf(s.account)}`, run: () => end(s) });

const columns = [
  { title: 'Account', cell: (s) => dnCell(s.account) },
  { title: 'Pool', minor: true, cell: (s) => badge(capital(s.pool), s.pool === 'service' ? 'info' : 'neutral') },
  { title: 'From', minor: true, cell: (s) => h('span.lines', s.address, h('small', s.protocol.toUpperCase())) },
  { title: 'Started', minor: true, cell: (s) => ago(s.started) },
  { title: 'Last used', cell: (s) => ago(s.lastUsed) },
  { end: true, cell: (s) => (s.own ? badge('This session', 'accent') : endButton(s)) },
];

export async function render({ signal }) {
  const { sessions } = await api.get('sessions', {}, signal);
  return [
    heading({
      title: 'Sessions',
      text: 'Administrators and service users who are connected now.',
      actions: button({ label: 'Refresh', icon: 'refresh', run: changed }),
    }),
    card({}, pagedTable({ label: 'Sessions', columns, load: slices(sessions ?? []), none: { icon: 'monitor', title: 'No sessions' } })),
  ];
}
