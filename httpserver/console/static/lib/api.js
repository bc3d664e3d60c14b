// The JSON API. The session is a cookie that scripts cannot read.
import { events } from './events.js';

export class ApiError extends Error {
  constructor(status, { message, code, rule, reason } = {}) {
    super(message ?? `The server answered with status ${status}.`);
    Object.assign(this, { status, code, rule, reason });
  }
}

// On these a 401 is about the password that was typed.
const takesPassword = new Set(['logon', 'password/change']);

async function request(method, path, body, { signal, asFile, ifHeld } = {}) {
  const headers = { 'X-Ambit-CSRF': '1' };
  if (body) headers['Content-Type'] = 'application/json';
  let response, text;
  try {
    response = await fetch(`api/v1/${path}`, { method, headers, signal, body: JSON.stringify(body) });
    if (asFile && response.ok) return await response.blob();
    text = await response.text();
  } catch {
    signal?.throwIfAborted();
    throw new ApiError(0, { message: 'The server cannot be reached. Check your connection and try again.' });
  }
  const reply = text && response.headers.get('Content-Type')?.includes('json') ? JSON.parse(text) : {};
  if (response.status === 202) {
    // Thrown, so that no caller goes on as if the change were made.
    events.emit('held', { ...ifHeld, id: reply.id, generated: reply.generated });
    throw new ApiError(202, reply);
  }
  if (response.ok) return reply;
  if (response.status === 401 && !takesPassword.has(path)) events.emit('session-ended');
  throw new ApiError(response.status, reply.error);
}

// Adds the parameters that have a value.
export function withQuery(path, params = {}) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value)).toString();
  return query ? `${path}?${query}` : path;
}

export const api = {
  get: (path, params, signal) => request('GET', withQuery(path, params), undefined, { signal }),
  file: (path, params) => request('GET', withQuery(path, params), undefined, { asFile: true }),
  post: (path, body, signal) => request('POST', path, body, { signal }),
  put: (path, body) => request('PUT', path, body),
  // ifHeld words what follows if the write must wait for approval: see announceHeld.
  write: (method, path, body, ifHeld) => request(method, path, body, { ifHeld }),
  delete: (path) => request('DELETE', path),
};
