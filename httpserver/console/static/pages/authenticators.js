import { importTokens } from '../dialogs/authenticators.js';
import { debounced, fill, h } from '../lib/dom.js';
import { allOf, filter, not } from '../lib/ldap.js';
import { href } from '../lib/router.js';
import { holds } from '../lib/session.js';
import { button } from '../ui/buttons.js';
import { card, heading } from '../ui/page.js';
import { holderColumn, tokenTable } from './entry/authenticators.js';

const assigned = '(ambitAssignedTo=*)';
const views = {
  '': { label: 'All' },
  assigned: { label: 'Assigned', filter: assigned },
  unassigned: { label: 'Unassigned', filter: not(assigned) },
};

export function render({ params, signal }) {
  const results = h('div');
  const redraw = debounced(draw);
  const text = h('input', { type: 'search', 'aria-label': 'Filter by serial', placeholder: 'Filter by serial', value: params.q, oninput: redraw });
  const view = h('select', { 'aria-label': 'Show', onchange: redraw },
    Object.entries(views).map(([id, { label }]) => h('option', { value: id, selected: id === params.show }, label)));
  signal.addEventListener('abort', redraw.cancel);

  function draw(typing) {
    const [q, show] = [text.value.trim(), view.value];
    if (typing) history.replaceState(null, '', href('authenticators', { q, show }));
    const none = q || show
      ? { icon: 'search', title: 'No match', text: 'This looks at the start of serials.' }
      : { title: 'No authenticators in your scope', text: 'Import a file of tokens, or enrol an app on the page of an account.' };
    const among = (q || show) && allOf(q && filter`(ambitSerial=${q}*)`, views[show].filter);
    fill(results, tokenTable({ among, column: holderColumn, none }, typing ?? signal));
  }

  draw();
  return [
    heading({
      title: 'Authenticators',
      text: 'The one-time password tokens in your scope. To assign one, open an account.',
      actions: holds('import-authenticator') && button({ label: 'Import', icon: 'plus', tone: 'primary', run: importTokens }),
    }),
    card({}, h('div.toolbar', text, view), results),
  ];
}
