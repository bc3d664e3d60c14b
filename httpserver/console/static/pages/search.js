import { named } from '../lib/entries.js';
import { entryColumns } from '../ui/entry.js';
import { card, heading } from '../ui/page.js';
import { pagedTable } from '../ui/table.js';
import { listing } from './entry/contents.js';

export function render({ params: { q = '' }, signal }) {
  const { name, about, place, status } = entryColumns;
  return [
    heading({ title: 'Search', text: q ? `Names and email addresses that start with “${q}”.` : 'Everything that you can see.' }),
    card({}, pagedTable({
      label: 'Matches',
      columns: [name, about, place, status],
      load: listing(q ? { filter: named(q) } : {}, signal),
      none: { icon: 'search', title: 'No match', text: 'Try the start of a first, last or user name. Only your scope is searched.' },
    })),
  ];
}
