// Keeps the navigation's link to the approvals up to date. It never polls, which would keep an idle session alive.
import { api } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { events } from '../lib/events.js';
import { holds } from '../lib/session.js';
import { badge } from './page.js';

// The link is for checkers, and for those who have asked for something.
export function watchInbox(link, signal) {
  const tally = h('span.tally');
  link.append(tally);
  link.hidden = !holds('approve-operations');
  let latest;
  async function refresh(decided) {
    const asked = api.get('pending', { decided }, signal).catch(() => null); // the page itself tells of a failure
    latest = asked;
    const operations = (await asked)?.operations ?? [];
    if (operations.length) link.hidden = false;
    const n = operations.filter((op) => op.canDecide).length;
    if (latest === asked) fill(tally, n > 0 && [badge(n, 'warn'), h('span.unseen', ' to decide')]);
  }
  addEventListener('hashchange', () => refresh(), { signal });
  events.on('changed', () => refresh(), signal);
  refresh(link.hidden);
}
