// A picture of the tree, as far as the viewer sees it, with an administrator's scope shaded.
import { childrenOf, isSmallTree } from '../lib/containers.js';
import { h } from '../lib/dom.js';
import { Entry, kinds } from '../lib/entries.js';
import { isWithin, nameOf, parentOf, sameDN } from '../lib/ldap.js';
import { entryHref } from '../lib/router.js';
import { session } from '../lib/session.js';
import { icon } from './icons.js';

const maxSiblings = 12;

// The administrator is {dn, scope}. A large tree is cut short, but never on the way to either.
export async function scopeMap({ dn, scope }) {
  const roots = scope ?? [];
  const home = parentOf(dn);
  const maxDepth = (await isSmallTree()) ? 4 : 1;
  const matters = (entry) => [home, ...roots].some((place) => isWithin(place, entry.dn));

  async function node(entry, depth) {
    const children = depth < maxDepth || matters(entry) ? await childrenOf(entry.dn) : [];
    const shown = children.filter((child, i) => i < maxSiblings || matters(child));
    const left = children.length - shown.length;
    const inScope = roots.some((root) => isWithin(entry.dn, root));
    return h(`li.${entry.kind}${inScope ? '.in-scope' : ''}`,
      h('div.row',
        h('a', { href: entryHref(entry.dn, 'administrators'), title: `Who administers ${entry.name}?` },
          icon(kinds[entry.kind].icon), entry.name, inScope && h('span.unseen', ' (in scope)')),
        sameDN(entry.dn, home) && h('span.pin', icon('user'), nameOf(dn))),
      children.length > 0 && h('ul',
        await Promise.all(shown.map((child) => node(child, depth + 1))),
        left > 0 && h('li.rest', `and ${left.toLocaleString()} more`)));
  }

  return h('figure.scope-map',
    h('ul', await node(new Entry({ dn: session.info.suffix }), 0)),
    h('figcaption.row',
      h('span.row', h('i.swatch.in-scope'), 'In scope'),
      h('span.row', h('i.swatch'), 'Out of scope'),
      h('span.row', icon('user'), 'Where the account sits')));
}
