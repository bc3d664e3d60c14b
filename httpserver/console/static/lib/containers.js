// The tree of containers. A small one is read in one request, and a large one a level at a time.
import { filters, search } from './entries.js';
import { events } from './events.js';
import { keyOf, parentOf } from './ldap.js';
import { session } from './session.js';

const smallTree = 500;
const freshFor = 30_000; // milliseconds; other administrators change the tree too
const request = { filter: filters.container, attributes: ['objectCategory', 'description'] };
const collator = new Intl.Collator(undefined, { numeric: true });
const sorted = (entries) => entries.sort((a, b) => collator.compare(a.name, b.name));

let cache;

export function forgetContainers() {
  cache = undefined;
}
events.on('changed', forgetContainers);

async function readWhole() {
  const { entries, truncated } = await search({ ...request, sizeLimit: smallTree });
  return truncated ? null : Map.groupBy(sorted(entries), (e) => keyOf(parentOf(e.dn)));
}

async function readLevel(base) {
  const all = [];
  let page = {};
  do {
    page = await search({ ...request, base, scope: 'one', pageSize: smallTree, cursor: page.cursor });
    all.push(...page.entries);
  } while (page.cursor);
  return sorted(all);
}

// Shares one request among those who ask, unless it fails.
function cached(key, load) {
  if (!cache || Date.now() > cache.expires) cache = { expires: Date.now() + freshFor, replies: new Map() };
  const { replies } = cache;
  if (!replies.has(key)) {
    replies.set(key, load());
    replies.get(key).catch(() => replies.delete(key));
  }
  return replies.get(key);
}

// Whether childrenOf answers without a request.
export const isSmallTree = async () => (await cached('whole', readWhole)) !== null;

export async function childrenOf(dn) {
  const whole = await cached('whole', readWhole);
  return whole ? (whole.get(keyOf(dn)) ?? []) : cached(keyOf(dn), () => readLevel(dn));
}

export const domains = () => childrenOf(session.info.suffix);
