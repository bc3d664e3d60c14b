// Hash routes of the form #/page?name=value. All state worth a link or the back button is in there.
import { withQuery } from './api.js';
import { events } from './events.js';

export const href = (path, params) => withQuery(`#/${path}`, params);
export const entryHref = (dn, tab) => href('directory', { dn, tab });

// Goes to a page, or draws the present one again.
export function go(target) {
  if (location.hash === target) dispatchEvent(new Event('hashchange'));
  else location.hash = target;
}

// Call after a write: all is read afresh. A target replaces the present page, whose entry may be gone.
export function changed(target) {
  if (target) history.replaceState(null, '', target);
  events.emit('changed');
}

export function startRouter(routes, frame, screen) {
  let visit;
  async function draw() {
    visit?.abort();
    visit = new AbortController();
    const signal = AbortSignal.any([visit.signal, screen]);
    const [, path, query] = location.hash.match(/^#\/([^?]*)\??(.*)/) ?? [];
    const route = routes.find((r) => r.path === (path || routes[0].path));
    const params = Object.fromEntries(new URLSearchParams(query));
    frame.leave(route);
    try {
      if (!route) throw Object.assign(new Error('The console has no such page.'), { status: 404 });
      const page = await import(`../pages/${route.path}.js`);
      const content = await page.render({ params, signal });
      if (!signal.aborted) frame.show(content);
    } catch (error) {
      if (!signal.aborted) frame.fail(error, draw);
    }
  }
  addEventListener('hashchange', draw, { signal: screen });
  events.on('changed', draw, screen);
  draw();
}
