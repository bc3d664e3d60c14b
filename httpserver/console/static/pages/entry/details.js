import { profileOf } from '../../dialogs/profile.js';
import { h } from '../../lib/dom.js';
import { kinds, placeName } from '../../lib/entries.js';
import { ago, fromGeneralized, roles } from '../../lib/format.js';
import { parentOf } from '../../lib/ldap.js';
import { dnLink } from '../../ui/entry.js';
import { card, facts } from '../../ui/page.js';

function stamp(entry, when, who) {
  return entry.value(when) && [ago(fromGeneralized(entry.value(when))), entry.value(who) && [' by ', dnLink(entry.value(who))]];
}

function logon(entry) {
  const barred = (entry.isSet('ambitDisabled') && 'Disabled') || (entry.isSet('ambitLocked') && 'Locked after failed logons');
  const password = entry.value('pwdLastSet') === '0' ? 'Password, to be changed at the next logon' : 'Password';
  return card({ title: 'Logon' }, facts([
    ['Logon name', entry.logonName],
    ['Principal name', entry.value('userPrincipalName')],
    ['State', barred || 'Enabled'],
    ['Credential', entry.isSet('ambitServiceUser') ? 'API key' : password],
    ['Failed logons', entry.value('ambitLockCount')],
    ['Role', roles[entry.value('ambitRole')]],
  ]));
}

function render({ entry }) {
  const profile = card({ title: 'Profile' }, facts([
    entry.kind !== 'account' && ['Name', entry.name],
    ['Kind', kinds[entry.kind].title],
    ...profileOf(entry).map(({ name, label }) => [label, entry.values(name).join(', ')]),
  ]));
  return [
    h('div.columns', profile, entry.kind === 'account' && logon(entry)),
    card({ title: 'In the directory' }, facts([
      entry.kind !== 'suffix' && ['Location', dnLink(parentOf(entry.dn), placeName(parentOf(entry.dn)))],
      ['DN', h('code', entry.dn)],
      ['Created', stamp(entry, 'createTimestamp', 'creatorsName')],
      ['Changed', stamp(entry, 'modifyTimestamp', 'modifiersName')],
    ])),
  ];
}

export const details = { id: 'details', label: 'Details', render };
