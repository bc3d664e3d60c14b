// A search box that suggests entries as one types.
import { debounced, fill, h, uniqueID } from '../lib/dom.js';
import { named, placeOf, search } from '../lib/entries.js';
import { sentence } from '../lib/format.js';
import { avatar, protectedBadge } from './entry.js';
import { labelled } from './form.js';

const suggestions = 8;

// among is a filter that narrows the search. onPick(entry) takes a choice. If there is an
// onEnter(text), it takes Enter with nothing chosen. Other keys become attributes of the input.
export function finder({ among, onPick, onEnter, ...attributes }) {
  let found = [];
  let active = -1;
  const list = h('ul', { id: uniqueID(), role: 'listbox', 'aria-label': 'Matches' });
  const note = h('p', { role: 'status' });
  // A click in the list must not take the focus from the input, which would close the list.
  const popup = h('div.suggestions', { hidden: true, onmousedown: (event) => event.preventDefault() }, list, note);
  const lookUp = debounced(suggest);
  const input = h('input', {
    role: 'combobox', 'aria-autocomplete': 'list', 'aria-expanded': 'false', 'aria-controls': list.id,
    autocomplete: 'off', spellcheck: 'false', ...attributes, oninput, onkeydown, onblur,
  });

  function oninput() {
    highlight(-1);
    if (input.value.trim()) lookUp();
    else close();
  }

  // In a dialog the list takes up room, and closing it would move a button from under the mouse.
  function onblur() {
    if (!input.closest('dialog')) close();
  }

  async function suggest(signal) {
    try {
      const { entries, truncated } = await search({ filter: named(input.value.trim(), among), sizeLimit: suggestions }, signal);
      const more = onEnter ? 'Press Enter for all matches.' : 'Type more to narrow the list.';
      if (!signal.aborted) open(entries, entries.length ? truncated && more : 'No name in your scope starts with that.');
    } catch (error) {
      if (!signal.aborted) open([], sentence(error.message));
    }
  }

  function option(entry) {
    const about = [entry.kind === 'account' && entry.value('uid'), placeOf(entry.dn)].filter(Boolean).join(' · ');
    return h('li.who', { id: uniqueID(), role: 'option', onclick: () => pick(entry) },
      avatar(entry), h('span.lines', h('span.name', entry.name), h('small', about)), protectedBadge(entry));
  }

  function open(entries, message) {
    found = entries;
    fill(list, entries.map(option));
    fill(note, message);
    highlight(-1);
    popup.hidden = false;
    input.ariaExpanded = 'true';
  }

  function close() {
    lookUp.cancel();
    found = [];
    highlight(-1);
    popup.hidden = true;
    input.ariaExpanded = 'false';
  }

  function highlight(index) {
    active = index;
    [...list.children].forEach((item, i) => item.setAttribute('aria-selected', i === index));
    input.setAttribute('aria-activedescendant', list.children[index]?.id ?? '');
    list.children[index]?.scrollIntoView({ block: 'nearest' });
  }

  function pick(entry) {
    close();
    onPick(entry);
  }

  function onkeydown(event) {
    const text = input.value.trim();
    if (event.key === 'ArrowDown' && found.length) highlight((active + 1) % found.length);
    else if (event.key === 'ArrowUp' && found.length) highlight((active < 1 ? found.length : active) - 1);
    else if (event.key === 'Escape' && !popup.hidden) close();
    else if (event.key === 'Enter' && active >= 0) pick(found[active]);
    else if (event.key === 'Enter' && onEnter && text) {
      close();
      onEnter(text);
    } else return;
    event.preventDefault();
  }

  return { input, element: h('div.finder', input, popup) };
}

// A field of a form that takes a DN or a logon name, typed or picked.
export function entryField({ label, hint, half, ...rest }) {
  const { input, element } = finder({
    placeholder: 'Start typing a name',
    ...rest,
    onPick: (entry) => (input.value = entry.kind === 'account' ? entry.logonName : entry.dn),
  });
  return labelled({ label, hint, half }, input, element);
}
