import { h } from '../lib/dom.js';
import { sentence } from '../lib/format.js';
import { icon } from './icons.js';

function show(tone, symbol, message) {
  const dismiss = h('button.plain', { 'aria-label': 'Dismiss', onclick: () => element.remove() }, icon('close'));
  const element = h(`div.toast.${tone}`, icon(symbol), h('span', message), dismiss);
  document.getElementById('toasts').append(element);
  return element;
}

export function toast(message) {
  const element = show('good', 'check', message);
  setTimeout(() => element.remove(), 5000);
}

// A refusal stays until it is dismissed. An ended session is told by the logon page, and a wait for approval by a dialog.
export function toastError(error) {
  if (error.status !== 401 && error.status !== 202) show('bad', 'alert', sentence(error.message));
}

export const clearToasts = () => document.getElementById('toasts').replaceChildren();
