// Announcements between parts that do not know each other: logged-on, logged-off, session-ended, changed.
const bus = new EventTarget();

export const events = {
  emit: (name) => bus.dispatchEvent(new Event(name)),
  on: (name, listener, signal) => bus.addEventListener(name, listener, { signal }),
};
