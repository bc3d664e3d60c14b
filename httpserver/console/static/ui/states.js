// What stands in for content that is on its way, absent or refused.
import { h } from '../lib/dom.js';
import { sentence } from '../lib/format.js';
import { button } from './buttons.js';
import { icon } from './icons.js';

export const loading = () => h('div.loading', { role: 'status', 'aria-label': 'Loading' }, h('i'), h('i'), h('i'));

export function empty({ icon: symbol, title, text, action }) {
  return h('div.state', h('span.avatar.large', icon(symbol)), h('h2', title), text && h('p', text), action && button(action));
}

export function failure(error, retry) {
  const states = {
    403: { icon: 'lock', title: 'You do not have access', text: sentence(error.message) },
    404: {
      icon: 'search',
      title: 'Not found',
      text: 'It may have been moved or deleted, or it lies outside your scope.',
      action: { label: 'Open the directory', href: '#/directory' },
    },
  };
  const element = empty(states[error.status] ?? {
    icon: 'alert',
    title: 'That did not work',
    text: sentence(error.message),
    action: retry && { label: 'Try again', icon: 'refresh', run: retry },
  });
  element.setAttribute('role', 'alert');
  return element;
}

// The tones are info, good, warn and bad.
export function notice(tone, ...content) {
  return h(`div.notice.${tone}`, icon(tone === 'good' ? 'check' : 'alert'), h('div', content));
}

export const refusal = (error) => notice('bad', sentence(error.message), error.rule && h('small', 'Rule: ', h('code', error.rule)));
