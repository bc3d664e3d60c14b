import { api } from '../lib/api.js';
import { read } from '../lib/entries.js';
import { entryHref } from '../lib/router.js';
import { loadSession, session } from '../lib/session.js';
import { button } from '../ui/buttons.js';
import { body, card, heading } from '../ui/page.js';
import { privilegeList, standing } from '../ui/rights.js';
import { scopeMap } from '../ui/scopemap.js';

export async function render({ signal }) {
  await loadSession(); // rights change while one is logged on
  const { me } = session;
  const [entry, offer, map] = await Promise.all([read(me.dn, undefined, signal), api.get('privileges', {}, signal), scopeMap(me)]);
  return [
    heading({
      title: `Welcome, ${entry.name}`,
      text: `You are logged on as ${entry.logonName}.`,
      actions: button({ label: 'Open the directory', icon: 'tree', tone: 'primary', href: entryHref(me.scope?.[0]) }),
    }),
    standing(me),
    card({ title: 'Your scope', text: 'You administer the shaded part. Administrators above your level are hidden from you.' }, body(map)),
    card({ title: 'What you may do there' }, privilegeList(me, offer)),
  ];
}
