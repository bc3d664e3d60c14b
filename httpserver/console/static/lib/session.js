// Who is logged on, and what the server has said about itself.
import { api } from './api.js';
import { events } from './events.js';

export const session = { me: null, info: null };

export async function loadSession() {
  const me = await api.get('whoami');
  session.info = await api.get('info');
  session.me = me;
}

export const holds = (privilege) => session.me.privileges?.includes(privilege) ?? false;

export async function logOn(name, password) {
  await api.post('logon', { name, password, cookie: true });
  events.emit('logged-on');
}

export async function logOff() {
  await api.post('logoff');
  // The next person at this browser should not land on the last one's page.
  history.replaceState(null, '', '#/');
  events.emit('logged-off');
}
