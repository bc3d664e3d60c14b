// Announcements between parts that do not know each other: logged-on, logged-off, session-ended, changed,
// and held, whose detail is the ID of a write that waits for approval.
const bus = new EventTarget();

export const events = {
  emit: (name, detail) => bus.dispatchEvent(new CustomEvent(name, { detail })),
  on: (name, listener, signal) => bus.addEventListener(name, listener, { signal }),
};
