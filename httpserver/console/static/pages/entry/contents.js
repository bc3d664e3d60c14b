// What is in a container.
import { createActions } from '../../dialogs/create.js';
import { childrenOf } from '../../lib/containers.js';
import { debounced, fill, h } from '../../lib/dom.js';
import { filters, kinds, named, search } from '../../lib/entries.js';
import { allOf, anyOf, not } from '../../lib/ldap.js';
import { entryHref, href } from '../../lib/router.js';
import { avatar, entryColumns } from '../../ui/entry.js';
import { card } from '../../ui/page.js';
import { pagedTable, pageSize } from '../../ui/table.js';

const maxTiles = 12;
const maxSorted = 1000; // sorting reads every match before the first page

const views = {
  all: { label: 'Everything', filter: filters.any },
  accounts: { label: 'Accounts', filter: filters.account },
  groups: { label: 'Groups', filter: filters.group },
  protected: { label: 'Protected groups', filter: '(ambitProtected=TRUE)' },
  locked: { label: 'Locked accounts', filter: '(ambitLocked=TRUE)' },
  disabled: { label: 'Disabled accounts', filter: '(ambitDisabled=TRUE)' },
  other: { label: 'Other entries', filter: not(anyOf(filters.account, filters.group, filters.container)) },
};

function tile(entry) {
  return h('a.card.who', { href: entryHref(entry.dn) },
    avatar(entry), h('span.lines', h('span.name', entry.name), h('small', entry.value('description') || kinds[entry.kind].title)));
}

// A load for pagedTable. A short list comes by name, and a long one in the server's own order.
export function listing(request, signal) {
  let sort;
  return async (cursor) => {
    if (!cursor) {
      const { truncated } = await search({ ...request, attributes: ['1.1'], sizeLimit: maxSorted }, signal);
      sort = truncated ? undefined : ['cn', 'name'];
    }
    const page = await search({ ...request, sort, pageSize, cursor }, signal);
    return { rows: page.entries, next: page.cursor };
  };
}

function list({ entry, may, params, signal }, tiled) {
  const results = h('div');
  const redraw = debounced(draw);
  const text = h('input', { type: 'search', 'aria-label': 'Filter by name', placeholder: 'Filter by name', value: params.q, oninput: redraw });
  const view = h('select', { 'aria-label': 'Show', onchange: redraw },
    Object.entries(views).map(([id, { label }]) => h('option', { value: id, selected: id === params.show }, label)));
  signal.addEventListener('abort', redraw.cancel);

  function draw(typing) {
    const q = text.value.trim();
    const show = view.value === 'all' ? '' : view.value;
    // The address follows, so that the back button returns to the same list.
    if (typing) history.replaceState(null, '', href('directory', { dn: entry.dn, q, show }));
    const filter = allOf(q && named(q), views[view.value].filter, tiled && !q && not(filters.container));
    const none = q || show
      ? { icon: 'search', title: 'No match here', text: 'This looks at the start of names, and not into the OUs below.' }
      : { icon: 'folder', title: 'No accounts or groups here', text: 'None that you may see, at least.', action: createActions(entry, may)[0] };
    const { name, about, status } = entryColumns;
    const load = listing({ base: entry.dn, scope: 'one', filter }, typing ?? signal);
    fill(results, pagedTable({ label: 'Contents', columns: [name, about, status], load, none }));
  }

  draw();
  return card({}, h('div.toolbar', text, view), results);
}

async function render(context) {
  const children = await childrenOf(context.entry.dn);
  const tiled = children.length <= maxTiles;
  return [
    tiled && children.length > 0 && h('div.tiles', children.map(tile)),
    (!tiled || context.entry.kind !== 'suffix') && list(context, tiled),
  ];
}

export const contents = { id: 'contents', label: 'Contents', render };
