# What an account sees, and that all else does not exist for it.

- rule: an account sees its own entry and the path to it
  steps:
    - {as: lee, search: $suffix, finds: [$suffix, $apac, $labs, $lee]}
    - {as: lee, read: $lee, has: {uid: lee, sn: lee}}
    - {as: lee, unseen: [$akira, $partners, $emea, $omar, $admin]}

- rule: an administrator sees its scope
  steps:
    - as: olga
      search: $suffix
      finds: [$suffix, $emea, $sales, $north, $olga, $omar, $sue, $nina, $team, $unix, $unique, $printer]
    - {as: olga, search: $suffix, scope: one, finds: $emea}
    - {as: olga, search: $emea, scope: one, finds: $sales}
    - {as: olga, search: $suffix, filter: "(|(uid=erin)(uid=omar)(uid=akira))", finds: $omar}

- rule: an account sees the groups it belongs to, and the paths to them
  steps:
    - {as: omar, search: $suffix, finds: [$suffix, $emea, $sales, $omar, $team, $groups, $staff]}
    - {as: omar, read: $team, has: {description: Sales team, member: $omar}}
    - {as: sue, sees: [$team, $unix, $unique, $staff], unseen: $auditors}
    - {as: nina, sees: [$apac, $labs, $partners], unseen: [$akira, $team]}
    - {as: dana, modify: $team, remove: {member: $omar}}
    - {as: omar, unseen: [$team, $staff, $groups]}

- rule: the containers above are a bare path
  steps:
    - {as: olga, read: $emea, has: {dc: emea, description: [], associatedDomain: [], ambitNetBIOSName: []}, shows: [objectClass, entryUUID]}
    - {as: olga, search: $suffix, filter: (description=Europe), finds: []}
    - {as: olga, compare: $emea, with: {description: Europe}, code: 16}
    - {as: olga, read: $sales, has: {description: Sales}}
    - {as: omar, read: $sales, has: {ou: sales, description: []}}
    - {as: omar, read: $groups, has: {ou: groups, description: []}}
    - {as: dana, read: $emea, has: {description: Europe}}

- rule: matchedDN is the nearest entry that is seen
  steps:
    - {as: olga, read: $boss, code: 32, matched: $emea}
    - {as: olga, read: "uid=none,$board", code: 32, matched: $emea}
    - {as: olga, search: $labs, code: 32, matched: $suffix}
    - {as: dana, read: $boss, code: 32, matched: $board}
    - {as: dana, read: "cn=below,$boss", code: 32, matched: $board}
    - {as: dana, read: "cn=below,$omar", code: 32, matched: $omar}
    - {as: dana, read: "dc=elsewhere,dc=org", code: 32}

- rule: an invalid request tells nothing about an unseen entry
  steps:
    - {as: dana, modify: $admin, replace: {ambitDisabled: TRUE}, code: 32, matched: $suffix}
    - {as: dana, delete: $master, code: 32, matched: $suffix}
    - {as: dana, compare: $boss, with: {mail: x@example.com}, code: 32, matched: $board}
    - {as: dana, modify: $boss, remove: {title: none}, code: 32, matched: $board}
    - {as: olga, add: "uid=boss,$board", code: 32, matched: $emea}

- rule: an entry that is seen but may not be changed gives 50
  steps:
    - {as: omar, modify: $omar, replace: {title: Chief}, code: 50}
    - {as: omar, modify: $team, remove: {member: $omar}, code: 50}
    - {as: omar, delete: $team, code: 50}
    - {as: omar, modify: $sales, replace: {description: x}, code: 50}
    - {as: mark, delete: $mia, code: 50}

- rule: values that refer to unseen entries are left out
  steps:
    - {as: olga, read: $team, has: {member: [$omar, $sue], memberOf: []}}
    - {as: olga, read: $unique, has: {uniqueMember: $sue}}
    - {as: olga, read: $unix, has: {memberUid: sue}}
    - {as: olga, read: $sue, has: {manager: [], seeAlso: $omar, creatorsName: [], modifiersName: []}}
    - {as: olga, read: $nina, has: {memberOf: []}}
    - {as: dana, read: $dirk, has: {ambitDomainScope: []}}
    - {as: dana, read: $team, has: {member: [$omar, $sue, $erin], memberOf: $staff}}
    - {as: admin, read: $sue, has: {manager: $erin, seeAlso: [$omar, $boss], creatorsName: $admin}}

- rule: filters work on the trimmed entry
  steps:
    - {as: olga, search: $sales, filter: (member=$erin), finds: []}
    - {as: olga, search: $sales, filter: (uniqueMember=$erin), finds: []}
    - {as: olga, search: $sales, filter: "(|(memberUid=erin)(memberUid=er*))", finds: []}
    - {as: olga, search: $sales, filter: "(|(manager=$erin)(manager=*))", finds: []}
    - {as: olga, search: $sales, filter: "(:distinguishedNameMatch:=$erin)", finds: []}
    - {as: olga, search: $sales, filter: (memberOf=$partners), finds: []}
    - {as: olga, search: $sales, filter: (creatorsName=$admin), finds: []}
    - {as: olga, search: $team, filter: "(!(member=$erin))", finds: $team}
    - {as: dana, search: $sales, filter: "(|(member=$erin)(manager=$erin)(memberUid=erin))", finds: [$team, $sue, $unix]}

- rule: Compare works on the trimmed entry
  steps:
    - {as: olga, compare: $team, with: {member: $erin}, code: 5}
    - {as: olga, compare: $unix, with: {memberUid: erin}, code: 5}
    - {as: olga, compare: $sue, with: {manager: $erin}, code: 16}
    - {as: olga, compare: $omar, with: {manager: $erin}, code: 16}
    - {as: dana, compare: $sue, with: {manager: $erin}, code: 6}

- rule: nested-group rules do not pass through unseen groups
  steps:
    - {as: admin, add: "cn=outer,$sales", with: {member: $staff}}
    - {as: dana, search: $sales, filter: "(member:1.2.840.113556.1.4.1941:=$omar)", finds: [$team, "cn=outer,$sales"]}
    - {as: olga, search: $sales, filter: "(member:1.2.840.113556.1.4.1941:=$omar)", finds: $team}
    - {as: olga, search: $sales, filter: "(member:1.2.840.113556.1.4.1941:=$erin)", finds: []}
    - {as: olga, search: $sales, filter: "(memberOf:1.2.840.113556.1.4.1941:=cn=outer,$sales)", finds: []}
    - {as: olga, search: $sales, filter: "(memberOf:1.2.840.113556.1.4.1941:=$staff)", finds: []}

- rule: replacing or clearing keeps unseen values
  steps:
    - {as: olga, modify: $team, replace: {member: $nina}}
    - {as: admin, read: $team, has: {member: [$nina, $erin, $boss]}}
    - {as: olga, modify: $team, remove: {member: []}}
    - {as: admin, read: $team, has: {member: [$erin, $boss]}}
    - {as: olga, modify: $unix, replace: {memberUid: []}}
    - {as: admin, read: $unix, has: {memberUid: erin}}
    - {as: olga, modify: $sue, replace: {seeAlso: $nina, manager: []}}
    - {as: admin, read: $sue, has: {seeAlso: [$nina, $boss], manager: $erin}}

- rule: an unseen value cannot be removed or probed
  steps:
    - {as: olga, modify: $team, remove: {member: $erin}, code: 16}
    - {as: olga, modify: $team, remove: {member: "uid=none,$emea"}, code: 16}
    - {as: olga, modify: $unix, remove: {memberUid: erin}, code: 16}
    - {as: olga, modify: $sue, remove: {manager: []}, code: 16}
    - {as: olga, modify: $team, insert: {member: $erin}, code: 19}
    - {as: olga, modify: $team, insert: {member: $omar}, code: 20}

- rule: a DN value must name an entry that the writer sees
  steps:
    - {as: olga, modify: $team, insert: {member: $akira}, code: 19}
    - {as: olga, modify: $team, insert: {member: "uid=none,$apac"}, code: 19}
    - {as: olga, modify: $team, insert: {member: "uid=none,$sales"}, code: 19}
    - {as: olga, modify: $omar, replace: {manager: $dana}, code: 19}
    - {as: olga, add: "cn=new,$sales", with: {member: [$omar, $erin]}, code: 19}
    - {as: olga, modify: $team, insert: {member: $nina}}

- rule: memberUid holds any text, and refers to an account that the writer sees
  steps:
    - {as: olga, modify: $unix, insert: {memberUid: [omar, ghost, hank, later]}}
    - {as: olga, read: $unix, has: {memberUid: [sue, omar, ghost, hank, later]}}
    - {as: omar, sees: $unix}
    - {as: hank, unseen: $unix}
    - {as: olga, add: "uid=later,$north"}
    - {as: olga, read: "uid=later,$north", has: {memberOf: $unix}}

- rule: counts cover what is seen
  steps:
    - {as: olga, read: $suffix, has: {numSubordinates: 1}}
    - {as: olga, read: $emea, has: {numSubordinates: 1, hasSubordinates: TRUE}}
    - {as: olga, read: $sales, has: {numSubordinates: 8}}
    - {as: omar, read: $sales, has: {numSubordinates: 2}}
    - {as: dana, read: $board, has: {numSubordinates: 0, hasSubordinates: FALSE}}
    - {as: gina, read: $board, has: {numSubordinates: 1, hasSubordinates: TRUE}}

- rule: size limits cover what is seen
  steps:
    - {as: olga, search: $suffix, filter: (uid=*), limit: 4, finds: [$olga, $omar, $sue, $nina]}
    - {as: olga, search: $suffix, filter: (uid=*), limit: 3, count: 3, code: 4}
    - {as: omar, search: $suffix, filter: (uid=*), limit: 1, finds: $omar}

- rule: secrets are never returned, matched or compared
  steps:
    - {as: admin, read: $omar, has: {userPassword: [], unicodePwd: []}}
    - {as: omar, read: $omar, select: [userPassword, unicodePwd, uid], only: uid}
    - {as: admin, search: $suffix, filter: "(|(userPassword=*)(!(userPassword=*)))", finds: []}
    - {as: admin, search: $suffix, filter: "(|(userPassword=password-of-omar)(!(userPassword=x)))", finds: []}
    - {as: admin, search: $suffix, filter: "(:octetStringMatch:=password-of-omar)", finds: []}
    - {as: admin, compare: $omar, with: {userPassword: password-of-omar}, code: 50}
    - {as: omar, compare: $omar, with: {userPassword: a wrong password}, code: 50}
    - {as: admin, compare: $omar, with: {unicodePwd: x}, code: 50}

- rule: a taken name and a container that is not empty cannot be hidden
  steps:
    - {as: olga, add: "uid=erin,$sales", code: 19}
    - {as: dana, add: "uid=boss,$board", code: 68}
    - {as: dana, delete: $board, code: 66}
    - {as: omar, add: "uid=sue,$sales", code: 50}

- rule: before a bind only the root DSE and the schema can be read
  steps:
    - {as: anonymous, read: rootDSE, has: {namingContexts: $suffix, subschemaSubentry: cn=Subschema}}
    - {as: anonymous, read: cn=Subschema, shows: [objectClasses, attributeTypes, ldapSyntaxes, matchingRules]}
    - {as: anonymous, search: $suffix, code: 50}
    - {as: anonymous, read: $omar, code: 50}
    - {as: anonymous, read: "uid=none,$sales", code: 50}
    - {as: anonymous, compare: $omar, with: {uid: omar}, code: 50}
    - {as: anonymous, add: "uid=new,$sales", code: 50}
    - {as: anonymous, modify: $omar, replace: {title: x}, code: 50}
    - {as: anonymous, rename: $omar, to: uid=x, code: 50}
    - {as: anonymous, delete: $omar, code: 50}
    - {as: anonymous, passwd: $omar, old: password-of-omar, new: a new password, code: 50}
