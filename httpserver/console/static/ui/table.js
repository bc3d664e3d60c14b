// A column is {title, cell(row), minor?, end?}. A minor one is dropped on a phone, and end aligns it right.
import { fill, h } from '../lib/dom.js';
import { empty, failure, loading } from './states.js';

const classOf = ({ minor, end }) => `${minor ? '.minor' : ''}${end ? '.end' : ''}`;

// none describes the empty state.
export function table({ label, columns, rows, none }) {
  if (!rows?.length) return empty(none);
  const shown = columns.filter(Boolean);
  const title = (column) => column.title ?? h('span.unseen', 'Actions');
  return h('div.scroll', h('table', { 'aria-label': label },
    h('thead', h('tr', shown.map((column) => h(`th${classOf(column)}`, { scope: 'col' }, title(column))))),
    h('tbody', rows.map((row) => h('tr', shown.map((column) => h(`td${classOf(column)}`, column.cell(row))))))));
}

export const pageSize = 50;

// A table that asks load(cursor) for {rows, next} a page at a time. It keeps the pages, since cursors only go forward.
export function pagedTable({ load, ...rest }) {
  const pages = [];
  let at = 0;
  const content = h('div', loading());
  const range = h('span', { 'aria-live': 'polite' });
  const back = h('button.button', { type: 'button', onclick: () => turn(at - 1) }, 'Previous');
  const forward = h('button.button', { type: 'button', onclick: () => turn(at + 1) }, 'Next');
  const pager = h('footer.pager', { hidden: true }, range, back, forward);
  const element = h('div', content, pager);

  async function turn(to) {
    if (element.ariaBusy) return;
    element.ariaBusy = 'true';
    try {
      pages[to] ??= await load(pages[to - 1]?.next);
      at = to;
      draw();
    } catch (error) {
      // The cursor may have expired, so another try starts from the top.
      pages.length = 0;
      pager.hidden = true;
      fill(content, failure(error, () => turn(0)));
    } finally {
      element.ariaBusy = null;
    }
  }

  function draw() {
    const { rows, next } = pages[at];
    const before = pages.slice(0, at).reduce((sum, page) => sum + page.rows.length, 0);
    const none = at > 0 ? { icon: 'check', title: 'That was all' } : rest.none;
    fill(content, table({ ...rest, rows, none }));
    fill(range, rows.length > 0 && `${(before + 1).toLocaleString()}–${(before + rows.length).toLocaleString()}`);
    back.disabled = at === 0;
    forward.disabled = !next;
    pager.hidden = at === 0 && !next;
    if (element.getBoundingClientRect().top < 0) element.scrollIntoView();
  }

  turn(0);
  return element;
}

// A load for rows that are all at hand.
export function slices(rows) {
  return (from = 0) => ({ rows: rows.slice(from, from + pageSize), next: from + pageSize < rows.length && from + pageSize });
}
