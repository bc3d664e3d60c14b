// The page of any entry. Its kind decides the tabs, which are in entry/.
import { h } from '../lib/dom.js';
import { allowed, kinds, read } from '../lib/entries.js';
import { nameOf, parentOf, pathTo } from '../lib/ldap.js';
import { entryHref } from '../lib/router.js';
import { holds, session } from '../lib/session.js';
import { avatar, statuses } from '../ui/entry.js';
import { badge, heading, tabs } from '../ui/page.js';
import { notice } from '../ui/states.js';
import { actions } from './entry/actions.js';
import { administrators, rights } from './entry/administration.js';
import { attributes } from './entry/attributes.js';
import { authenticators, token } from './entry/authenticators.js';
import { contents } from './entry/contents.js';
import { details } from './entry/details.js';
import { groups, members } from './entry/membership.js';
import { protectionNotice } from './entry/protection.js';

// A tab is {id, label, needs?, render({entry, may, params, signal})}, where may is the set of allowed actions.
const containerTabs = [contents, administrators, details, attributes];
const tabsByKind = {
  suffix: containerTabs,
  domain: containerTabs,
  ou: containerTabs,
  account: [details, groups, rights, authenticators, attributes],
  authenticator: [token, details, attributes],
  group: [members, groups, details, attributes],
  other: [details, attributes],
};

const wanted = ['objectClass', 'objectCategory', 'createTimestamp', 'modifyTimestamp', 'creatorsName', 'modifiersName', 'ambitSynced'];
const ofGroup = ['cn', 'description', 'mail', 'gidNumber', 'owner', 'managedBy', 'sAMAccountName', 'memberOf', 'ambitProtected'];

// Asks a group for named attributes only, since * would bring all its members.
async function readEntry(dn, signal) {
  const entry = await read(dn, [...wanted, ...ofGroup], signal);
  return entry.kind === 'group' ? entry : read(dn, [...wanted, '*', 'pwdLastSet'], signal);
}

function trail(entry) {
  const { suffix } = session.info;
  const above = entry.kind === 'suffix' ? [] : pathTo(parentOf(entry.dn), suffix);
  return h('nav.trail', { 'aria-label': 'Location', 'data-container': entry.isContainer ? entry.dn : parentOf(entry.dn) },
    h('a', { href: entryHref(suffix) }, 'Directory'),
    above.map((dn) => h('a', { href: entryHref(dn) }, nameOf(dn))));
}

export async function render({ params, signal }) {
  const dn = params.dn ?? session.info.suffix;
  const [entry, may] = await Promise.all([readEntry(dn, signal), allowed(dn, signal)]);
  const available = tabsByKind[entry.kind].filter(({ needs }) => !needs || holds(needs));
  const tab = available.find(({ id }) => id === params.tab) ?? available[0];
  const synced = entry.isSet('ambitSynced');
  if (synced) may.delete('update');
  return [
    trail(entry),
    heading({
      before: avatar(entry),
      title: entry.name,
      after: [statuses(entry), synced && badge('Synced', 'info')],
      text: entry.kind === 'account' ? entry.logonName : entry.value('description') || kinds[entry.kind].title,
      actions: actions(entry, may),
    }),
    synced && notice('info', 'This entry comes from an upstream directory. Its synced attributes are read-only here: change them there.'),
    await protectionNotice(entry, signal),
    tabs(available, tab.id, (id) => entryHref(entry.dn, id)),
    await tab.render({ entry, may, params, signal }),
  ];
}
