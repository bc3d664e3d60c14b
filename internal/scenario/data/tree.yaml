# The shape of the tree, the kinds of entry and their names.

- rule: the suffix holds domains only, and domains stand nowhere else
  steps:
    - {as: admin, add: "dc=africa,$suffix"}
    - {as: admin, add: "ou=new,$suffix", code: 64}
    - {as: admin, add: "uid=new,$suffix", code: 64}
    - {as: admin, add: "cn=new,$suffix", code: 64}
    - {as: admin, rename: $spare, under: $suffix, code: 64}
    - {as: admin, rename: $omar, under: $suffix, code: 64}
    - {as: admin, add: "dc=new,$emea", code: 64}
    - {as: admin, add: "dc=new,$sales", code: 64}
    - {as: admin, rename: $amer, under: $emea, code: 64}
    - {as: admin, search: $suffix, scope: one, finds: [$master, $emea, $apac, $amer, "dc=africa,$suffix"]}

- rule: master is never deleted or renamed
  steps:
    - {as: admin, delete: $master, code: 53}
    - {as: gina, rename: $master, to: dc=main, code: 53}
    - {as: admin, rename: $master, to: dc=main, code: 53}
    - {as: admin, modify: $master, replace: {description: Head office}}
    - {as: admin, rename: $amer, to: dc=americas}
    - {as: admin, sees: "uid=amy,dc=americas,$suffix"}

- rule: OUs of either class nest to any depth
  steps:
    - {as: olga, add: "ou=a,$north"}
    - {as: olga, add: "cn=b,ou=a,$north", with: {objectClass: container}}
    - {as: olga, add: "ou=c,cn=b,ou=a,$north"}
    - {as: olga, add: "uid=deep,ou=c,cn=b,ou=a,$north"}
    - {as: olga, search: $sales, filter: (uid=deep), finds: "uid=deep,ou=c,cn=b,ou=a,$north"}
    - {as: olga, rename: $north, under: "ou=a,$north", code: 53}

- rule: only containers have children
  steps:
    - {as: dana, add: "uid=kid,$omar", code: 64}
    - {as: dana, add: "uid=kid,$team", code: 64}
    - {as: dana, add: "ou=kid,$printer", code: 64}
    - {as: dana, rename: $nina, under: $omar, code: 64}
    - {as: dana, add: "uid=kid,$sales"}
    - {as: dana, delete: $north, code: 66}

- rule: accounts are of four classes and named by any RDN
  steps:
    - {as: dana, needs: create-user, add: "cn=Pat,$spare", with: {objectClass: person, sn: P, userPassword: password-of-pat}}
    - {as: dana, needs: create-user, add: "sn=Org,$spare", with: {objectClass: organizationalPerson, cn: O}}
    - {as: dana, needs: create-user, add: "cn=Win,$spare", with: {objectClass: user, sn: W, sAMAccountName: win}}
    - {as: dana, needs: create-user, add: "uid=acc,$spare", with: {objectClass: account}}
    - as: dana
      needs: create-user
      add: cn=host,$spare
      with: {objectClass: [device, posixAccount], uid: host, uidNumber: 1, gidNumber: 1, homeDirectory: /}
    - {as: dana, search: $spare, filter: (ambitRole=user), count: 5}
    - {bind: "cn=Pat,$spare", password: password-of-pat}

- rule: uid and sAMAccountName are one value
  steps:
    - {as: dana, read: $omar, has: {uid: omar, sAMAccountName: omar}}
    - {as: dana, add: "cn=Win,$spare", with: {objectClass: user, sn: W, sAMAccountName: win}}
    - {as: dana, modify: "cn=Win,$spare", replace: {sAMAccountName: won}}
    - {as: dana, read: "cn=Win,$spare", has: {uid: won, sAMAccountName: won}}
    - {as: dana, add: "uid=one,$spare", with: {sAMAccountName: two}, code: 19}

- rule: uid is unique within a domain, ignoring case
  steps:
    - {as: gina, add: "uid=OMAR,$spare", code: 19}
    - {as: gina, add: "uid=OMAR,$sales", code: 68}
    - {as: gina, add: "cn=Other,$spare", with: {objectClass: user, sn: O, sAMAccountName: Omar}, code: 19}
    - {as: gina, rename: $nina, to: uid=Omar, code: 19}
    - {as: gina, rename: $sue, to: uid=Omar, code: 68}
    - {as: gina, add: "cn=Other,$spare", with: {objectClass: inetOrgPerson, sn: O, uid: other}}
    - {as: gina, modify: "cn=Other,$spare", replace: {uid: omar}, code: 19}
    - {as: gina, add: "uid=omar,$labs"}

- rule: a move into another domain keeps uid unique there
  steps:
    - {as: gina, add: "uid=nina,$labs"}
    - {as: gina, rename: $nina, under: $apac, code: 19}
    - {as: gina, rename: $north, under: $apac, code: 19}
    - {as: gina, rename: $north, under: $amer}
    - {bind: nina@amer, password: password-of-nina}
    - {bind: nina@emea, password: password-of-nina, code: 49}
    - {as: gina, add: "uid=nina,$amer", code: 19}
    - {as: gina, add: "uid=nina,$emea"}

- rule: groups are of four classes and may be empty
  steps:
    - {as: dana, needs: create-group, add: "cn=a,$spare", with: {objectClass: groupOfNames}}
    - {as: dana, needs: create-group, add: "cn=b,$spare", with: {objectClass: groupOfUniqueNames}}
    - {as: dana, needs: create-group, add: "cn=c,$spare", with: {objectClass: posixGroup, gidNumber: 7}}
    - {as: dana, needs: create-group, add: "cn=d,$spare", with: {objectClass: group}}
    - {as: dana, search: $spare, filter: (objectClass=group), count: 4}
    - {as: dana, modify: $auditors, remove: {member: $erin}}
    - {as: dana, read: $auditors, has: {member: []}}

- rule: groups nest, even in a ring
  steps:
    - {as: dana, read: $team, has: {memberOf: $staff}}
    - {as: dana, read: $omar, has: {memberOf: $team}}
    - {as: dana, search: $emea, filter: "(member:1.2.840.113556.1.4.1941:=$omar)", finds: [$team, $staff]}
    - {as: dana, search: $emea, filter: "(memberOf:1.2.840.113556.1.4.1941:=$staff)", finds: [$team, $omar, $sue, $erin]}
    - {as: dana, modify: $team, insert: {member: $staff}}
    - {as: omar, search: $emea, filter: "(member:1.2.840.113556.1.4.1941:=$omar)", finds: [$team, $staff]}

- rule: membership gives no administrative right
  steps:
    - {as: admin, add: "cn=Domain Admins,$emea", with: {member: [$admin, $dana, $omar]}}
    - {as: omar, read: $omar, has: {ambitRole: user}}
    - {as: omar, unseen: [$sue, $dana, $admin]}
    - {as: omar, modify: $team, replace: {description: mine}, code: 50}
    - {as: omar, add: "uid=new,$sales", code: 50}

- rule: a new entry with an old name inherits nothing
  steps:
    - {as: olga, sees: $omar}
    - {as: dana, modify: $auditors, insert: {member: $olga}}
    - {as: dana, delete: $olga}
    - {as: dana, add: "uid=olga,$sales"}
    - {as: olga, read: $olga, code: 50}
    - {as: second, bind: $olga, password: password-of-olga}
    - {as: second, read: $olga, has: {ambitRole: user, ambitPrivilege: [], memberOf: []}}
    - {as: second, unseen: [$omar, $auditors]}

- rule: a new domain with an old name is in nobody's scope
  steps:
    - {as: admin, rename: $apac, to: dc=asia}
    - {as: admin, add: "dc=apac,$suffix"}
    - {as: dirk, sees: "uid=akira,dc=asia,$suffix", unseen: $apac}
    - {as: dirk, read: $dirk, has: {ambitDomainScope: "dc=asia,$suffix"}}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: $apac}}
    - {as: admin, delete: $apac}
    - {as: admin, add: "dc=apac,$suffix"}
    - {as: dana, unseen: $apac}

- rule: rights and connections follow a renamed entry
  steps:
    - {as: olga, whoami: $olga}
    - {as: dana, rename: $olga, to: uid=helga}
    - {as: dana, rename: $sales, to: ou=trade}
    - {as: dana, add: "ou=sales,$emea"}
    - {as: olga, whoami: "uid=helga,ou=trade,$emea"}
    - {as: olga, sees: "uid=omar,ou=trade,$emea", unseen: $sales}

- rule: references follow renames and deletes
  steps:
    - {as: dana, rename: $erin, to: uid=eve, under: $spare}
    - {as: dana, read: $sue, has: {manager: "uid=eve,$spare"}}
    - {as: dana, read: $auditors, has: {member: "uid=eve,$spare"}}
    - {as: dana, read: $unix, has: {memberUid: [sue, eve]}}
    - {as: dana, delete: "uid=eve,$spare"}
    - {as: dana, read: $sue, has: {manager: []}}
    - {as: dana, read: $unique, has: {uniqueMember: $sue}}
    - {as: dana, read: $unix, has: {memberUid: sue}}
    - {as: dana, delete: $team}
    - {as: dana, read: $omar, has: {memberOf: []}}

- rule: a rights, secret, computed or DN-valued attribute names no entry
  steps:
    - {as: admin, add: "ambitLevel=5,$spare", with: &person {objectClass: inetOrgPerson, cn: x, sn: x}, code: 64}
    - {as: admin, add: "userPassword=a long password,$spare", with: *person, code: 64}
    - {as: admin, rename: $omar, to: ambitPrivilege=view-user, code: 64}
    - {as: admin, rename: $omar, to: ambitDisabled=TRUE, code: 64}
    - {as: admin, rename: $omar, to: ambitRole=first, code: 64}
    - {as: admin, rename: $omar, to: 'manager=dc=example\,dc=com', code: 64}
    - {as: admin, add: "mail=x@example.com,$spare", with: *person}
