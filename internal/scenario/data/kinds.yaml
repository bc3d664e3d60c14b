# The kinds of administrator and their scopes.

- rule: the first administrator has everything
  steps:
    - {as: admin, read: $admin, has: {ambitRole: first, ambitLevel: 255}}
    - {as: admin, sees: [$gina, $boss, $amy, $lee, $partners, $printer]}
    - {as: admin, compare: $admin, with: {ambitPrivilege: manage-settings}, code: 6}
    - {as: admin, passwd: $gina, new: a new password}

- rule: a global administrator has master
  steps:
    - {as: mark, read: $mark, has: {ambitRole: global}}
    - {as: mark, search: $suffix, finds: [$suffix, $master, $mark, $mia, $ops, $otto]}
    - {as: mark, unseen: [$emea, $erin]}

- rule: a global administrator with access-all-domains has the suffix
  steps:
    - {as: gina, read: $gina, has: {ambitRole: global}}
    - {as: gina, sees: [$mia, $omar, $lee, $amy, $boss], unseen: $admin}
    - {as: admin, add: "dc=africa,$suffix"}
    - {as: gina, add: "uid=new,dc=africa,$suffix"}

- rule: a delegated administrator has its domain and those in its domain scope
  steps:
    - {as: dana, read: $dana, has: {ambitRole: delegated}}
    - {as: dana, sees: [$erin, $nina, $staff], unseen: [$master, $mia, $apac, $akira, $amy]}
    - {as: dirk, read: $dirk, has: {ambitRole: delegated, ambitDomainScope: $apac}}
    - {as: dirk, sees: [$erin, $akira, $lee], unseen: [$master, $amer, $amy]}
    - {as: dirk, modify: $lee, replace: {title: Chemist}}

- rule: an administrator in an OU of any domain has that OU
  steps:
    - {as: olga, read: $olga, has: {ambitRole: ou}}
    - {as: olga, sees: [$omar, $north, $nina], unseen: [$erin, $spare, $staff, $apac]}
    - {as: otto, read: $otto, has: {ambitRole: ou}}
    - {as: otto, search: $suffix, finds: [$suffix, $master, $ops, $otto]}

- rule: an account is an administrator while it holds a privilege
  steps:
    - {as: mia, read: $mia, has: {ambitRole: user}}
    - {as: mia, search: $suffix, finds: [$suffix, $master, $mia]}
    - {as: admin, modify: $mia, insert: {ambitPrivilege: run-reports}}
    - {as: mia, read: $mia, has: {ambitRole: global}}
    - {as: mia, sees: $ops}
    - {as: admin, modify: $mia, remove: {ambitPrivilege: []}}
    - {as: mia, read: $mia, has: {ambitRole: user}}
    - {as: mia, unseen: $ops}

- rule: a domain scope without a privilege gives nothing
  steps:
    - {as: admin, modify: $amy, insert: {ambitDomainScope: $apac}}
    - {as: amy, search: $suffix, finds: [$suffix, $amer, $amy]}

- rule: kind and scope follow a move
  steps:
    - {as: olga, unseen: $erin}
    - {as: dana, rename: $olga, under: $emea}
    - {as: olga, read: "uid=olga,$emea", has: {ambitRole: delegated}}
    - {as: olga, sees: $erin}
    - {as: dana, rename: "uid=olga,$emea", under: $north}
    - {as: olga, sees: $nina, unseen: [$erin, $omar]}

- rule: a domain scope stands only directly in a domain other than master
  steps:
    - {as: admin, modify: $olga, insert: {ambitDomainScope: $apac}, code: 19}
    - {as: admin, modify: $mark, insert: {ambitDomainScope: $apac}, code: 19}
    - {as: admin, add: "uid=new,$sales", with: {ambitDomainScope: $apac}, code: 19}
    - {as: admin, add: "uid=new,$emea", with: {ambitDomainScope: $apac}}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: [$apac, $amer]}}

- rule: a domain scope names only domains other than master
  steps:
    - {as: admin, modify: $dana, insert: {ambitDomainScope: $master}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: $suffix}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: $labs}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: $akira}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: "dc=none,$suffix"}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitDomainScope: $amer}}

- rule: five privileges stand only directly in master
  steps:
    - {as: admin, modify: $dana, insert: {ambitPrivilege: access-all-domains}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitPrivilege: create-domain}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitPrivilege: update-domain}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitPrivilege: delete-domain}, code: 19}
    - {as: admin, modify: $dana, insert: {ambitPrivilege: manage-settings}, code: 19}
    - {as: admin, modify: $otto, insert: {ambitPrivilege: access-all-domains}, code: 19}
    - {as: admin, add: "uid=new,$emea", with: {ambitPrivilege: access-all-domains}, code: 19}
    - {as: admin, modify: $mia, insert: {ambitPrivilege: [access-all-domains, create-domain, update-domain, delete-domain, manage-settings]}}

- rule: the domain privileges act only with access-all-domains
  steps:
    - {as: mark, add: "dc=africa,$suffix", code: 50}
    - {as: mark, modify: $master, replace: {description: mine}, code: 50}
    - {as: admin, modify: $mark, insert: {ambitPrivilege: access-all-domains}}
    - {as: mark, add: "dc=africa,$suffix"}
    - {as: mark, modify: $master, replace: {description: mine}}
    - {as: mark, delete: "dc=africa,$suffix"}

- rule: a move may not put rights where they cannot stand
  steps:
    - {as: admin, rename: $dirk, under: $sales, code: 19}
    - {as: admin, rename: $dirk, under: $master, code: 19}
    - {as: admin, rename: $gina, under: $ops, code: 19}
    - {as: admin, rename: $mark, under: $emea, code: 19}
    - {as: admin, rename: $dirk, under: $amer}
    - {as: admin, rename: $dana, under: $master}

- rule: nobody deletes, moves, renames or disables the first administrator
  steps:
    - {as: admin, modify: $gina, replace: {ambitLevel: 255}}
    - {as: gina, delete: $admin, code: 53}
    - {as: gina, rename: $admin, under: $ops, code: 53}
    - {as: gina, rename: $admin, to: uid=root, code: 53}
    - {as: gina, modify: $admin, replace: {ambitDisabled: TRUE}, code: 53}
    - {as: gina, modify: $admin, replace: {userAccountControl: 514}, code: 53}
    - {as: gina, modify: $admin, replace: {accountExpires: 1}, code: 53}
    - {as: admin, delete: $admin, code: 53}
    - {as: admin, rename: $admin, to: uid=root, code: 53}
    - {as: admin, modify: $admin, replace: {ambitDisabled: TRUE}, code: 53}
    - {as: gina, modify: $admin, replace: {description: The first}}

- rule: nobody changes the first administrator's rights
  steps:
    - {as: admin, modify: $gina, replace: {ambitLevel: 255}}
    - {as: gina, modify: $admin, remove: {ambitPrivilege: view-audit}, code: 53}
    - {as: gina, modify: $admin, replace: {ambitPrivilege: []}, code: 53}
    - {as: gina, modify: $admin, replace: {ambitLevel: 1}, code: 53}
    - {as: admin, modify: $admin, replace: {ambitLevel: 1}, code: 53}
