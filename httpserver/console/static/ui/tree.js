// The containers as a tree widget: arrows move, open and close; Enter or Space chooses.
import { childrenOf, isSmallTree } from '../lib/containers.js';
import { fill, h } from '../lib/dom.js';
import { Entry, kinds } from '../lib/entries.js';
import { keyOf, pathTo } from '../lib/ldap.js';
import { session } from '../lib/session.js';
import { icon } from './icons.js';
import { toastError } from './toast.js';

const batch = 200; // children drawn before "Show more"

export function tree({ label, onChoose }) {
  const root = new Entry({ dn: session.info.suffix });
  const element = h('ul.tree', { role: 'tree', 'aria-label': label, onkeydown });
  const opened = new Set([keyOf(root.dn)]);
  const limits = new Map();
  const controls = new WeakMap(); // of each item: {choose, toggle?}
  let path = [keyOf(root.dn)]; // down to the selection
  let drawing = 0;

  const items = () => [...element.querySelectorAll('[role=treeitem]')];

  async function node(entry) {
    const key = keyOf(entry.dn);
    // In a large tree, whether a closed container has children is not known.
    const children = opened.has(key) || (await isSmallTree()) ? await childrenOf(entry.dn) : null;
    const isLeaf = children?.length === 0;
    const isOpen = !isLeaf && opened.has(key);
    const choose = () => onChoose(entry);
    const toggle = () => {
      if (!opened.delete(key)) opened.add(key);
      draw();
    };
    const item = h('li', {
      role: 'treeitem', tabindex: -1, 'data-key': key, 'aria-label': entry.name,
      'aria-expanded': !isLeaf && String(isOpen), 'aria-selected': String(key === path.at(-1)),
    },
    h('div.tree-row',
      isLeaf ? h('span.twist') : h('span.twist', { onclick: toggle }, icon('chevron')),
      h('span.tree-name', { onclick: choose, title: entry.dn }, icon(kinds[entry.kind].icon), h('span', entry.name))),
    isOpen && h('ul', { role: 'group' }, await branch(key, children)));
    controls.set(item, { choose, toggle });
    return item;
  }

  async function branch(key, children) {
    const limit = limits.get(key) ?? batch;
    const nodes = await Promise.all(children.filter((e, i) => i < limit || path.includes(keyOf(e.dn))).map(node));
    if (nodes.length === children.length) return nodes;
    const choose = () => {
      limits.set(key, limit + batch);
      draw();
    };
    const more = h('li', { role: 'treeitem', tabindex: -1, 'data-key': keyOf(children[limit].dn) },
      h('div.tree-row', h('span.twist'), h('span.tree-name', { onclick: choose }, 'Show more…')));
    controls.set(more, { choose });
    return [nodes, more];
  }

  async function draw() {
    const mine = ++drawing;
    try {
      const top = await node(root);
      if (mine !== drawing) return;
      const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
      fill(element, top);
      const current = items().find((item) => item.dataset.key === (focused || path.at(-1))) ?? top;
      current.tabIndex = 0;
      if (focused) current.focus({ preventScroll: true });
    } catch (error) {
      if (mine === drawing) toastError(error);
    }
  }

  function focus(item) {
    if (!item) return;
    for (const other of items()) other.tabIndex = other === item ? 0 : -1;
    item.focus({ preventScroll: true });
    item.firstChild.scrollIntoView({ block: 'nearest' });
  }

  function onkeydown(event) {
    const item = event.target;
    const all = items();
    const at = all.indexOf(item);
    const { choose, toggle } = controls.get(item);
    const action = {
      'ArrowDown': () => focus(all[at + 1]),
      'ArrowUp': () => focus(all[at - 1]),
      'ArrowRight': { true: () => focus(all[at + 1]), false: toggle }[item.ariaExpanded],
      'ArrowLeft': item.ariaExpanded === 'true' ? toggle : () => focus(item.parentElement.closest('[role=treeitem]')),
      'Home': () => focus(all[0]),
      'End': () => focus(all.at(-1)),
      'Enter': choose,
      ' ': choose,
    }[event.key];
    if (!action || event.altKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  // Marks a container, and opens the way to it.
  function select(dn) {
    path = [root.dn, ...pathTo(dn, root.dn)].map(keyOf);
    for (const key of path) opened.add(key);
    return draw();
  }

  return { element, select };
}
