import { fill, h, uniqueID } from '../lib/dom.js';
import { refusal } from './states.js';

// Gives any control a label and a hint.
export function labelled({ label, hint, half }, control, wrapper = control) {
  control.id = uniqueID();
  if (hint) control.setAttribute('aria-describedby', `${control.id}-hint`);
  return h(half ? 'div.field.half' : 'div.field',
    h('label', { for: control.id }, label),
    wrapper,
    hint && h('small', { id: `${control.id}-hint` }, hint));
}

// An input; with options ([value, label] pairs) a select; with rows a textarea. Other keys become attributes.
export function field({ label, hint, half, options, value = '', ...attributes }) {
  let control;
  if (options) control = h('select', attributes, options.map(([id, text]) => h('option', { value: id }, text)));
  else control = h(attributes.rows ? 'textarea' : 'input', { autocomplete: 'off', spellcheck: 'false', ...attributes });
  if (value || !options) control.value = value;
  return labelled({ label, hint, half }, control);
}

export function checkbox({ label, hint, ...attributes }) {
  return h('label.check', h('input', { type: 'checkbox', ...attributes }), h('span', label, hint && h('small', hint)));
}

// onSubmit(values, data) gets the fields by name and as FormData. What it throws is shown in the form.
export function form({ fields, submit, tone = 'primary', buttons, onSubmit }) {
  const problem = h('div.problem', { role: 'alert' });
  const send = h(`button.button.${tone}`, { type: 'submit' }, submit);
  const element = h('form.form', { method: 'post', onsubmit }, h('div.fields', fields), problem, h('footer', buttons, send));

  async function onsubmit(event) {
    event.preventDefault();
    if (send.ariaDisabled) return;
    send.ariaDisabled = 'true'; // not disabled, which would drop the focus
    fill(problem);
    try {
      const data = new FormData(element);
      await onSubmit(Object.fromEntries(data), data);
    } catch (error) {
      if (error.status !== 202) fill(problem, refusal(error));
      problem.scrollIntoView({ block: 'nearest' });
    } finally {
      send.ariaDisabled = null;
    }
  }
  return element;
}

// The fields of a change of one's own password, and the check that goes with them.
export function passwordFields(hint) {
  const secret = { type: 'password', required: true };
  return [
    field({ ...secret, name: 'old', label: 'Current password', autocomplete: 'current-password' }),
    field({ ...secret, name: 'new', label: 'New password', autocomplete: 'new-password', hint }),
    field({ ...secret, name: 'again', label: 'New password again', autocomplete: 'new-password' }),
  ];
}

export function passwordChange(values) {
  if (values.new !== values.again) throw new Error('The two new passwords differ.');
  return { old: values.old, new: values.new };
}
