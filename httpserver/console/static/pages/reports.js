import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { placeName } from '../lib/entries.js';
import { capital, count, moment } from '../lib/format.js';
import { go, href } from '../lib/router.js';
import { button, menu } from '../ui/buttons.js';
import { barChart, dayChart } from '../ui/chart.js';
import { dnCell, scopeBadges } from '../ui/entry.js';
import { field, form } from '../ui/form.js';
import { body, card, heading } from '../ui/page.js';
import { pagedTable, slices, table } from '../ui/table.js';

const largestFirst = (bars) => bars.toSorted((a, b) => b[1] - a[1]).slice(0, 10);
const tally = (rows, names, nameOf) => names.map((name) => [capital(name), rows.filter((row) => nameOf(row) === name).length]);

function ages(rows, column) {
  const bands = [['Under 30 days', 30], ['30 to 89 days', 90], ['90 to 364 days', 365], ['A year or more', Infinity]];
  const banded = Map.groupBy(rows, (row) => bands.find(([, below]) => row[column] < below));
  return bands.map((band) => [band[0], banded.get(band)?.length ?? 0]);
}

const logonSeries = [{ name: 'succeeded', title: 'Succeeded', tone: 'accent' }, { name: 'failed', title: 'Failed', tone: 'bad' }];

// For the reports that have a picture: its title, and how to draw it.
const charts = {
  accounts: ['Accounts by state', (title, rows) => barChart(title, tally(rows, ['active', 'locked', 'disabled', 'expired'], (r) => r.state))],
  authenticators: ['Assigned and free', (title, rows) => barChart(title, tally(rows, ['assigned', 'free'], (r) => (r.assignedTo ? 'assigned' : 'free')))],
  containers: ['Where most accounts are', (title, rows) => barChart(title, largestFirst(rows.map((r) => [placeName(r.dn), r.accounts])))],
  dormant: ['Accounts by time idle', (title, rows) => barChart(title, ages(rows, 'idleDays'))],
  keys: ['Keys by age', (title, rows) => barChart(title, ages(rows, 'ageDays'))],
  logons: ['Logons a day', (title, rows) => dayChart(title, rows, logonSeries)],
};

function chartCard({ name, rows }) {
  const [title, draw] = charts[name] ?? [];
  return draw && rows.length > 0 && card({ title }, body(draw(title, rows)));
}

const date = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });

function cell(name, value) {
  if (value === '') return h('span.muted', '—');
  if (name === 'dn' || name === 'assignedTo') return dnCell(value);
  if (['created', 'lastLogon', 'since', 'issued'].includes(name)) return h('time', { datetime: value, title: value }, date.format(new Date(value)));
  if (name === 'scope') return scopeBadges(value.split('; '));
  if (name === 'privileges') return h('div.privileges', value.split(' ').map((privilege) => h('span', privilege)));
  return value.toLocaleString();
}

async function download(name, query, format) {
  const url = URL.createObjectURL(await api.file(`reports/${name}`, { ...query, format }));
  h('a', { href: url, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

// The places are the containers that the runner sees, which a report lists.
async function filterForm(report, params, signal) {
  const { rows } = await api.get('reports/containers', {}, signal);
  const options = [['', 'All places'], ...rows.map(({ dn }) => [dn, placeName(dn)])];
  return h('div.filters', form({
    fields: [
      field({ name: 'base', label: 'Place', options, value: params.base }),
      report.days && field({ name: 'days', label: 'Days', type: 'number', min: 1, max: 3660, value: report.days }),
    ],
    submit: 'Run',
    onSubmit: (values) => go(href('reports', { name: report.name, ...values })),
  }));
}

async function run(params, signal) {
  const query = { base: params.base, days: params.days };
  const report = await api.get(`reports/${encodeURIComponent(params.name)}`, query, signal);
  const { name, title, rows } = report;
  const layout = {
    label: title,
    none: { icon: 'list', title: 'Nothing to report' },
    // The entry's own cell shows its name already.
    columns: report.columns.filter((c) => c.name !== 'uid' && c.name !== 'serial').map((c) =>
      ({ title: c.title, end: c.numeric, cell: (row) => cell(c.name, row[c.name]) })),
  };
  const text = [report.about, report.days && ` Period: ${count(report.days, 'day')}.`, ` ${count(rows.length, 'row')} in ${report.base}, as of `, moment(report.generated), '.'];
  if (params.print) {
    const actions = [button({ label: 'Print', tone: 'primary', run: () => print() }), button({ label: 'Back', href: href('reports', { name, ...query }) })];
    return [heading({ title, text, actions }), chartCard(report), card({}, h('div.report', table({ ...layout, rows })))];
  }
  const actions = [
    menu({ label: 'Download', icon: 'inbox' }, ['csv', 'json', 'html'].map((format) => ({ label: format.toUpperCase(), run: () => download(name, query, format) }))),
    button({ label: 'Print view', href: href('reports', { name, ...query, print: 1 }) }),
  ];
  const newestFirst = name === 'logons' ? rows.toReversed() : rows;
  return [
    heading({ title, text, actions }),
    chartCard(report),
    card({}, await filterForm(report, params, signal), h('div.report', pagedTable({ ...layout, load: slices(newestFirst) }))),
  ];
}

async function catalogue(signal) {
  const { reports } = await api.get('reports', {}, signal);
  const tile = ({ name, title, about }) => h('a.card', { href: href('reports', { name }) }, h('h2', title), h('p.muted', about));
  return [heading({ title: 'Reports', text: 'Each holds exactly what you can see.' }), h('div.tiles', reports.map(tile))];
}

export const render = ({ params, signal }) => (params.name ? run(params, signal) : catalogue(signal));
