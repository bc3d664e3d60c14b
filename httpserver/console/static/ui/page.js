// The parts that pages are made of.
import { h } from '../lib/dom.js';

export function heading({ title, text, before, after, actions }) {
  return h('header.heading',
    before,
    h('div.heading-text', h('div.row', h('h1', title), after), text && h('p', text)),
    actions && h('div.row.actions', actions));
}

// A body with padding. Tables go in a card without one.
export const body = (...content) => h('div.card-body', content);

export function card({ title, text, actions }, ...content) {
  const head = title && h('header', h('div', h('h2', title), text && h('p', text)), actions && h('div.row', actions));
  return h('section.card', head, content);
}

// Pairs of label and value. Those without a value are left out.
export function facts(pairs) {
  const given = pairs.filter((pair) => pair?.[1] && pair[1].length !== 0);
  return h('dl.facts', given.map(([label, value]) => h('div', h('dt', label), h('dd', value))));
}

export const badge = (text, tone = 'neutral') => h(`span.badge.${tone}`, text);

// Items are {id, label}, and link(id) gives the address of each.
export function tabs(items, current, link) {
  const tab = ({ id, label }) => h('a', { href: link(id), 'aria-current': id === current && 'page' }, label);
  return h('nav.tabs', { 'aria-label': 'Views' }, items.map(tab));
}
