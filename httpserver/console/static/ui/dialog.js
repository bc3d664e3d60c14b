// Modal dialogs. The browser traps the focus, closes them on Escape and gives the focus back.
import { h, uniqueID } from '../lib/dom.js';
import { button } from './buttons.js';
import { form } from './form.js';
import { notice } from './states.js';

export function dialog({ title, text }, ...content) {
  const id = uniqueID();
  const element = h('dialog', { 'aria-labelledby': id, onclose: () => element.remove() },
    h('header', h('h2', { id }, title), text && h('p', text)),
    content);
  document.body.append(element);
  element.showModal();
  return element;
}

export function closeDialogs() {
  for (const element of document.querySelectorAll('dialog')) element.close();
}

// A dialog around a form. It closes when onSubmit returns, and shows what onSubmit throws.
// With no fields it is a confirmation, whose focus starts on Cancel.
export function formDialog({ title, text, onSubmit, cancel = 'Cancel', ...rest }) {
  const element = dialog({ title, text }, form({
    ...rest,
    buttons: button({ label: cancel, run: () => element.close() }),
    async onSubmit(values, data) {
      await onSubmit(values, data);
      element.close();
    },
  }));
}

// Shows a secret that the server will not tell again.
export function secretDialog({ title, text, secret, usage, waits }) {
  const value = h('code.secret', secret);
  const copied = h('span.muted.grow', { role: 'status' });
  async function copy() {
    getSelection().selectAllChildren(value);
    try {
      await navigator.clipboard.writeText(secret);
      copied.textContent = 'Copied.';
    } catch {
      copied.textContent = 'The browser did not let the page copy it. It is selected for you.';
    }
  }
  const element = dialog({ title, text }, h('div.form',
    h('div.secret-row', value, button({ label: 'Copy', icon: 'copy', run: copy })),
    usage,
    waits && notice('info', 'It does not work until a second administrator has approved this change.'),
    notice('warn', 'This is the only time that it is shown. Ambit keeps just a hash.'),
    h('footer', copied, button({ label: 'Done', tone: 'primary', run: () => element.close() }))));
  return element;
}
