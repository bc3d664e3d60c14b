import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { capital, count, sentence } from '../lib/format.js';
import { changed } from '../lib/router.js';
import { button } from '../ui/buttons.js';
import { badge, body, card, facts, heading } from '../ui/page.js';
import { empty, notice } from '../ui/states.js';
import { table } from '../ui/table.js';

const roleTones = { leader: 'accent', follower: 'neutral', joining: 'info' };

function state({ ready, fault }) {
  if (fault) return badge('Unreachable', 'bad');
  return ready ? badge('Ready', 'good') : badge('Not ready', 'bad');
}

function lag(member) {
  if (member.fault) return 'Unknown';
  return member.lag ? count(member.lag, 'write') : 'Nothing';
}

const columns = (node) => [
  { title: 'Node', cell: (m) => h('span.lines', h('span.name.whole', m.name, m.name === node && ' (this one)'), h('small', m.address)) },
  { title: 'Role', cell: (m) => badge(capital(m.role), roleTones[m.role]) },
  { title: 'Behind by', minor: true, cell: lag },
  { title: 'Version', minor: true, cell: (m) => m.version },
  { title: 'State', end: true, cell: state },
];

function summary({ node, leader, quorum, voters, reachable, ageSeconds, maxStaleSeconds, members }) {
  const spare = Math.max(0, reachable - Math.floor(voters / 2) - 1);
  const faults = members.filter(({ fault }) => fault).map(({ name, fault }) => notice('bad', `${node} cannot reach ${name}.`, h('small', sentence(fault))));
  return card({ title: h('span.row', 'Quorum', quorum ? badge('Takes writes', 'good') : badge('Takes no writes', 'bad')) },
    faults.length > 0 && body(faults),
    facts([
      ['Leader', leader ?? 'None'],
      ['Voters', `${reachable} of ${voters} reachable`],
      ['Can still lose', spare ? count(spare, 'node') : 'No node'],
      ['This node’s copy', ageSeconds > 1 ? `Up to ${count(ageSeconds, 'second')} old` : 'Current'],
      ['When cut off', `It honours credentials for ${count(maxStaleSeconds, 'second')}`],
    ]));
}

export async function render({ signal }) {
  const cluster = await api.get('cluster', {}, signal);
  return [
    heading({
      title: 'Cluster',
      text: 'The nodes that hold this directory, as the one you are connected to sees them.',
      actions: button({ label: 'Refresh', icon: 'refresh', run: changed }),
    }),
    cluster.node ? [summary(cluster), card({}, table({ label: 'Nodes', columns: columns(cluster.node), rows: cluster.members }))] : card({}, empty({
      icon: 'box',
      title: 'A single node',
      text: 'To keep answering when a machine fails, run three nodes. Start with “ambit cluster init”.',
    })),
  ];
}
