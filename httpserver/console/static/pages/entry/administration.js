// Who administers a container, and what an account administers.
import { api } from '../../lib/api.js';
import { sameDN } from '../../lib/ldap.js';
import { href } from '../../lib/router.js';
import { button } from '../../ui/buttons.js';
import { administratorTable } from '../../ui/entry.js';
import { body, card } from '../../ui/page.js';
import { privilegeList, standing } from '../../ui/rights.js';
import { scopeMap } from '../../ui/scopemap.js';
import { empty } from '../../ui/states.js';

async function renderAdministrators({ entry, signal }) {
  const reply = await api.get('administrators', { of: entry.dn }, signal);
  const none = { title: 'Nobody that you can see', text: 'Its administrators are above your level or outside your scope.' };
  return card(
    { title: `Who administers ${entry.name}`, text: 'Those whose scope holds it, of the administrators that you can see.' },
    administratorTable(reply.administrators, none));
}

async function renderRights({ entry, may, signal }) {
  const editable = ['set-privileges', 'set-level', 'set-domain-scope'].some((action) => may.has(action));
  const editor = (label) => editable && { label, icon: 'shield', href: href('rights', { dn: entry.dn }) };
  // An administrator always sits within its own scope.
  const [reply, offer] = entry.isAdministrator
    ? await Promise.all([api.get('administrators', { of: entry.dn }, signal), api.get('privileges', {}, signal)])
    : [];
  const who = reply?.administrators.find(({ dn }) => sameDN(dn, entry.dn));
  if (!who) {
    const text = 'It sees its own entry and its groups, and can change its own password.';
    return card({}, empty({ icon: 'shield', title: 'Not an administrator', text, action: editor('Grant rights') }));
  }
  return [
    standing(who),
    card({ title: 'Scope', text: 'As far as you can see it.' }, body(await scopeMap(who))),
    card({ title: 'Privileges', actions: editable && button(editor('Edit rights')) }, privilegeList(who, offer)),
  ];
}

export const administrators = { id: 'administrators', label: 'Administrators', render: renderAdministrators };
export const rights = { id: 'rights', label: 'Rights', render: renderRights };
