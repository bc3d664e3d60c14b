// An action is {label, icon?, tone?, run} or, for a link, {label, icon?, href}. The tones are primary and danger.
import { h } from '../lib/dom.js';
import { icon } from './icons.js';
import { toastError } from './toast.js';

// What run throws becomes a toast. A second click does nothing while the first is at work.
export function button({ label, icon: symbol, tone, run, href, name }) {
  const classes = tone ? `button.${tone}` : 'button';
  const content = [symbol && icon(symbol), label];
  if (href) return h(`a.${classes}`, { href }, content);
  let busy = false;
  async function onclick() {
    if (busy) return;
    busy = true;
    try {
      await run();
    } catch (error) {
      toastError(error);
    } finally {
      busy = false;
    }
  }
  return h(`button.${classes}`, { type: 'button', 'aria-label': name, onclick }, content);
}

// A button that opens a list of actions, or nothing if there are none. Falsy actions are skipped.
export function menu({ label, icon: symbol, tone }, actions) {
  const items = actions.filter(Boolean).map(button);
  if (!items.length) return null;
  const opener = h(tone ? `summary.button.${tone}` : 'summary.button', icon(symbol), label);
  const list = h('div.menu-items', { onclick: close }, items);
  const element = h('details.menu', { onkeydown, onfocusout }, opener, list);

  function close() {
    element.open = false;
    opener.focus();
  }
  function onfocusout(event) {
    if (!element.contains(event.relatedTarget)) element.open = false;
  }
  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === 'Escape') close();
    if (!step) return;
    event.preventDefault();
    element.open = true;
    items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
  }
  // Safari gives a clicked button no focus, so the list would close before the click arrives.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  return element;
}
