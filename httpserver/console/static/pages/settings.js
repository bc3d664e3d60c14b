import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { changed } from '../lib/router.js';
import { button } from '../ui/buttons.js';
import { formDialog } from '../ui/dialog.js';
import { field, form } from '../ui/form.js';
import { card, heading } from '../ui/page.js';
import { toast } from '../ui/toast.js';

const path = 'settings/sessions';

// 24h for 24h0m0s.
const brief = (duration) => duration.replace(/(?<=[hm])(0m)?0s$/, '');

async function onSubmit({ maxConcurrent, maxLength, idleTimeout }) {
  await api.put(path, { maxConcurrent: Number(maxConcurrent), maxLength: maxLength.trim(), idleTimeout: idleTimeout.trim() });
  toast('Saved the session settings.');
  changed();
}

function reset() {
  formDialog({
    title: 'Go back to the configured limits?',
    text: 'What was saved here is dropped, and the server’s configuration applies again.',
    submit: 'Go back',
    async onSubmit() {
      await api.delete(path);
      toast('The configured limits apply.');
      changed();
    },
  });
}

export async function render({ signal }) {
  const { maxConcurrent, maxLength, idleTimeout } = await api.get(path, {}, signal);
  const fields = [
    { name: 'maxConcurrent', label: 'Sessions at once', type: 'number', min: 1, value: String(maxConcurrent), hint: 'Of all administrators together.' },
    { name: 'maxLength', label: 'Longest session', half: true, value: brief(maxLength), hint: 'Such as 8h or 1h30m.' },
    { name: 'idleTimeout', label: 'Idle timeout', half: true, value: brief(idleTimeout), hint: 'Such as 15m.' },
  ].map((spec) => field({ ...spec, required: true }));
  const buttons = button({ label: 'Use the configured limits', tone: 'quiet', run: reset });
  return [
    heading({ title: 'Settings', text: 'What you save here overrides the server’s configuration.' }),
    h('div.narrow', card(
      { title: 'Interactive sessions', text: 'For administrators, in the console and over LDAP. Service users have a pool of their own.' },
      form({ fields, submit: 'Save', buttons, onSubmit }))),
  ];
}
