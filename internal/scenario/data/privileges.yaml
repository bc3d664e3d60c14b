# What each privilege allows. A step with "needs" shows both sides.

- rule: a request needs its target in scope
  steps:
    - {as: dana, modify: $auditors, insert: {member: $olga}}
    - {as: olga, sees: $auditors}
    - {as: olga, modify: $auditors, replace: {description: mine}, code: 50}
    - {as: olga, delete: $auditors, code: 50}
    - {as: olga, rename: $auditors, under: $sales, code: 50}
    - {as: olga, modify: $groups, replace: {description: mine}, code: 50}
    - {as: olga, modify: $team, replace: {description: mine}}

- rule: creating, deleting, renaming and moving need the parent in scope
  steps:
    - {as: olga, add: "uid=new,$emea", code: 50}
    - {as: olga, add: "ou=new,$emea", code: 50}
    - {as: olga, rename: $sales, to: ou=trade, code: 50}
    - {as: olga, delete: $sales, code: 50}
    - {as: olga, modify: $sales, replace: {description: Ours}}
    - {as: olga, rename: $north, to: ou=south}

- rule: a move needs the new parent in scope
  steps:
    - {as: olga, rename: $sue, under: $emea, code: 50}
    - {as: olga, rename: $sue, under: $spare, code: 32, matched: $emea}
    - {as: olga, rename: $sue, under: $north}
    - {as: dana, rename: $erin, under: $apac, code: 32, matched: $suffix}
    - {as: dirk, rename: $erin, under: $apac}

- rule: each kind of entry has its own view privilege
  steps:
    - {as: admin, modify: $olga, replace: {ambitPrivilege: view-user}}
    - {as: olga, sees: [$omar, $north], unseen: [$team, $printer]}
    - {as: olga, modify: $omar, replace: {title: x}, code: 50}
    - {as: admin, modify: $olga, replace: {ambitPrivilege: view-group}}
    - {as: olga, sees: [$team, $unix, $unique, $north], unseen: [$omar, $printer]}
    - {as: admin, modify: $olga, replace: {ambitPrivilege: view-other}}
    - {as: olga, sees: [$printer, $north], unseen: [$omar, $team]}

- rule: a privilege brings the view privilege of its row
  steps:
    - {as: admin, modify: $olga, replace: {ambitPrivilege: create-user}}
    - {as: olga, sees: $omar, unseen: [$team, $printer]}
    - {as: admin, modify: $olga, replace: {ambitPrivilege: create-group}}
    - {as: olga, sees: $team, unseen: [$omar, $printer]}
    - {as: admin, modify: $olga, replace: {ambitPrivilege: manage-other}}
    - {as: olga, sees: $printer, unseen: [$omar, $team]}
    - {as: admin, modify: $olga, replace: {ambitPrivilege: assign-authenticator}}
    - {as: olga, sees: $omar, unseen: [$team, $printer]}

- rule: container and system privileges show containers and nothing more
  steps:
    - {as: admin, modify: $olga, replace: {ambitPrivilege: [create-ou, admin-logon, run-reports, set-privileges]}}
    - {as: olga, modify: $omar, insert: {ambitPrivilege: view-audit}, code: 50}
    - {as: olga, modify: $sue, insert: {ambitPrivilege: view-user}}
    - {as: admin, modify: $olga, remove: {ambitPrivilege: set-privileges}}
    - {as: olga, search: $sales, finds: [$sales, $north, $olga]}

- rule: privileges on accounts
  steps:
    - {as: dana, needs: create-user, add: "uid=new,$sales"}
    - {as: dana, needs: update-user, modify: $omar, replace: {title: Seller, mail: o@example.com, manager: $sue}}
    - {as: dana, needs: move-user, rename: $omar, under: $north}
    - {as: dana, needs: move-user, rename: $sue, to: uid=susan}
    - {as: dana, needs: delete-user, delete: $nina}

- rule: privileges on groups
  steps:
    - {as: dana, needs: create-group, add: "cn=new,$sales"}
    - {as: dana, needs: update-group, modify: $team, replace: {description: x}, insert: {member: $auditors}}
    - {as: dana, needs: update-group, rename: $team, to: cn=crew}
    - {as: dana, needs: update-group, rename: $staff, under: $spare}
    - {as: dana, needs: delete-group, delete: $auditors}

- rule: privileges on other entries
  steps:
    - {as: dana, needs: manage-other, add: "cn=scanner,$sales", with: {objectClass: device}}
    - {as: dana, needs: manage-other, modify: $printer, replace: {description: x}}
    - {as: dana, needs: manage-other, rename: $printer, to: cn=plotter, under: $north}
    - {as: dana, needs: manage-other, delete: "cn=scanner,$sales"}

- rule: privileges on OUs
  steps:
    - {as: dana, needs: create-ou, add: "ou=new,$sales"}
    - {as: dana, needs: update-ou, modify: $sales, replace: {description: x}}
    - {as: dana, needs: update-ou, rename: $spare, under: $groups}
    - {as: dana, needs: delete-ou, delete: "ou=new,$sales"}
    - {as: dana, needs: update-ou, rename: $sales, to: ou=trade}

- rule: privileges on domains
  steps:
    - {as: gina, needs: create-domain, add: "dc=africa,$suffix"}
    - {as: gina, needs: update-domain, modify: $emea, replace: {description: x}}
    - {as: gina, needs: update-domain, rename: $amer, to: dc=americas}
    - {as: gina, needs: delete-domain, delete: "dc=africa,$suffix"}
    - {as: dana, modify: $emea, replace: {description: mine}, code: 50}

- rule: a change of class cannot make one kind of entry another
  steps:
    - {as: admin, modify: $olga, replace: {ambitPrivilege: manage-other}}
    - as: olga
      modify: $printer
      insert: {objectClass: posixAccount, uid: printer, uidNumber: 0, gidNumber: 0, homeDirectory: /}
      code: 69

- rule: ambitPrivilege takes known names
  steps:
    - {as: dana, needs: set-privileges, modify: $omar, insert: {ambitPrivilege: view-user}}
    - {as: dana, needs: set-privileges, modify: $omar, remove: {ambitPrivilege: view-user}}
    - {as: dana, modify: $omar, insert: {ambitPrivilege: rule-the-world}, code: 21}
    - {as: dana, add: "uid=new,$sales", with: {ambitPrivilege: view-users}, code: 21}

- rule: ambitLevel takes an integer up to the top level
  steps:
    - {as: dana, needs: set-level, modify: $olga, replace: {ambitLevel: 0}}
    - {as: dana, needs: set-level, modify: $olga, increment: {ambitLevel: 5}}
    - {as: admin, modify: $olga, replace: {ambitLevel: 255}}
    - {as: admin, modify: $olga, replace: {ambitLevel: 256}, code: 19}
    - {as: admin, modify: $olga, increment: {ambitLevel: 1}, code: 19}
    - {as: admin, modify: $olga, replace: {ambitLevel: -1}, code: 19}
    - {as: admin, modify: $olga, replace: {ambitLevel: high}, code: 21}
    - {as: admin, modify: $olga, replace: {ambitLevel: 1.5}, code: 21}

- rule: ambitDomainScope takes DNs
  steps:
    - {as: dirk, needs: set-domain-scope, modify: $hank, insert: {ambitDomainScope: $apac}}
    - {as: dirk, needs: set-domain-scope, modify: $hank, remove: {ambitDomainScope: $apac}}
    - {as: dirk, modify: $hank, insert: {ambitDomainScope: apac}, code: 21}

- rule: ambitServiceUser takes TRUE or FALSE
  steps:
    - {as: dana, needs: set-service-user, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, needs: set-service-user, modify: $omar, replace: {ambitServiceUser: FALSE}}
    - {as: dana, modify: $omar, replace: {ambitServiceUser: perhaps}, code: 21}

- rule: enable-user disables, enables and expires accounts
  steps:
    - {as: dana, needs: enable-user, modify: $omar, replace: {ambitDisabled: TRUE}}
    - {as: dana, read: $omar, has: {ambitDisabled: TRUE, userAccountControl: 514}}
    - {bind: $omar, password: password-of-omar, code: 49}
    - {as: dana, needs: enable-user, modify: $omar, replace: {userAccountControl: 512}}
    - {bind: $omar, password: password-of-omar}
    - {as: dana, needs: enable-user, modify: $omar, replace: {accountExpires: 130000000000000000}}
    - {bind: $omar, password: password-of-omar, code: 49}
    - {as: dana, needs: enable-user, modify: $omar, replace: {accountExpires: 9223372036854775807}}
    - {bind: $omar, password: password-of-omar}

- rule: unlock-user clears the lock count
  steps:
    - {bind: $omar, password: a wrong password, code: 49}
    - {bind: $omar, password: a wrong password, code: 49}
    - {as: dana, read: $omar, has: {ambitLockCount: 2}}
    - {as: dana, needs: unlock-user, modify: $omar, replace: {ambitLocked: FALSE}}
    - {as: dana, search: $omar, filter: (ambitLockCount>=1), finds: []}

- rule: set-password writes a password in each of three ways
  steps:
    - {as: dana, needs: set-password, modify: $omar, replace: {userPassword: the first new one}}
    - {bind: $omar, password: the first new one}
    - {as: dana, needs: set-password, passwd: $omar, new: the second new one}
    - {bind: $omar, password: the second new one}
    - {as: dana, needs: set-password, modify: $omar, replace: {unicodePwd: "\"\0t\0h\0e\0 \0t\0h\0i\0r\0d\0 \0o\0n\0e\0\"\0"}}
    - {bind: $omar, password: the third one}
    - {bind: $omar, password: password-of-omar, code: 49}

- rule: login names are written as a rename
  steps:
    - {as: dana, needs: create-user, add: "cn=Pat,$spare", with: {objectClass: inetOrgPerson, sn: P, uid: pat, userPrincipalName: p@emea.example.com}}
    - {as: dana, needs: move-user, modify: "cn=Pat,$spare", replace: {uid: patty}}
    - {as: dana, needs: move-user, modify: "cn=Pat,$spare", replace: {sAMAccountName: patrick}}
    - {as: dana, needs: move-user, modify: "cn=Pat,$spare", replace: {userPrincipalName: q@emea.example.com}}

- rule: nobody writes a computed attribute
  steps:
    - {as: admin, modify: $omar, replace: {ambitRole: first}, code: 19}
    - {as: admin, modify: $omar, replace: {ambitLockCount: 0}, code: 19}
    - {as: admin, modify: $omar, insert: {memberOf: $staff}, code: 19}
    - {as: admin, modify: $omar, remove: {memberOf: $team}, code: 19}
    - {as: admin, add: "uid=new,$sales", with: {ambitRole: ou}, code: 19}
    - {as: admin, add: "uid=new,$sales", with: {memberOf: $team}, code: 19}

- rule: a Modify needs the privilege of each attribute and is made whole or not at all
  steps:
    - {as: dana, needs: [update-user, enable-user, set-level], modify: $omar, replace: {title: x, ambitDisabled: TRUE, ambitLevel: 3}}

- rule: an Add that sets rights or disables needs those privileges
  steps:
    - {as: dirk, needs: [create-user, set-privileges], add: "uid=a,$emea", with: {ambitPrivilege: view-user}}
    - {as: dirk, needs: [create-user, set-level], add: "uid=b,$emea", with: {ambitLevel: 5}}
    - {as: dirk, needs: [create-user, set-domain-scope], add: "uid=c,$emea", with: {ambitDomainScope: $apac}}
    - {as: dirk, needs: [create-user, enable-user], add: "uid=d,$emea", with: {ambitDisabled: TRUE}}
    - {as: dirk, needs: [create-user, enable-user], add: "uid=e,$emea", with: {userAccountControl: 514}}
    - {as: dirk, needs: create-user, add: "uid=f,$emea", with: {userPassword: a first password}}
    - {bind: f@emea, password: a first password}

- rule: rights stand on accounts only
  steps:
    - {as: admin, modify: $team, insert: {ambitPrivilege: view-user}, code: 65}
    - {as: admin, modify: $sales, insert: {ambitLevel: 5}, code: 65}
    - {as: admin, add: "uid=plain,$sales", with: {objectClass: account, ambitPrivilege: view-user}}

- rule: a change of password is demanded with update-user, or with set-password and cover
  steps:
    - {as: admin, modify: $mia, replace: {ambitLevel: 100, ambitPrivilege: set-password}}
    - {as: mia, modify: $otto, replace: {userPassword: a password for now, pwdLastSet: 0}}
    - {bind: $otto, password: a password for now, code: 49}
    - {as: mia, modify: $otto, replace: {pwdLastSet: -1}}
    - {bind: $otto, password: a password for now}
    - {as: mia, modify: $mark, replace: {pwdLastSet: 0}, code: 50}
    - {as: mark, modify: $otto, replace: {pwdLastSet: 0}, code: 50}
    - {as: hank, modify: $dana, replace: {pwdLastSet: 0}}

- rule: nobody else makes the first administrator change its password
  steps:
    - {as: admin, modify: $gina, replace: {ambitLevel: 255}}
    - {as: gina, modify: $admin, replace: {pwdLastSet: 0}, code: 53}
    - {as: gina, modify: $admin, replace: {pwdLastSet: -1}}
