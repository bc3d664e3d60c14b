# A write is judged by its effect, whatever the request was.

- rule: a rename writes no value but a name without update-user
  steps:
    - {as: admin, modify: $omar, insert: {objectClass: posixAccount, uidNumber: 5001, gidNumber: 5001, homeDirectory: /home/omar}}
    - {as: admin, modify: $erin, insert: {ambitPrivilege: move-user}}
    - {as: erin, rename: $omar, to: uid=omar+uidNumber=5001}
    - {as: erin, rename: "uid=omar+uidNumber=5001,$sales", to: uid=omar+uidNumber=0, code: 50}
    - {as: admin, rename: "uid=omar+uidNumber=5001,$sales", to: uid=omar+uidNumber=5002}
    - {as: erin, rename: $sue, to: mail=sue@example.com, code: 50}
    - {as: admin, rename: $sue, to: uid=sue+mail=sue@example.com}
    - {as: erin, rename: "uid=sue+mail=sue@example.com,$sales", to: uid=sue+mail=boss@example.com, code: 50}
    - {as: erin, rename: "uid=sue+mail=sue@example.com,$sales", to: uid=sue, code: 50}
    - {as: erin, rename: $nina, to: uid=nina+cn=Nina Roy}

- rule: a name that a group holds as text is taken for whoever may not update the group
  steps:
    - {as: dana, add: "cn=wheel,$groups", with: {objectClass: posixGroup, gidNumber: 10, memberUid: [postgres, oracle]}}
    - {as: olga, add: "uid=postgres,$sales", code: 19}
    - {as: olga, add: "uid=Postgres,$sales", code: 19}
    - {as: olga, rename: $sue, to: uid=oracle, code: 19}
    - {as: olga, modify: $sue, insert: {uid: oracle}, code: 19}
    - {as: admin, add: "uid=oracle,$labs"}
    - {as: dana, read: "cn=wheel,$groups", has: {memberUid: [postgres, oracle]}}
    - {as: dana, add: "uid=postgres,$sales"}
    - {as: dana, read: "uid=postgres,$sales", has: {memberOf: "cn=wheel,$groups"}}
    - {as: dirk, rename: $labs, under: $emea}
    - {as: dana, read: "uid=oracle,ou=labs,$emea", has: {memberOf: "cn=wheel,$groups"}}

- rule: a memberUid that stayed text does not wait for the next account of that name
  steps:
    - {as: admin, modify: $erin, insert: {ambitPrivilege: update-group, ambitLevel: 10}}
    - {as: erin, modify: $unix, insert: {memberUid: [omar, nina]}}
    - {as: dana, delete: $omar}
    - {as: dana, add: "uid=omar,$sales"}
    - {as: dana, read: "uid=omar,$sales", has: {memberOf: []}}
    - {as: dana, rename: $nina, to: uid=nora}
    - {as: dana, read: $unix, has: {memberUid: [sue, erin, nora]}}

- rule: a token follows its account only when the mover has the token in scope
  steps:
    - {as: admin, add: "ambitSerial=far,$master", with: &token {objectClass: ambitAuthenticator, ambitTokenType: hotp, ambitTokenKey: "3132333435363738393031323334353637383930"}}
    - {as: admin, add: "ambitSerial=near,$sales", with: *token}
    - {as: admin, modify: "ambitSerial=far,$master", replace: {ambitAssignedTo: $sue}}
    - {as: admin, modify: "ambitSerial=near,$sales", replace: {ambitAssignedTo: $sue}}
    - {as: olga, rename: $sue, under: $north}
    - {as: admin, sees: ["ambitSerial=far,$master", "ambitSerial=near,$north"]}

- rule: the flag of a protected group needs update-group and set-privileges
  steps:
    - {as: dana, needs: [update-group, set-privileges], modify: $staff, replace: {ambitProtected: "TRUE"}}
    - {as: dana, needs: [update-group, set-privileges], modify: $staff, remove: {ambitProtected: "TRUE"}}
    - {as: dana, needs: [create-group, update-group, set-privileges], add: "cn=root,$groups", with: {ambitProtected: "TRUE"}}
    - {as: dana, modify: $omar, replace: {ambitProtected: "TRUE"}, code: 65}

- rule: a credential of a protected group's member needs the right to update that group
  steps:
    - {as: dana, modify: $staff, replace: {ambitProtected: "TRUE"}}
    - {as: olga, passwd: $omar, new: a password of olga's choice, code: 50}
    - {as: olga, modify: $omar, replace: {userPassword: a password of olga's choice}, code: 50}
    - {as: olga, modify: $omar, replace: {ambitServiceUser: "TRUE"}, code: 50}
    - {as: olga, modify: $omar, insert: {objectClass: ldapPublicKey, sshPublicKey: ssh-ed25519 AAAA}, code: 50}
    - {as: olga, add: "ambitSerial=one,$sales", with: *token}
    - {as: olga, modify: "ambitSerial=one,$sales", replace: {ambitAssignedTo: $omar}, code: 50}
    - {as: olga, modify: $omar, replace: {description: anything else is hers to write}}
    - {as: hank, passwd: $omar, new: a password of hank's choice, code: 50}
    - {as: olga, passwd: $nina, new: a password of olga's choice}
    - {as: omar, passwd: "", new: a password of his own}
    - {as: dana, passwd: $omar, new: a password of dana's choice}

- rule: the members of a group nested in a protected one need the right to update that
  steps:
    - {as: dana, modify: $staff, replace: {ambitProtected: "TRUE"}}
    - {as: olga, modify: $team, insert: {member: $olga}, code: 50}
    - {as: olga, modify: $team, remove: {member: $sue}, code: 50}
    - {as: olga, modify: $team, replace: {description: anything else is hers to write}}
    - {as: olga, modify: $unique, insert: {uniqueMember: $olga}}
    - {as: dana, modify: $team, insert: {member: $unix}}
    - {as: olga, modify: $unix, insert: {memberUid: a-name-to-take-later}, code: 50}
    - {as: olga, delete: $sue}

- rule: a protected group's gidNumber is a way into it
  steps:
    - {as: dana, add: "cn=wheel,$groups", with: {objectClass: posixGroup, gidNumber: 10, ambitProtected: "TRUE"}}
    - {as: olga, modify: $unix, replace: {gidNumber: 10}, code: 50}
    - {as: olga, modify: $omar, insert: {objectClass: posixAccount, uidNumber: 5001, gidNumber: 10, homeDirectory: /home/omar}, code: 50}
    - {as: dana, modify: $omar, insert: {objectClass: posixAccount, uidNumber: 5001, gidNumber: 10, homeDirectory: /home/omar}}

- rule: an OU administrator writes no POSIX number of root, of the system or of another account
  steps:
    - {as: dana, modify: $erin, insert: {objectClass: posixAccount, uidNumber: 7000, gidNumber: 100, homeDirectory: /home/erin}}
    - {as: olga, modify: $omar, insert: {objectClass: posixAccount, uidNumber: 1000, gidNumber: 100, homeDirectory: /home/omar}}
    - {as: olga, modify: $omar, replace: {uidNumber: 0}, code: 50}
    - {as: olga, modify: $omar, replace: {uidNumber: 999}, code: 50}
    - {as: olga, modify: $omar, replace: {uidNumber: 7000}, code: 50}
    - {as: olga, modify: $omar, replace: {uidNumber: 4294967296}, code: 50}
    - {as: olga, modify: $omar, replace: {gidNumber: 0}, code: 50}
    - {as: olga, modify: $unix, replace: {gidNumber: 0}, code: 50}
    - {as: olga, add: "uid=toor,$sales", with: {objectClass: [account, posixAccount], cn: x, uidNumber: 0, gidNumber: 100, homeDirectory: /root}, code: 50}
    - {as: dana, modify: $omar, replace: {uidNumber: 0}}
    - {as: olga, modify: $omar, replace: {uidNumber: 0, homeDirectory: /home/shah}}

- rule: an SSH key is a credential
  steps:
    - {as: hank, modify: $dana, insert: {objectClass: ldapPublicKey, sshPublicKey: ssh-ed25519 AAAA}, code: 50}
    - {as: hank, modify: $erin, insert: {objectClass: ldapPublicKey, sshPublicKey: ssh-ed25519 AAAA}}
    - {as: hank, modify: $hank, insert: {objectClass: ldapPublicKey, sshPublicKey: ssh-ed25519 AAAA}}
    - {as: hank, sees: $erin}

- rule: a sAMAccountName finds one account or group in a domain
  steps:
    - {as: olga, add: "cn=dana,$sales"}
    - {as: olga, add: "cn=staff,$sales"}
    - {as: dana, search: $emea, filter: (|(sAMAccountName=dana)(sAMAccountName=staff)), finds: [$dana, $staff]}
    - {as: olga, modify: "cn=staff,$sales", replace: {sAMAccountName: Staff}, code: 19}
    - {as: olga, modify: "cn=staff,$sales", replace: {sAMAccountName: erin}, code: 19}
    - {as: olga, rename: $unique, to: cn=auditors}
    - {as: dana, search: $emea, filter: (sAMAccountName=auditors), finds: [$auditors]}
    - {as: dana, delete: $staff}
    - {as: olga, modify: "cn=staff,$sales", replace: {description: still without a name}}
    - {as: dana, search: $emea, filter: (sAMAccountName=staff), finds: []}
    - {as: olga, modify: "cn=staff,$sales", insert: {sAMAccountName: sales-staff}}
    - {as: dana, add: "uid=sales-staff,$emea", code: 19}

- rule: a new account takes the name that a group has by its cn, if the writer may update the group
  steps:
    - {as: olga, add: "uid=auditors,$sales", code: 19}
    - {as: olga, add: "uid=team,$sales"}
    - {as: dana, search: $emea, filter: (sAMAccountName=team), finds: ["uid=team,$sales"]}
    - {as: admin, add: "cn=team,$labs"}
    - {as: admin, rename: $labs, under: $emea}
    - {as: dana, search: $emea, filter: (sAMAccountName=team), finds: ["uid=team,$sales"]}

- rule: no write takes a bind name from another account
  steps:
    - {as: admin, modify: $boss, replace: {userPrincipalName: jane.boss@emea}}
    - {as: olga, add: "uid=jane.boss,$sales", code: 19}
    - {as: olga, rename: $sue, to: uid=Jane.Boss, code: 19}
    - {as: olga, modify: $sue, insert: {uid: jane.boss}, code: 19}
    - {as: olga, add: "cn=omar,$sales", with: {objectClass: person, sn: x}, code: 19}
    - {as: olga, add: "cn=omar,$sales"}
    - {as: olga, add: "ou=omar,$sales"}
    - {bind: emea/sales/omar, password: password-of-omar}
    - {as: admin, add: "uid=ann@example.org,$master"}
    - {as: admin, modify: $amer, insert: {associatedDomain: example.org}, code: 19}

- rule: replacing a value with the same one needs no privilege
  steps:
    - {as: hank, modify: $omar, replace: {userAccountControl: 512, ambitLocked: "FALSE", description: new}}
    - {as: hank, modify: $omar, replace: {userAccountControl: 514, description: newer}, code: 50}
    - {as: sue, modify: $sue, replace: {uid: sue, sAMAccountName: sue}}
    - {as: sue, modify: $sue, replace: {uid: Sue}, code: 50}
    - {as: olga, modify: $olga, replace: {ambitLevel: 50}}
    - {as: omar, modify: $team, replace: {member: $omar}}
    - {as: omar, modify: $team, replace: {member: [$omar, $sue]}, code: 50}
    - {as: admin, read: $team, has: {member: [$omar, $sue, $erin, $boss]}}

- rule: nobody lifts a lock or a demand that was put on them
  steps:
    - {as: olga, sees: $olga}
    - {as: dana, modify: $olga, replace: {ambitLocked: "TRUE", pwdLastSet: 0}}
    - {as: olga, modify: $olga, replace: {ambitLocked: "FALSE"}, code: 50}
    - {as: olga, modify: $olga, replace: {lockoutTime: 0}, code: 50}
    - {as: olga, modify: $olga, replace: {pwdLastSet: -1}, code: 50}
    - {as: olga, passwd: "", new: password-of-olga, code: 19}
    - {as: dana, modify: $olga, replace: {ambitLocked: "FALSE", pwdLastSet: -1}}

- rule: a hash of any scheme is no password
  steps:
    - {as: dana, modify: $omar, replace: {userPassword: "{BLF-CRYPT}abcdefghijklmnop"}, code: 19}

- rule: a member that has left the domain keeps its name in the group from others
  steps:
    - {as: dana, add: "cn=wheel,$groups", with: {objectClass: posixGroup, gidNumber: 10, memberUid: nina}}
    - {as: admin, rename: $nina, under: $labs}
    - {as: olga, add: "uid=nina,$sales", code: 19}
    - {as: admin, modify: $lee, insert: {ambitPrivilege: move-user}}
    - {as: lee, rename: "uid=nina,$labs", to: uid=omar, code: 19}
    - {as: lee, modify: "uid=nina,$labs", insert: {uid: omar}}
    - {as: lee, modify: "uid=nina,$labs", replace: {uid: [omar, nina]}, code: 19}

- rule: a group that moves to another domain gains the accounts that it lists there
  steps:
    - {as: dana, modify: $unix, insert: {memberUid: akira}}
    - {as: admin, add: "cn=root,$master", with: {member: $unix, ambitProtected: "TRUE"}}
    - {as: dirk, rename: $unix, under: $apac, code: 50}
    - {as: gina, rename: $unix, under: $apac}
    - {as: gina, read: $akira, has: {memberOf: [$partners, "cn=unix,$apac"]}}

- rule: an account with a protected group's gidNumber is in that group
  steps:
    - {as: admin, add: "cn=wheel,$groups", with: {objectClass: posixGroup, gidNumber: 10, ambitProtected: "TRUE"}}
    - {as: admin, modify: $nina, insert: {objectClass: posixAccount, uidNumber: 5001, gidNumber: 10, homeDirectory: /home/nina}}
    - {as: admin, modify: $lee, insert: {objectClass: posixAccount, uidNumber: 5002, gidNumber: 10, homeDirectory: /home/lee}}
    - {as: olga, passwd: $nina, new: a password of olga's choice, code: 50}
    - {as: admin, modify: $dirk, remove: {ambitPrivilege: update-group}}
    - {as: dirk, rename: $lee, under: $sales, code: 19}

- rule: deleting a protected group needs what clearing its flag needs
  steps:
    - {as: dana, modify: $staff, replace: {ambitProtected: "TRUE"}}
    - {as: dana, needs: [delete-group, update-group, set-privileges], delete: $staff}

- rule: a move leaves the logon name as it is
  steps:
    - {as: olga, modify: $sue, insert: {uid: susan}}
    - {as: olga, rename: $sue, under: $north}
    - {as: olga, read: "uid=sue,$north", has: {sAMAccountName: sue}}
