// The frame around every page: navigation, search, the account menu and the tree.
import { fill, h } from '../lib/dom.js';
import { nameOf } from '../lib/ldap.js';
import { entryHref, go, href } from '../lib/router.js';
import { holds, logOff, session } from '../lib/session.js';
import { menu } from './buttons.js';
import { closeDialogs } from './dialog.js';
import { finder } from './finder.js';
import { icon } from './icons.js';
import { watchInbox } from './inbox.js';
import { failure, loading } from './states.js';
import { themeMenu } from './theme.js';
import { tree } from './tree.js';

export const brand = () => h('a.brand', { href: '#/' }, h('img', { src: 'logo.svg', alt: '' }), 'Ambit');

function navigation(routes) {
  const listed = routes.filter((route) => route.section && (!route.needs || holds(route.needs)));
  const link = (route) => h('a', { href: href(route.path), 'data-path': route.path }, icon(route.icon), route.title);
  const sections = [...Map.groupBy(listed, (route) => route.section)];
  return h('nav', { 'aria-label': 'Main' }, sections.map(([title, list]) => [h('p', title), list.map(link)]));
}

function searchBox(signal) {
  const leave = (target) => {
    input.value = '';
    input.blur();
    go(target);
  };
  const { input, element } = finder({
    'aria-label': 'Search the directory',
    placeholder: 'Search accounts, groups and OUs',
    onPick: (entry) => leave(entryHref(entry.dn)),
    onEnter: (q) => leave(href('search', { q })),
  });
  addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target.closest('input, textarea, select, dialog')) return;
    event.preventDefault();
    input.focus();
  }, { signal });
  return h('div.search', { role: 'search' }, icon('search'), element, h('kbd', { 'aria-hidden': 'true' }, '/'));
}

function accountMenu() {
  return menu({ label: nameOf(session.me.dn), icon: 'user', tone: 'quiet' }, [
    { label: 'Your account', icon: 'user', href: entryHref(session.me.dn) },
    { label: 'Change password', icon: 'key', href: href('password') },
    { label: 'Log off', icon: 'logoff', run: logOff },
  ]);
}

// Returns the element, and what the router calls as it leaves one page and shows the next.
export function shell(routes, signal) {
  const nav = navigation(routes);
  watchInbox(nav.querySelector('[data-path=approvals]'), signal);
  const containers = tree({ label: 'Domains and OUs', onChoose: (entry) => go(entryHref(entry.dn)) });
  const treePane = h('aside.tree-pane', { hidden: true, 'aria-label': 'Tree' }, containers.element);
  const main = h('main', { tabindex: -1 }, loading());
  const opener = h('button.plain.opener', { 'aria-label': 'Menu', 'aria-expanded': 'false', onclick: toggleNavigation }, icon('menu'));
  const element = h('div.shell',
    h('button.button.skip', { onclick: () => main.focus() }, 'Skip to the content'),
    h('header.topbar', opener, brand(), searchBox(signal), themeMenu(), accountMenu()),
    h('div.sidebar', nav, h('small', `Ambit ${session.info.version ?? ''}`)),
    treePane,
    main);
  let route;

  function toggleNavigation() {
    opener.ariaExpanded = String(element.classList.toggle('navigating'));
  }

  function leave(next) {
    route = next;
    main.ariaBusy = 'true';
    if (element.classList.contains('navigating')) toggleNavigation();
    for (const link of nav.querySelectorAll('a')) {
      link.ariaCurrent = link.dataset.path === (route?.under ?? route?.path) ? 'page' : null;
    }
  }

  function show(content) {
    fill(main, content);
    main.ariaBusy = null;
    document.title = `${main.querySelector('h1')?.textContent ?? route?.title ?? 'Not found'} · Ambit`;
    treePane.hidden = !route?.tree;
    if (route?.tree) containers.select(main.querySelector('[data-container]')?.dataset.container ?? session.info.suffix);
    main.scrollTo(0, 0);
    // A screen reader starts at the new page, unless its user is at work elsewhere.
    if (!document.activeElement.closest('.tree, .search, .menu[open], dialog')) main.focus();
  }

  addEventListener('hashchange', closeDialogs, { signal });
  return { element, leave, show, fail: (error, retry) => show(failure(error, retry)) };
}
