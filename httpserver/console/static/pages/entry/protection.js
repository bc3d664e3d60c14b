// Says that an account or a group is in a protected group, as far as the reader sees.
import { search } from '../../lib/entries.js';
import { filter, sameDN } from '../../lib/ldap.js';
import { dnLink } from '../../ui/entry.js';
import { notice } from '../../ui/states.js';

const maxNamed = 5;
const guarded = { account: 'set its password or any other credential', group: 'change its members' };

export async function protectionNotice(entry, signal) {
  if (!guarded[entry.kind] || !entry.values('memberOf').length) return null;
  const request = { filter: filter`(&(ambitProtected=TRUE)(member:1.2.840.113556.1.4.1941:=${entry.dn}))`, sizeLimit: maxNamed };
  const { entries, truncated } = await search(request, signal);
  const links = entries.filter((group) => !sameDN(group.dn, entry.dn)).map((group, i) => [i > 0 && ', ', dnLink(group.dn)]);
  const one = links.length === 1;
  return links.length > 0 && notice('info',
    `This ${entry.kind} is in the protected ${one ? 'group' : 'groups'} `, links, truncated && ' and others',
    `. Only those who may update ${one ? 'that group' : 'all of them'} can ${guarded[entry.kind]}.`);
}
