// The everyday attributes of each kind of entry, for showing, creating and editing.
const description = { name: 'description', label: 'Description' };

const personal = [
  { name: 'givenName', label: 'First name', half: true },
  { name: 'sn', label: 'Last name', half: true },
  { name: 'cn', label: 'Full name' },
  { name: 'mail', label: 'Email', half: true, inputmode: 'email' },
  { name: 'telephoneNumber', label: 'Phone', half: true, type: 'tel' },
  { name: 'title', label: 'Job title' },
];

export const profiles = {
  account: [...personal, description],
  domain: [
    description,
    { name: 'associatedDomain', label: 'UPN suffix', half: true, hint: 'For names like ana@example.com.' },
    { name: 'ambitNetBIOSName', label: 'Short name', half: true, hint: 'For names like EUROPE\\ana.' },
  ],
  group: [description],
  ou: [description],
};

// An account of a plainer class cannot hold the attributes of a person.
export function profileOf(entry) {
  if (entry.kind !== 'account' || entry.hasClass('inetOrgPerson', 'user')) return profiles[entry.kind] ?? [description];
  const plain = entry.hasClass('person', 'organizationalPerson') ? ['sn', 'cn', 'telephoneNumber'] : [];
  return [...personal.filter(({ name }) => plain.includes(name) || entry.value(name)), description];
}
