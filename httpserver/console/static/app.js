// Chooses between the logon page and the console, as the session comes and goes.
import { announceHeld } from './dialogs/approval.js';
import { events } from './lib/events.js';
import { changed, startRouter } from './lib/router.js';
import { loadSession, session } from './lib/session.js';
import { forgetContainers } from './lib/containers.js';
import { logonPage, passwordPage } from './pages/logon.js';
import { routes } from './routes.js';
import { closeDialogs } from './ui/dialog.js';
import { shell } from './ui/shell.js';
import { failure } from './ui/states.js';
import { clearToasts, toastError } from './ui/toast.js';

const root = document.getElementById('app');
let screen = new AbortController();

// Ends the listeners and requests of the screen before, and drops all that it had read.
function nextScreen() {
  screen.abort();
  screen = new AbortController();
  closeDialogs();
  clearToasts();
  forgetContainers();
  return screen.signal;
}

function showConsole() {
  const signal = nextScreen();
  const frame = shell(routes, signal);
  root.replaceChildren(frame.element);
  startRouter(routes, frame, signal);
}

function showLogon(notice) {
  const signal = nextScreen();
  session.me = null;
  const draw = () => {
    root.replaceChildren(location.hash === '#/password' ? passwordPage() : logonPage(notice));
    root.querySelector('input').focus();
  };
  addEventListener('hashchange', draw, { signal });
  draw();
}

async function start() {
  try {
    await loadSession();
    showConsole();
  } catch (error) {
    if (error.status === 401) showLogon();
    else root.replaceChildren(failure(error, start));
  }
}

function onHeld({ detail }) {
  closeDialogs();
  changed();
  announceHeld(detail).catch(toastError);
}

events.on('held', onHeld);
events.on('logged-on', start);
events.on('logged-off', () => showLogon());
events.on('session-ended', () => session.me && showLogon('Your session has ended. Log on to carry on.'));
start();
