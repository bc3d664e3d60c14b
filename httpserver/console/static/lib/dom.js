// The one way to build elements. Strings always become text nodes, so a name is never read as markup.

const isShown = (child) => child != null && child !== false && child !== '';
const shown = (children) => children.flat(Infinity).filter(isShown);

// h('a.button.primary', {href, onclick}, 'Text', child, [more]). The attributes may be left out.
// A child or an attribute that is null, undefined or false is skipped.
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  if (children[0]?.constructor === Object) {
    for (const [name, value] of Object.entries(children.shift())) {
      if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
      else if (value != null && value !== false) element.setAttribute(name, value === true ? '' : value);
    }
  }
  element.append(...shown(children));
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...shown(children));
}

let lastID = 0;
export const uniqueID = () => `id${++lastID}`;

// Returns a function that runs task(signal) after a pause in the calls, and aborts the run before.
export function debounced(task, pause = 150) {
  let timer, running;
  const call = () => {
    call.cancel();
    running = new AbortController();
    timer = setTimeout(task, pause, running.signal);
  };
  call.cancel = () => {
    clearTimeout(timer);
    running?.abort();
  };
  return call;
}
