# Answers that applications rely on and that directory servers often get wrong.

- rule: a base search looks at the base alone
  steps:
    - {as: dana, search: $sales, scope: base, filter: (uid=omar), finds: []}
    - {as: dana, search: $omar, scope: base, filter: (memberOf=$auditors), finds: []}
    - {as: dana, search: $omar, scope: base, filter: (memberOf=$team), finds: $omar}

- rule: an undefined item or a missing attribute fails no search
  steps:
    - {as: dana, search: $emea, filter: "(|(cn=*sha*)(entryUUID=*sha*))", finds: $omar}
    - {as: dana, search: $emea, filter: "(mail=*@example.com)", finds: $omar}
    - {as: dana, search: $emea, filter: "(|(noSuchAttribute=x)(uid=omar))", finds: $omar}
    - {as: dana, search: $emea, filter: "(modifyTimestamp>=1)", finds: []}
    - {as: dana, search: $emea, filter: "(!(modifyTimestamp>=1))", finds: []}
    - {as: dana, search: $omar, filter: "(modifyTimestamp>=200001010100+0100)", finds: $omar}
    - {as: dana, search: $omar, filter: "(modifyTimestamp<=20000101000000Z)", finds: []}

- rule: DNs compare normalised and come back as stored
  steps:
    - {as: dana, add: "cn=Big Team,$groups", with: {member: "UID=NINA, OU=North, $sales"}}
    - {as: dana, search: $emea, filter: "(memberof=CN=big  team, OU=Groups, $emea)", finds: $nina}
    - {as: dana, search: "CN=BIG TEAM, $groups", finds: "cn=Big Team,$groups"}
    - {as: dana, read: "cn=big team,$groups", has: {member: $nina}}
    - {as: dana, read: $nina, has: {memberOf: "cn=Big Team,$groups"}}

- rule: an attribute list may hold meaningless names
  steps:
    - {as: dana, read: $omar, select: [dn, "", noSuchAttribute, MAIL, mail, commonName, samaccountname], only: [mail, cn, sAMAccountName]}
    - {as: dana, read: $omar, select: dn, only: []}
    - as: dana
      read: $omar
      select: [a, b, d, e, f, g, h, i, j, k, m, n, p, q, r, s, t, u, v, w, x, y, z, aa, bb, cc, dd, ee, ff, gg, hh, ii, jj, kk, uid]
      only: uid

- rule: any account DN that a search returns can bind
  steps:
    - {as: dana, add: 'cn=Müller\, Zoë,$spare', with: {objectClass: person, cn: "Müller, Zoë", sn: Müller, userPassword: password-of-zoe}}
    - {as: dana, search: $spare, filter: (sn=MÜLLER), finds: 'cn=Müller\, Zoë,$spare'}
    - {bind: 'cn=Müller\, Zoë,$spare', password: password-of-zoe}
    - {bind: 'cn=M\C3\BCller\2C Zo\C3\AB,$spare', password: password-of-zoe}

- rule: Compare answers for a group's members
  steps:
    - {as: dana, compare: $team, with: {member: $omar}, code: 6}
    - {as: dana, compare: $team, with: {member: $nina}, code: 5}
    - {as: dana, compare: $team, with: {member: "uid=none,$sales"}, code: 5}
    - {as: dana, add: "cn=empty,$spare"}
    - {as: dana, compare: "cn=empty,$spare", with: {member: $omar}, code: 5}

- rule: a placeholder member makes an empty group
  steps:
    - {as: dana, add: "cn=a,$spare", with: {member: ""}}
    - {as: dana, add: "cn=b,$spare", with: {member: cn=empty-membership-placeholder}}
    - {as: dana, read: "cn=a,$spare", has: {member: []}}
    - {as: dana, read: "cn=b,$spare", has: {member: []}}

- rule: the usual attribute list brings rights, groups and Active Directory's attributes
  steps:
    - as: omar
      read: $omar
      select: "*"
      has: {memberOf: $team, sAMAccountName: omar, userPrincipalName: omar.shah@emea.example.com, distinguishedName: $omar, userAccountControl: 512}
      shows: objectGUID
    - {as: dirk, read: $dirk, select: "*", shows: [ambitRole, ambitLevel, ambitPrivilege, ambitDomainScope]}
    - {as: dana, search: $north, filter: (objectClass=user), finds: $nina}
