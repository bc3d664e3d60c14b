# The rules against gaining rights.

- rule: nobody changes their own rights
  steps:
    - {as: dirk, modify: $dirk, replace: {ambitLevel: 99}, code: 50}
    - {as: dirk, modify: $dirk, remove: {ambitDomainScope: $apac}, code: 50}
    - {as: dirk, modify: $dirk, remove: {ambitPrivilege: run-reports}, code: 50}
    - {as: hank, modify: $hank, insert: {ambitPrivilege: delete-user}, code: 50}
    - {as: omar, modify: $omar, insert: {ambitPrivilege: view-user}, code: 50}
    - {as: dirk, modify: $dirk, replace: {title: Director}}

- rule: nobody deletes, disables, moves or renames themselves
  steps:
    - {as: dana, delete: $dana, code: 50}
    - {as: dana, modify: $dana, replace: {ambitDisabled: TRUE}, code: 50}
    - {as: dana, modify: $dana, replace: {userAccountControl: 514}, code: 50}
    - {as: dana, modify: $dana, replace: {accountExpires: 1}, code: 50}
    - {as: dana, rename: $dana, under: $sales, code: 50}
    - {as: dana, rename: $dana, to: uid=diana, code: 50}
    - {as: dana, modify: $dana, replace: {userPrincipalName: chief@emea.example.com}, code: 50}
    - {as: dirk, rename: $dana, to: uid=diana}

- rule: every account changes its own password
  steps:
    - {as: omar, passwd: "", old: password-of-omar, new: the first new one}
    - {bind: $omar, password: the first new one}
    - {as: omar, modify: $omar, replace: {userPassword: the second new one}}
    - {as: omar, modify: $omar, remove: {userPassword: the second new one}, insert: {userPassword: the third new one}}
    - {as: omar, passwd: omar@emea, old: the third new one, keep: generated}
    - {bind: $omar, password: $generated}
    - {as: admin, passwd: "", new: another password}
    - {bind: $admin, password: another password}

- rule: a wrong old password or a ready-made hash changes nothing
  steps:
    - {as: omar, passwd: "", old: a wrong password, new: a new password, code: 53}
    - {as: dana, passwd: $omar, old: a wrong password, new: a new password, code: 53}
    - {as: dana, passwd: $omar, new: &hash "{SSHA}c2FsdGVkIGFuZCBoYXNoZWQgdmFsdWU=", code: 19}
    - {as: dana, modify: $omar, replace: {userPassword: *hash}, code: 19}
    - {as: dana, add: "uid=new,$sales", with: {userPassword: *hash}, code: 19}
    - {bind: $omar, password: password-of-omar}

- rule: one grants only privileges that one holds
  steps:
    - {as: hank, modify: $omar, insert: {ambitPrivilege: delete-user}, code: 50}
    - {as: hank, modify: $omar, insert: {ambitPrivilege: [set-password, delete-user]}, code: 50}
    - {as: hank, modify: $omar, insert: {ambitPrivilege: set-password}}
    - {as: admin, modify: $hank, insert: {ambitPrivilege: create-user}}
    - {as: hank, add: "uid=new,$emea", with: {ambitPrivilege: delete-user}, code: 50}

- rule: one revokes only privileges that one holds
  steps:
    - {as: hank, modify: $olga, remove: {ambitPrivilege: delete-user}, code: 50}
    - {as: hank, modify: $olga, remove: {ambitPrivilege: []}, code: 50}
    - {as: hank, modify: $olga, replace: {ambitPrivilege: set-password}, code: 50}
    - {as: hank, modify: $olga, remove: {ambitPrivilege: set-password}}

- rule: a grant needs the target's whole scope inside one's own
  steps:
    - {as: dana, modify: $dirk, remove: {ambitPrivilege: run-reports}}
    - {as: dana, modify: $dirk, insert: {ambitPrivilege: run-reports}, code: 50}
    - {as: gina, modify: $dirk, insert: {ambitPrivilege: run-reports}}
    - {as: gina, modify: $erin, insert: {ambitDomainScope: $apac}}
    - {as: dana, modify: $erin, insert: {ambitPrivilege: view-user}, code: 50}
    - {as: dirk, modify: $erin, insert: {ambitPrivilege: view-user}}

- rule: an administrator of master alone grants nothing to one of all domains
  steps:
    - {as: admin, modify: $mark, insert: {ambitPrivilege: [set-privileges, set-password]}}
    - {as: mark, modify: $mia, insert: {ambitPrivilege: access-all-domains}, code: 50}
    - {as: admin, modify: $mia, insert: {ambitPrivilege: access-all-domains, ambitLevel: 1}}
    - {as: mark, modify: $mia, insert: {ambitPrivilege: view-user}, code: 50}
    - {as: mark, passwd: $mia, new: a new password, code: 50}
    - {as: mark, modify: $otto, insert: {ambitPrivilege: set-password}}

- rule: one adds and removes only domains in one's own scope
  steps:
    - {as: dana, modify: $hank, insert: {ambitDomainScope: $apac}, code: 19}
    - {as: admin, modify: $partners, insert: {member: $dana}}
    - {as: dana, sees: $apac}
    - {as: dana, modify: $hank, insert: {ambitDomainScope: $apac}, code: 50}
    - {as: dana, modify: $dirk, remove: {ambitDomainScope: $apac}, code: 50}
    - {as: admin, modify: $hank, insert: {ambitDomainScope: [$apac, $amer]}}
    - {as: dirk, modify: $hank, replace: {ambitDomainScope: []}}
    - {as: admin, read: $hank, has: {ambitDomainScope: $amer}}

- rule: whoever sets a password must hold the account's privileges
  steps:
    - {as: hank, passwd: $dana, new: taken over at last, code: 50}
    - {as: hank, passwd: dana@emea, code: 50}
    - {as: hank, passwd: $dana, old: password-of-dana, new: taken over at last, code: 50}
    - {as: hank, passwd: $dana, old: a wrong password, new: taken over at last, code: 50}
    - {as: hank, modify: $dana, replace: {userPassword: taken over at last}, code: 50}
    - {as: hank, modify: $dana, remove: {userPassword: []}, code: 50}
    - {as: hank, modify: $olga, replace: {unicodePwd: "\"\0t\0a\0k\0e\0n\0 \0o\0v\0e\0r\0 \0n\0o\0w\0\"\0"}, code: 50}
    - {bind: $dana, password: password-of-dana}
    - {as: hank, modify: $dana, replace: {title: Peer}}
    - {as: hank, passwd: $omar, new: a new password}
    - {as: dana, passwd: $hank, new: a new password}

- rule: whoever sets a password must have the account's scope
  steps:
    - {as: dana, passwd: $dirk, new: taken over at last, code: 50}
    - {as: dana, modify: $dirk, replace: {ambitDomainScope: [], userPassword: taken over at last}, code: 50}
    - {as: dirk, passwd: $dana, new: a new password}

- rule: whoever sets the service-user flag or a key must cover the account
  steps:
    - {as: hank, modify: $olga, replace: {ambitServiceUser: TRUE}, code: 50}
    - {as: dana, modify: $olga, replace: {ambitServiceUser: TRUE}}
    - {as: hank, passwd: $olga, code: 50}
    - {as: hank, modify: $olga, replace: {ambitServiceUser: FALSE}, code: 50}
    - {as: dana, passwd: $olga}

- rule: the mover of an administrator must cover it as it will be
  steps:
    - {as: hank, rename: $olga, under: $emea, code: 50}
    - {as: hank, rename: $olga, under: $north, code: 50}
    - {as: dana, rename: $dirk, under: $apac, code: 32, matched: $suffix}
    - {as: hank, rename: $omar, under: $emea}
    - {as: dana, rename: $olga, under: $emea}

- rule: moving a subtree needs the right to move all that is in it
  steps:
    - {as: admin, add: "cn=crew,$north"}
    - {as: admin, add: "cn=lamp,$north", with: {objectClass: device}}
    - {as: dana, needs: [update-ou, move-user, update-group, manage-other], rename: $north, under: $spare}
    - {as: dana, sees: ["uid=nina,ou=north,$spare", "cn=lamp,ou=north,$spare"]}

- rule: a subtree does not move with an administrator that the mover does not cover
  steps:
    - {as: dana, rename: $board, under: $spare, code: 50}
    - {as: gina, rename: $board, under: $spare}
    - {as: dana, modify: $nina, insert: {ambitPrivilege: delete-user}}
    - {as: hank, rename: $north, under: $spare, code: 50}
    - {as: dana, rename: $north, under: $spare}

- rule: a container is not renamed over an administrator of a higher level
  steps:
    - {as: dana, rename: $board, to: ou=council, code: 50}
    - {as: gina, rename: $board, to: ou=council}
    - {as: hank, rename: $sales, to: ou=trade}

- rule: changed rights take effect on bound connections
  steps:
    - {as: olga, modify: $omar, replace: {title: One}}
    - {as: dana, modify: $olga, remove: {ambitPrivilege: update-user}}
    - {as: olga, modify: $omar, replace: {title: Two}, code: 50}
    - {as: dana, modify: $omar, insert: {ambitPrivilege: view-user, ambitLevel: 50}}
    - {as: olga, sees: $omar}
    - {as: dana, modify: $olga, replace: {ambitLevel: 49}}
    - {as: olga, unseen: $omar}
    - {as: dirk, sees: $akira}
    - {as: gina, modify: $dirk, remove: {ambitDomainScope: $apac}}
    - {as: dirk, unseen: $akira}

- rule: disabling an account takes effect on bound connections
  steps:
    - {as: olga, sees: $omar}
    - {as: dana, modify: $olga, replace: {ambitDisabled: TRUE}}
    - {as: olga, read: $olga, code: 50}
    - {as: olga, modify: $omar, replace: {title: x}, code: 50}
    - {as: olga, passwd: "", new: a new password, code: 50}

- rule: a changed password ends the account's other connections
  steps:
    - {as: other, bind: $omar, password: password-of-omar}
    - {as: omar, passwd: "", new: a new password}
    - {as: omar, sees: $omar}
    - {as: other, read: $omar, code: 50}
    - {as: dana, passwd: $omar, new: a newer password}
    - {as: omar, read: $omar, code: 50}
